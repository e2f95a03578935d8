//! Lays out an email, for a person on a phone: what happened, the order now, and what to do.

use std::collections::BTreeMap;

use super::{
    NO_REASON,
    advice::{Twin, advice, twins},
};
use crate::{
    money::Money,
    order::{Change, Financing, Fulfillment, Order},
    store::{About, Alert, AlertKind, SANDBOX_MARK},
    text,
    time::Time,
};

/// SNS takes fewer than 100 characters.
const SUBJECT_CHARS: usize = 99;
const NOT_GIVEN: &str = "not given";

/// The order and the delivery that an alert is about.
pub(crate) struct Context<'a> {
    /// The order with the delivery merged in.
    pub order: &'a Order,
    /// The delivery's body id, if it belongs to no known order. `order` then has no id.
    pub unmatched_body: Option<&'a str>,
}

type Paragraph = Vec<String>;

/// A new alert. The same delivery always gives it the same id.
pub(crate) fn compose(
    kind: AlertKind,
    about: About,
    context: &Context,
    body_id: &str,
    now: Time,
) -> Alert {
    let mut alert = Alert::new(kind, &format!("{body_id} {}", about.received_at), now);
    write(&mut alert, &about, context, &[]);
    Alert { about: Some(about), ..alert }
}

/// Writes the alert's subject and message. `ended` are those of its changes that no longer hold.
pub(super) fn write(alert: &mut Alert, about: &About, context: &Context, ended: &[Change]) {
    let (order, kind) = (context.order, alert.kind);
    let standing: Vec<Change> =
        about.changes.iter().filter(|change| !ended.contains(change)).cloned().collect();
    let is_superseded = standing.is_empty();
    let twins = twins(order, &standing);
    let advice = advice(kind, order, if is_superseded { ended } else { &standing }, &twins);
    let is_reversal = standing.iter().any(Change::is_reversal);
    let is_about_bank = standing.iter().any(|it| matches!(it, Change::Installment { .. }));
    let must_confirm =
        is_reversal || (is_about_bank && order.financing() == Financing::PaidAnotherWay);

    let mut opening = vec![match is_superseded {
        true => "This alert was delayed, and no longer holds. Do not act on it.".to_owned(),
        false => advice.happened.to_owned(),
    }];
    if is_reversal {
        opening.push(
            "Amwal has reversed its report. It may also be a late copy of an old one.".into(),
        );
    }
    if about.fetched {
        opening.push(
            "No webhook brought this. It was found by asking Amwal, and may be days old.".into(),
        );
    }
    opening.extend(remarks(context));

    // A late or doubtful email must not be the one that lets goods go.
    let if_ready = match (is_superseded, must_confirm) {
        (true, _) => Some("Read the newer emails about this order first."),
        (_, true) => Some("Ask Amwal before the goods go out."),
        _ => None,
    };
    let mut paragraphs = vec![opening, facts(context, kind, if_ready)];
    paragraphs.extend(standing.iter().map(|change| details(order, change, &twins)));
    if !ended.is_empty() {
        paragraphs.push(ended.iter().map(|change| status_now(order, change)).collect());
    }
    if !is_superseded {
        let first =
            "First confirm this with Amwal, before any money or goods move. If it is true: ";
        let first = if must_confirm { first } else { "" };
        paragraphs.push(vec![format!("What to do: {first}{}", advice.action)]);
    }
    paragraphs.push(vec![
        format!(
            "Received: {} Riyadh time",
            about.received_at.in_riyadh().strftime("%Y-%m-%d %H:%M")
        ),
        alert.id_line(),
    ]);

    // Every line passes through `plain`, so no value can start a line of its own.
    let join = |lines: &Paragraph| lines.iter().map(|line| text::plain(line) + "\n").collect();
    alert.message = paragraphs.iter().map(join).collect::<Vec<String>>().join("\n");
    alert.subject = subject(context, advice.title, is_superseded);
}

fn remarks(context: &Context) -> impl Iterator<Item = String> {
    let sandbox = "This is a sandbox order. No real money is involved.";
    let unmatched = context.unmatched_body.map(|body_id| {
        format!(
            "Amwal gave no order id, and no single order has this reference. Look for it in Amwal \
             by the details below. An engineer can find the message as {body_id}."
        )
    });
    context.order.is_sandbox().then(|| sandbox.to_owned()).into_iter().chain(unmatched)
}

fn facts(context: &Context, kind: AlertKind, if_ready: Option<&str>) -> Paragraph {
    let (order, is_matched) = (context.order, context.unmatched_body.is_none());
    let mut facts = vec![
        format!("Order: {}", if is_matched { &order.order_id } else { NOT_GIVEN }),
        format!("Your reference: {}", order.ref_id.as_deref().unwrap_or(NOT_GIVEN)),
        format!("Order total: {}", amount(order, order.total_amount)),
    ];
    // One delivery alone does not show where an order stands.
    let Some(reason) = order.fulfillment_reason.filter(|_| is_matched) else { return facts };
    if matches!(kind, AlertKind::RefundFailed | AlertKind::RefundCleared) {
        facts.push(format!("Returned so far: {}", amount(order, Some(order.money_returned()))));
        facts.push(format!("Still pending: {}", amount(order, Some(order.refund_pending_total))));
    }
    let meaning =
        if_ready.filter(|_| order.fulfillment == Fulfillment::Ready).unwrap_or(reason.meaning());
    facts.push(format!("Fulfillment: {} ({reason}). {meaning}", order.fulfillment));
    facts
}

fn details(order: &Order, change: &Change, twins: &BTreeMap<&str, Twin>) -> Paragraph {
    match change {
        Change::Installment { id, from, to } => {
            let tracker = order.installments.get(id).filter(|tracker| tracker.is_rejected());
            let reason = tracker.map(|it| it.current_message().map_or(NO_REASON, String::as_str));
            let mut lines = vec![
                format!("Installment request: {id}"),
                status_line(from.as_ref().map(|from| from.label()), to.label()),
            ];
            lines.extend(reason.map(|reason| format!("Bank's reason: {reason}")));
            let own = order.amwal_installment_status.as_ref();
            lines.extend(own.map(|status| format!("Amwal's own installment status: {status}")));
            lines
        }
        Change::Refund { id, from, to } => {
            let refund = order.refunds.get(id);
            let rrn = refund.and_then(|refund| refund.rrn.as_deref());
            let mut lines = vec![
                format!("Refund: {id}"),
                format!("Refund amount: {}", amount(order, refund.and_then(|it| it.amount))),
                format!("Bank reference (RRN): {}", rrn.unwrap_or(NOT_GIVEN)),
                status_line(from.as_ref().map(|from| from.label()), to.label()),
            ];
            lines.extend(twins.get(id.as_str()).map(|twin| match twin {
                Twin::Replacement(other) => format!("Replaced by refund: {other}"),
                Twin::SeenTogether(other) => format!("Other refund of this amount: {other}"),
            }));
            lines
        }
        Change::Dispute { from, to } => {
            vec![status_line(from.as_ref().map(ToString::to_string), to.to_string())]
        }
        _ => Vec::new(),
    }
}

fn status_line(from: Option<String>, to: String) -> String {
    match from {
        Some(from) if from == to => format!("Status: {to}"),
        Some(from) => format!("Status: changed from {from} to {to}"),
        None => format!("Status: {to}; no earlier status was known"),
    }
}

fn status_now(order: &Order, change: &Change) -> String {
    let (what, status) = match change {
        Change::Refund { id, .. } => {
            let status = order.refunds.get(id).and_then(|refund| refund.status.as_ref());
            (format!("refund {id}"), status.map(|status| status.label()))
        }
        Change::Installment { .. } => {
            let paid = order.financing() == Financing::PaidAnotherWay;
            let paid = if paid { ", and the order was paid another way" } else { "" };
            let status = order.installment_status.as_ref();
            ("the installment".into(), status.map(|status| status.label() + paid))
        }
        _ => ("the chargeback".into(), order.disputed_status.as_ref().map(ToString::to_string)),
    };
    format!("Status now: {what} is {}.", status.as_deref().unwrap_or("not known"))
}

fn amount(order: &Order, amount: Option<Money>) -> String {
    amount.map_or_else(|| NOT_GIVEN.into(), |amount| order.in_currency(amount))
}

fn subject(context: &Context, title: &str, is_superseded: bool) -> String {
    let order = context.order;
    let sandbox = if order.is_sandbox() { SANDBOX_MARK } else { "" };
    let superseded = if is_superseded { "[Superseded] " } else { "" };
    let mut which = match context.unmatched_body {
        Some(_) => "unmatched order".to_owned(),
        None => format!("order {}", order.order_id),
    };
    // A reference in Arabic would be only question marks here. The message has it in full.
    if let Some(reference) = order.ref_id.as_deref().filter(|id| id.is_ascii()) {
        which += &format!(" ({reference})");
    }
    let subject = format!("{sandbox}{superseded}{title}: {which}");
    let mut subject = subject.replace(|c| !matches!(c, ' '..='~'), "?");
    if subject.len() > SUBJECT_CHARS {
        subject.truncate(SUBJECT_CHARS - 3);
        subject.push_str("...");
    }
    subject
}
