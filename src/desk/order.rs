//! The page of one order. Its first screen says whether it may ship, what is wrong, and what to do.

use std::cmp::Reverse;

use askama::Template;
use lambda_http::http::StatusCode;

use super::{
    Response, Visit,
    form::{Button, Form, Refusal, Task},
    timeline::{self, Moment, Step},
    visit::Frame,
    words::{self, Age, Note},
};
use crate::{
    aws::Fault,
    context::Context,
    order::{Case, CaseState, Fulfillment, Order, Refund},
    people::{MAX_NAME_CHARS, MAX_NOTE_CHARS, MAX_PUT_OFF},
    store::History,
    values::{
        money::Money,
        text,
        time::{DAY, Time},
    },
    words::{Message, say},
};

/// The refunds and the timeline are shown this many at a time.
const ROWS: usize = 20;
const MAX_NEWS_SHOWN: usize = 5;

#[derive(Template)]
#[template(path = "order.html", config = "src/desk/askama.toml")]
struct OrderPage<'a> {
    frame: Frame,
    name: String,
    notice: Option<Notice>,
    fulfillment: Fulfillment,
    decision: Message,
    meaning: &'static str,
    warnings: Vec<Message>,
    cases: Vec<CaseCard<'a>>,
    form: FormFrame,
    facts: Vec<(Message, String)>,
    refund_count: u64,
    refunds: Rows<RefundRow<'a>>,
    timeline: Rows<Step>,
}

/// What became of the form that was just sent.
enum Notice {
    Done(String),
    Refused {
        why: String,
        news: Vec<Step>,
        /// What was typed, if the page no longer has the form to put it back into.
        orphaned_note: Option<String>,
    },
}

struct CaseCard<'a> {
    case: &'a Case,
    title: String,
    state: String,
    age: Age,
    detail: String,
    last_note: Option<Note>,
    /// `None` if the link may not act on this case.
    typed: Option<Form>,
    is_unfolded: bool,
}

/// What all the forms of a page share.
struct FormFrame {
    address: String,
    view: String,
    shown_at: String,
    today: String,
    tomorrow: String,
    last_day_to_put_off: String,
}

struct RefundRow<'a> {
    id: &'a str,
    amount: String,
    status: Message,
    since: String,
    rrn: &'a str,
}

/// Some rows of a long list, newest first.
struct Rows<T> {
    rows: Vec<T>,
    newest: Option<String>,
    older: Option<String>,
}

pub(super) async fn page(
    visit: &Visit<'_>,
    pk: &str,
    refusal: Option<Refusal>,
) -> Result<Response, Fault> {
    let Context { store, deadline, .. } = visit.context;
    let until: Option<Time> = visit.field("timeline").and_then(|time| time.parse().ok());
    let part = store.newest_part(pk, until, ROWS + 1, deadline).await?;
    let mut history = part.history;
    let Some(order) = history.subject() else { return Ok(Response::no_order()) };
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
    let mut refunds = Vec::from_iter(&order.refunds);
    refunds.sort_by_key(|(_, refund)| Reverse(refund.first_seen_at));

    let sent_form = refusal.as_ref().map(|refusal| &refusal.form);
    let cards = case_cards(visit, &cases, &history, sent_form);
    let notice = match &refusal {
        Some(refusal) => Some(Notice::of_refusal(refusal, &cards, &moments)),
        None => Notice::of_act(visit, &history),
    };
    let ((fulfillment, decision), meaning) = match order.unmatched_body_id() {
        // One delivery alone does not show where an order stands.
        Some(_) => (
            (Fulfillment::Waiting, words::decision(Fulfillment::Waiting)),
            say("desk-unmatched-meaning").as_str(),
        ),
        None => (words::decision_of_sale(&order), order.meaning()),
    };
    let name = words::name(&order);
    let page = OrderPage {
        frame: visit.frame(say("desk-order").with("name", &name)),
        name,
        notice,
        fulfillment,
        decision,
        meaning,
        warnings,
        cases: cards,
        form: FormFrame::new(visit, pk, &order),
        facts: facts(&order),
        refund_count: refunds.len() as u64,
        refunds: Rows::of_refunds(visit, pk, &order, &refunds),
        timeline: Rows::of_timeline(visit, pk, &moments, until),
    };
    Ok(Response::page(refusal.map_or(StatusCode::OK, |refusal| refusal.status), &page))
}

/// The open cases come first. One of them alone shows its form at once; several keep theirs folded,
/// so that all their advice fits the first screen.
fn case_cards<'a>(
    visit: &Visit,
    cases: &'a [Case],
    history: &History,
    sent: Option<&Form>,
) -> Vec<CaseCard<'a>> {
    let open_count = cases.iter().filter(|case| case.state == CaseState::Open).count();
    let card = |case: &'a Case| {
        let sent = sent.filter(|form| form.task().is_some_and(|task| task.case == Some(case.kind)));
        let last_note =
            history.acts.iter().find(|act| Some(&act.act_id) == case.last_note_id.as_ref());
        CaseCard {
            case,
            title: words::case_title(case.kind),
            state: words::case_state(case, visit.now),
            age: Age::of(case, visit.now),
            detail: text::bounded(&case.detail, 600),
            last_note: last_note.map(Note::of),
            typed: (visit.link.may_act_on(case)
                && Task { button: Button::Note, case: Some(case.kind) }.is_open_to(visit.link))
            .then(|| sent.cloned().unwrap_or_default()),
            is_unfolded: sent.is_some() || (case.state == CaseState::Open && open_count == 1),
        }
    };
    let mut cards: Vec<CaseCard> = cases.iter().map(card).collect();
    cards.sort_by_key(|card| card.case.state != CaseState::Open);
    cards
}

/// Only what an email has too.
fn facts(order: &Order) -> Vec<(Message, String)> {
    let unless_zero = |amount: Money| (!amount.is_zero()).then(|| order.in_currency(amount));
    let tracker = order.installment().map(|(_, tracker)| tracker);
    let rejected = tracker.filter(|tracker| tracker.is_rejected());
    let is_an_order = order.unmatched_body_id().is_none();
    let shipment = order.shipments().last();
    let facts = [
        (say("label-shop-order"), order.shop_order.clone()),
        (say("label-reference"), order.ref_id.clone()),
        (say("label-order-at-amwal"), is_an_order.then(|| order.order_id.clone())),
        (say("label-message"), order.unmatched_body_id().map(str::to_owned)),
        (say("label-store"), order.store.clone()),
        (say("label-total"), order.total_amount.map(|total| order.in_currency(total))),
        (say("label-returned"), unless_zero(order.returned_total)),
        (say("label-refunds-pending"), unless_zero(order.refund_pending_total)),
        (
            say("label-installment"),
            order.installment_status.as_ref().map(|status| status.in_words().into()),
        ),
        (
            say("label-banks-reason"),
            rejected.and_then(|tracker| tracker.current_message().cloned()),
        ),
        (
            say("label-chargeback"),
            order.disputed_status.as_ref().map(|status| status.as_str().to_lowercase()),
        ),
        (say("label-first-paid-as"), order.second_payment_of().map(str::to_owned)),
        (say("label-shipped"), order.shipped_at().map(words::time)),
        (say("label-carrier"), shipment.and_then(|shipment| shipment.carrier.clone())),
        (say("label-tracking"), shipment.and_then(|shipment| shipment.tracking.clone())),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

impl Notice {
    fn of_act(visit: &Visit, history: &History) -> Option<Self> {
        let act_id = visit.field("done")?;
        history.acts.iter().find(|act| act.act_id == act_id).map(|act| Self::Done(words::act(act)))
    }

    fn of_refusal(refusal: &Refusal, cards: &[CaseCard], moments: &[Moment]) -> Self {
        let form = &refusal.form;
        let is_news = |moment: &&Moment| {
            form.filled_in.shown_at.is_some_and(|shown_at| moment.time() > shown_at)
        };
        let news = moments.iter().filter(is_news).take(MAX_NEWS_SHOWN);
        let has_its_form = cards.iter().any(|card| {
            card.typed.is_some()
                && form.task().is_some_and(|task| task.case == Some(card.case.kind))
        });
        Self::Refused {
            why: refusal.why.clone(),
            news: news.map(|moment| moment.in_words()).collect(),
            orphaned_note: Some(form.filled_in.note.clone())
                .filter(|note| !has_its_form && !note.is_empty()),
        }
    }
}

impl FormFrame {
    fn new(visit: &Visit, pk: &str, order: &Order) -> Self {
        let day_after = |span| visit.now.plus(span).in_riyadh().date().to_string();
        Self {
            address: visit.address_of_order(pk, &[]),
            view: order.view(visit.now),
            shown_at: visit.now.to_string(),
            today: visit.now.in_riyadh().date().to_string(),
            tomorrow: day_after(DAY),
            last_day_to_put_off: day_after(MAX_PUT_OFF),
        }
    }
}

impl<'a> RefundRow<'a> {
    fn new(order: &Order, id: &'a str, refund: &'a Refund) -> Self {
        Self {
            id,
            amount: refund
                .amount
                .map_or(say("not-given").into(), |amount| order.in_currency(amount)),
            status: refund.status.as_ref().map_or(say("not-given"), |status| status.in_words()),
            since: words::time(refund.status_since.unwrap_or(refund.first_seen_at)),
            rrn: refund.rrn.as_deref().unwrap_or(say("not-given").as_str()),
        }
    }
}

/// The query's field `name` says where that section begins. It is also the section's anchor.
fn address_of_rows(visit: &Visit, pk: &str, name: &str, from: impl ToString) -> String {
    format!("{}#{name}", visit.address_of_order(pk, &[(name, &from.to_string())]))
}

impl<'a> Rows<RefundRow<'a>> {
    fn of_refunds(
        visit: &Visit,
        pk: &str,
        order: &Order,
        all: &[(&'a String, &'a Refund)],
    ) -> Self {
        let skipped = visit.field("refunds").and_then(|count| count.parse().ok());
        let skipped = skipped.filter(|skipped| *skipped < all.len()).unwrap_or(0);
        let from = |row: usize| address_of_rows(visit, pk, "refunds", row);
        let shown = all.iter().skip(skipped).take(ROWS);
        Self {
            rows: shown.map(|(id, refund)| RefundRow::new(order, id, refund)).collect(),
            newest: (skipped > 0).then(|| from(0)),
            older: (skipped + ROWS < all.len()).then(|| from(skipped + ROWS)),
        }
    }
}

impl Rows<Step> {
    /// `moments` are those up to `until`.
    fn of_timeline(visit: &Visit, pk: &str, moments: &[Moment], until: Option<Time>) -> Self {
        Self {
            rows: moments.iter().take(ROWS).copied().map(Moment::in_words).collect(),
            newest: until.map(|_| address_of_rows(visit, pk, "timeline", 0)),
            older: moments
                .get(ROWS)
                .map(|next| address_of_rows(visit, pk, "timeline", next.time())),
        }
    }
}
