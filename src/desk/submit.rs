//! Carries out a form that was sent, or shows its page again with the reason why not.

use lambda_http::http::StatusCode;

use super::{
    Response, Visit,
    form::{Form, Refusal},
    order, words,
};
use crate::{
    aws::Fault,
    people::{self, ActError, Refused, Request},
    words::say,
};

pub(super) async fn submit(visit: &Visit<'_>, pk: &str, body: &[u8]) -> Result<Response, Fault> {
    let Some(form) = Form::parse(body) else { return Ok(Response::form_too_large()) };
    let name = form.filled_in.name.clone();
    let visit = &if name.is_empty() { *visit } else { visit.with_name(&name) };
    let (status, why) = match form.deed() {
        Err(problem) => (StatusCode::BAD_REQUEST, problem.into()),
        Ok(deed) => {
            let request = Request::by_link(visit.link, pk, deed, &form.filled_in);
            match people::act_within(visit.context, &request).await {
                Ok(done) => {
                    visit.context.log.set("act_id", &done.act.act_id);
                    let address = visit.address_of_order(pk, &[("done", &done.act.act_id)]);
                    return Ok(Response::see_other(address));
                }
                Err(ActError::Refused(refused)) => explained(&refused),
                Err(ActError::Store(fault)) => return Err(fault),
            }
        }
    };
    order::page(visit, pk, Some(Refusal { status, why, form })).await
}

fn explained(refused: &Refused) -> (StatusCode, String) {
    let as_it_stands = words::sentence(&refused.to_string());
    match refused {
        Refused::OutOfDate => (StatusCode::CONFLICT, say("form-out-of-date").into()),
        Refused::NeedsReplay => (StatusCode::CONFLICT, say("form-needs-replay").into()),
        Refused::BeyondTheLink | Refused::TooManyActsByLink => {
            (StatusCode::FORBIDDEN, as_it_stands)
        }
        _ => (StatusCode::BAD_REQUEST, as_it_stands),
    }
}
