//! Lays out an email, for a person on a phone: what happened, the order now, and what to do.

use super::{
    NO_REASON,
    news::{News, news},
    second_try::{SecondTries, SecondTry, second_tries},
    subject::subject,
};
use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    order::{CaseKind, Change, Financing, Fulfillment, Order, Overruled},
    store::{About, Alert, AlertKind},
    values::{money::Money, text, time::Time},
};

const NOT_GIVEN: &str = "not given";

/// What an alert is about.
#[derive(Clone, Copy)]
pub(crate) enum Topic<'a> {
    /// An order, with the delivery merged in.
    Order(&'a Order),
    /// A delivery that belongs to no known order. `told` is what it says by itself.
    Unmatched { told: &'a Order, body_id: &'a str },
}

impl<'a> Topic<'a> {
    pub(super) fn order(self) -> &'a Order {
        let (Self::Order(order) | Self::Unmatched { told: order, .. }) = self;
        order
    }
}

/// How far support can rely on an email's news.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Certain,
    /// It may be a late copy of an old report, or our own reading of one.
    ToBeConfirmed,
    /// The email was delayed, and none of its changes holds any more.
    Superseded,
}

type Paragraph = Vec<String>;

/// A new alert. The same delivery always gives it the same id.
pub(crate) fn compose(
    kind: AlertKind,
    about: About,
    topic: Topic,
    body_id: &str,
    now: Time,
) -> Alert {
    let mut alert = Alert::new(kind, &format!("{body_id} {}", about.received_at), now);
    write(&mut alert, &about, topic, &[], now);
    Alert { about: Some(about), environment: topic.order().environment(), ..alert }
}

/// The alert of the later of two payments. The same two always give it the same id.
pub(crate) fn paid_twice(later: &Order, first_order_id: &str, now: Time) -> Alert {
    let about = About {
        changes: Vec::new(),
        received_at: later.last_event_at.unwrap_or(now),
        fetched: false,
        ended_release: false,
    };
    let mut alert =
        Alert::new(AlertKind::PaidTwice, &format!("{} {first_order_id}", later.order_id), now);
    write(&mut alert, &about, Topic::Order(later), &[], now);
    Alert { about: Some(about), environment: later.environment(), ..alert }
}

/// Writes the alert's subject and message. `ended` are those of its changes that no longer hold.
pub(super) fn write(alert: &mut Alert, about: &About, topic: Topic, ended: &[Change], now: Time) {
    let order = topic.order();
    let holding: Vec<Change> =
        about.changes.iter().filter(|change| !ended.contains(change)).cloned().collect();
    let standing = Standing::of(alert.kind, &holding, order);
    let second_tries = second_tries(order, &holding);
    let told = if standing == Standing::Superseded { ended } else { &holding };
    let News { title, happened, mut advice } = news(alert.kind, topic, told, &second_tries, now);
    advice.confirm_first |= standing == Standing::ToBeConfirmed;

    let happened = match standing {
        Standing::Superseded => "This alert was delayed, and no longer holds. Do not act on it.",
        Standing::Certain | Standing::ToBeConfirmed => happened,
    };
    let mut paragraphs =
        vec![opening(happened, &holding, about, topic), facts(topic, alert.kind, standing)];
    paragraphs.extend(holding.iter().map(|change| details(order, change, &second_tries)));
    if !ended.is_empty() {
        paragraphs.push(ended.iter().map(|change| status_now(order, change)).collect());
    }
    if alert.kind == AlertKind::DisputeChanged {
        paragraphs.extend(refunds_as_defence(order, now));
    }
    if standing != Standing::Superseded {
        paragraphs.push(vec![format!("What to do: {advice}")]);
    }
    let received_at = about.received_at.in_riyadh().strftime("%Y-%m-%d %H:%M");
    paragraphs.push(vec![format!("Received: {received_at} Riyadh time"), alert.id_line()]);

    alert.message = joined(&paragraphs);
    alert.subject = subject(topic, title, standing);
}

impl Standing {
    fn of(kind: AlertKind, holding: &[Change], order: &Order) -> Self {
        // This alert is about two orders, and not about any change of one.
        if kind == AlertKind::PaidTwice {
            return if order.has_trouble(CaseKind::PaidTwice) {
                Self::Certain
            } else {
                Self::Superseded
            };
        }
        let is_about_bank =
            holding.iter().any(|change| matches!(change, Change::Installment { .. }));
        let rests_on_another_payment =
            is_about_bank && order.financing() == Financing::PaidAnotherWay;
        if holding.is_empty() {
            Self::Superseded
        } else if holding.iter().any(Change::is_reversal) || rests_on_another_payment {
            Self::ToBeConfirmed
        } else {
            Self::Certain
        }
    }
}

/// Every line passes through `plain`, so no value can start a line of its own.
fn joined(paragraphs: &[Paragraph]) -> String {
    let as_text = |lines: &Paragraph| lines.iter().map(|line| text::plain(line) + "\n").collect();
    paragraphs.iter().map(as_text).collect::<Vec<String>>().join("\n")
}

fn opening(happened: &str, holding: &[Change], about: &About, topic: Topic) -> Paragraph {
    let mut lines = vec![happened.to_owned()];
    if holding.iter().any(Change::is_reversal) {
        lines.push(
            "Amwal has reversed its report. It may also be a late copy of an old one.".into(),
        );
    }
    if about.fetched {
        lines.push(
            "No webhook brought this. It was found by asking Amwal, and may be days old.".into(),
        );
    }
    if about.ended_release && topic.order().overruled != Some(Overruled::Released) {
        lines.push("A person had released the goods. This news ends that release.".into());
    }
    if topic.order().is_sandbox() {
        lines.push("This is a sandbox order. No real money is involved.".into());
    }
    if let Topic::Unmatched { body_id, .. } = topic {
        lines.push(format!(
            "Amwal gave no order id, and no single order has this reference. Look for it in Amwal \
             by the details below. An engineer can find the message as {body_id}."
        ));
    }
    lines
}

fn facts(topic: Topic, kind: AlertKind, standing: Standing) -> Paragraph {
    let order = topic.order();
    let order_id = match topic {
        Topic::Order(order) => &order.order_id,
        Topic::Unmatched { .. } => NOT_GIVEN,
    };
    let mut facts = Vec::new();
    facts.extend(order.shop_order.as_ref().map(|number| format!("Shop order: {number}")));
    facts.push(format!("Order: {order_id}"));
    facts.push(format!("Your reference: {}", order.ref_id.as_deref().unwrap_or(NOT_GIVEN)));
    facts.extend(order.store.as_ref().map(|store| format!("Store: {store}")));
    facts.push(format!("Order total: {}", amount(order, order.total_amount)));

    // One delivery alone does not show where an order stands.
    if let Topic::Order(order) = topic {
        facts
            .extend(order.second_payment_of().map(|first| format!("First paid as order: {first}")));
        if let (AlertKind::Overpaid, Some(status)) = (kind, &order.disputed_status) {
            facts.push(format!("Chargeback: {status}"));
        }
        if matches!(kind, AlertKind::RefundFailed | AlertKind::RefundCleared | AlertKind::Overpaid)
        {
            facts.push(format!("Returned so far: {}", order.in_currency(order.returned_total)));
            facts.push(format!("Still pending: {}", order.in_currency(order.refund_pending_total)));
        }
        facts.extend(fulfillment(order, standing));
    }
    facts
}

fn fulfillment(order: &Order, standing: Standing) -> Option<String> {
    let reason = order.fulfillment_reason?;
    // A late or doubtful email must not be the one that lets goods go.
    let meaning = match (order.fulfillment, standing) {
        (Fulfillment::Ready, Standing::Superseded) => {
            "Read the newer emails about this order first."
        }
        (Fulfillment::Ready, Standing::ToBeConfirmed) => "Ask Amwal before the goods go out.",
        _ => order.meaning(),
    };
    Some(format!("Fulfillment: {} ({reason}). {meaning}", order.fulfillment))
}

fn details(order: &Order, change: &Change, second_tries: &SecondTries) -> Paragraph {
    match change {
        Change::Installment { id, from, to } => {
            let mut lines = vec![
                format!("Installment request: {id}"),
                status_line(from.as_ref().map(InstallmentStatus::label), to.label()),
            ];
            if let Some(rejected) =
                order.installments.get(id).filter(|tracker| tracker.is_rejected())
            {
                let reason = rejected.current_message().map_or(NO_REASON, String::as_str);
                lines.push(format!("Bank's reason: {reason}"));
            }
            if let Some(status) = &order.amwal_installment_status {
                lines.push(format!("Amwal's own installment status: {status}"));
            }
            lines
        }
        Change::Refund { id, from, to } => {
            let refund = order.refunds.get(id);
            let rrn = refund.and_then(|refund| refund.rrn.as_deref());
            let mut lines = vec![
                format!("Refund: {id}"),
                format!(
                    "Refund amount: {}",
                    amount(order, refund.and_then(|refund| refund.amount))
                ),
                format!("Bank reference (RRN): {}", rrn.unwrap_or(NOT_GIVEN)),
                status_line(from.as_ref().map(RefundStatus::label), to.label()),
            ];
            match second_tries.get(id.as_str()) {
                Some(SecondTry::Replacement(other)) => {
                    lines.push(format!("Replaced by refund: {other}"))
                }
                Some(SecondTry::Uncertain(other)) => {
                    lines.push(format!("Other refund of this amount: {other}"))
                }
                None => {}
            }
            lines
        }
        Change::Dispute { from, to } => {
            vec![status_line(from.as_ref().map(ToString::to_string), to.to_string())]
        }
        _ => Vec::new(),
    }
}

/// The money that has gone back is the merchant's answer to a chargeback.
fn refunds_as_defence(order: &Order, now: Time) -> Option<Paragraph> {
    let mut lines = Vec::new();
    for (id, refund) in &order.refunds {
        let status = refund.status.as_ref().map_or("no status".into(), RefundStatus::label);
        let date = refund.status_since.unwrap_or(refund.first_seen_at).in_riyadh().date();
        let rrn = refund.rrn.as_deref().unwrap_or(NOT_GIVEN);
        lines.push(format!(
            "- {id}: {}, {status} since {date}, RRN {rrn}",
            amount(order, refund.amount)
        ));
    }
    let without_record = order.account().returned_without_record;
    if !without_record.is_zero() {
        lines.push(format!(
            "- {}, of which Amwal has sent no record",
            order.in_currency(without_record)
        ));
    }
    if lines.is_empty() {
        return None;
    }
    lines.insert(0, "Refunds of this order:".into());
    if order.account().is_overpaid() {
        lines.push("With these and the chargeback, the customer may be paid twice.".into());
        lines.push(format!("About the refunds: {}", order.advice(CaseKind::Overpaid, now)));
    }
    Some(lines)
}

fn status_line(from: Option<String>, to: String) -> String {
    match from {
        Some(from) if from == to => format!("Status: {to}"),
        Some(from) => format!("Status: changed from {from} to {to}"),
        None => format!("Status: {to}; no earlier status was known"),
    }
}

/// For a change that no longer holds.
fn status_now(order: &Order, change: &Change) -> String {
    let (what, status) = match change {
        Change::Refund { id, .. } => {
            let status = order.refunds.get(id).and_then(|refund| refund.status.as_ref());
            (format!("refund {id}"), status.map(RefundStatus::label))
        }
        Change::Installment { .. } => {
            let remark = match order.financing() {
                Financing::PaidAnotherWay => ", and the order was paid another way",
                _ => "",
            };
            let status = order.installment_status.as_ref();
            ("the installment".into(), status.map(|status| status.label() + remark))
        }
        _ => ("the chargeback".into(), order.disputed_status.as_ref().map(ToString::to_string)),
    };
    format!("Status now: {what} is {}.", status.as_deref().unwrap_or("not known"))
}

fn amount(order: &Order, amount: Option<Money>) -> String {
    amount.map_or_else(|| NOT_GIVEN.into(), |amount| order.in_currency(amount))
}
