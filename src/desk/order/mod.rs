//! The page of one order. Its first screen says whether it may ship, what is wrong, and what to do.

mod cards;
mod facts;
mod notice;
mod rows;
mod tasks;

use askama::Template;
use cards::CaseCard;
use facts::Payment;
use lambda_http::http::StatusCode;
use notice::Notice;
use rows::{ROWS, RefundRow, Rows};
use tasks::{FormFrame, Offers, Tasks};

use super::{
    PageResponse, Visit,
    form::RefusedForm,
    list::SearchBox,
    timeline::{self, Step},
    visit::Frame,
    words::{self, Tone, Verdict},
};
use crate::{
    aws::Fault,
    cases::CaseState,
    context::Context,
    people::{MAX_NAME_CHARS, MAX_NOTE_CHARS, MAX_PARCEL_CHARS},
    values::time::Time,
    words::{Message, say},
};

#[derive(Template)]
#[template(path = "order.html", config = "src/desk/askama.toml")]
struct OrderPage<'a> {
    frame: Frame,
    name: String,
    notice: Option<Notice>,
    verdict: Verdict,
    warnings: Vec<Message>,
    cases: Vec<CaseCard<'a>>,
    /// What stands in the place of the cases, if there is none.
    without_cases: Message,
    goods: Tasks,
    goods_come_first: bool,
    /// For the warehouse, whose next scan must open the next order.
    scan_box: Option<SearchBox>,
    form: FormFrame,
    facts: Vec<(Message, String)>,
    payments: Vec<Payment>,
    refund_count: u64,
    refunds: Rows<RefundRow<'a>>,
    timeline: Rows<Step>,
}

pub(super) async fn page(
    visit: &Visit<'_>,
    pk: &str,
    refusal: Option<RefusedForm>,
) -> Result<PageResponse, Fault> {
    let Context { store, deadline, .. } = visit.context;
    let until: Option<Time> = visit.field("timeline").and_then(|time| time.parse().ok());
    let part = store.newest_part(pk, until, ROWS + 1, deadline).await?;
    let mut history = part.history;
    let Some(order) = history.subject() else { return Ok(PageResponse::no_order()) };
    let cases = order.cases(visit.now);
    let mut warnings = words::warnings(&order);
    if part.lacks_acts {
        warnings.push(say("desk-warning-more-notes"));
        let of_order = Vec::from_iter(cases.iter().map(|case| (&order, case)));
        let mut last_notes =
            Vec::from_iter(store.last_notes(&of_order, deadline).await?.into_iter().flatten());
        last_notes.retain(|note| !history.acts.contains(note));
        history.acts.extend(last_notes);
    }
    let mut moments = timeline::moments(&history);
    moments.retain(|moment| until.is_none_or(|until| moment.time() <= until));

    let offers = Offers::new(visit, &order, &cases, refusal.as_ref().map(|refusal| &refusal.form));
    let notice = match &refusal {
        Some(refusal) => Some(Notice::of_refusal(refusal, &order, &offers, &moments)),
        None => Notice::of_act(visit, &order, &history),
    };
    let name = words::name(&order);
    let page = OrderPage {
        frame: visit.frame(say("desk-order").with("name", &name)),
        name,
        notice,
        verdict: Verdict::of(&order, visit.now),
        warnings,
        cases: cards::of_cases(visit, &order, &cases, &history, &offers),
        without_cases: if order.is_held() { say("desk-only-a-hold") } else { say("desk-no-cases") },
        goods: offers.about(None),
        goods_come_first: visit.link.is_for_the_warehouse(),
        scan_box: (visit.link.is_for_the_warehouse() && visit.link.opens_every_page())
            .then(|| SearchBox::new(visit, "shipping", say("shipping-scan"), String::new())),
        form: FormFrame::new(visit, pk, &order),
        facts: facts::of_order(&order),
        payments: facts::payments_of_sale(visit, &order).await?,
        refund_count: order.refunds.len() as u64,
        refunds: Rows::of_refunds(visit, pk, &order),
        timeline: Rows::of_timeline(visit, pk, &moments, until),
    };
    Ok(PageResponse::page(refusal.map_or(StatusCode::OK, |refusal| refusal.status), &page))
}
