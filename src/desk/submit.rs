//! Carries out a form that was sent, or shows its page again with the reason why not.

use lambda_http::http::StatusCode;

use super::{
    PageResponse, Visit,
    form::{Form, RefusedForm},
    order, words,
};
use crate::{
    aws::Fault,
    people::{self, ActError, Deed, Done, FilledIn, Refused, Request},
    sales::{self, FindError, SaleQuery},
    values::text,
    words::{Language, say},
};

pub(super) async fn submit(
    visit: &Visit<'_>,
    pk: &str,
    body: &[u8],
) -> Result<PageResponse, Fault> {
    let Some(mut form) = Form::parse(body) else { return Ok(PageResponse::form_too_large()) };
    let name = form.filled_in.name.clone();
    let visit = &if name.is_empty() { *visit } else { visit.with_name(&name) };
    let (status, why) = match form.deed() {
        Err(problem) => (StatusCode::BAD_REQUEST, problem.into()),
        Ok(deed) if is_tracking_in_doubt(visit, deed, &form.filled_in).await? => {
            form.has_doubtful_tracking = true;
            (StatusCode::BAD_REQUEST, say("form-tracking-is-an-order").into())
        }
        Ok(deed) => {
            let request = Request::by_link(visit.link, pk, deed, &form.filled_in);
            match Language::English.speak(people::act_within(visit.context, &request)).await {
                Ok(done) => {
                    visit.context.log.set("act_id", &done.act.act_id);
                    return Ok(PageResponse::see_other(address_after(visit, pk, deed, &done)));
                }
                Err(ActError::Refused(refused)) => explained(&refused),
                Err(ActError::Store(fault)) => return Err(fault),
            }
        }
    };
    order::page(visit, pk, Some(RefusedForm { status, why, form })).await
}

/// A scanner types into whichever field has the cursor, and then presses Enter. So the next order's
/// number can land in the tracking box, and would ship this order.
async fn is_tracking_in_doubt(
    visit: &Visit<'_>,
    deed: Deed,
    form: &FilledIn,
) -> Result<bool, Fault> {
    let tracking = text::as_scanned(&form.tracking);
    // A link to one order must not learn which other numbers exist.
    let may_ask =
        deed.has_a_parcel() && deed.is_open_to(visit.link) && visit.link.opens_every_page();
    if !may_ask || tracking.is_empty() || form.is_tracking_confirmed {
        return Ok(false);
    }
    match sales::find_sale_within(visit.context, &SaleQuery::new(&tracking, visit.context.store))
        .await
    {
        Err(FindError::Unknown) => Ok(false),
        Err(FindError::Store(fault)) => Err(fault),
        Ok(_) | Err(FindError::Ambiguous(_) | FindError::OtherEnvironment) => Ok(true),
    }
}

/// After a parcel, the warehouse is back at its list and ready to scan the next.
fn address_after(visit: &Visit, pk: &str, deed: Deed, Done { act, order }: &Done) -> String {
    let may_go_out = deed.sends_goods() && order.is_as_left_by(act, visit.now);
    if !may_go_out || !visit.link.opens_every_page() {
        return visit.address_of_order(pk, &[("done", &act.act_id)]);
    }
    let mut fields = vec![("shipped", order.order_id.as_str())];
    fields.extend(order.is_sandbox().then_some(("environment", "sandbox")));
    visit.address("shipping", &fields)
}

fn explained(refused: &Refused) -> (StatusCode, String) {
    let as_it_stands = words::sentence(&refused.to_string());
    match refused {
        Refused::OutOfDate => (StatusCode::CONFLICT, say("form-out-of-date").into()),
        Refused::NeedsReplay => (StatusCode::CONFLICT, say("form-needs-replay").into()),
        Refused::BeyondTheLink | Refused::TooManyActsByLink | Refused::NotForASupervisor => {
            (StatusCode::FORBIDDEN, as_it_stands)
        }
        _ => (StatusCode::BAD_REQUEST, as_it_stands),
    }
}
