//! Lays out an email, for a person on a phone: what happened, the order now, and what to do.

use std::fmt::Display;

use super::{
    AlertedOrder,
    alerted_order::Certainty,
    news::{News, news},
    subject::subject,
    triggers::triggered,
};
use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    cases::{Advice, CaseKind},
    order::{Change, Financing, Fulfillment, Order, Overruled, SecondTries, SecondTry},
    sales::rules::{SaleState, Shipment},
    store::{About, Alert, AlertKind, Archived},
    values::{money::Money, text, time::Time},
    words::{Message, code_in_words, embedded, say},
};

type Paragraph = Vec<String>;

/// The alerts that a delivery calls for. `changes` lead from `before` to the order in `alerted`.
/// The same delivery always gives an alert the same id.
pub(crate) fn for_delivery(
    delivery: &Archived,
    before: &Order,
    alerted: AlertedOrder,
    changes: &[Change],
    now: Time,
) -> Vec<Alert> {
    let (Archived { body_id, received_at, fetched, .. }, after) = (delivery, alerted.order());
    let ended_release = before.overruled == Some(Overruled::Released) && after.overruled.is_none();
    let compose = |kind, changes, cause: &str| {
        let about = About { changes, received_at: *received_at, fetched: *fetched, ended_release };
        let mut alert = Alert::new(kind, cause, now);
        write(&mut alert, &about, alerted, &[], now);
        Alert { about: Some(about), environment: after.environment(), ..alert }
    };
    let mut alerts = Vec::new();
    // If this delivery was unmatched at first, support has had an email about its changes already.
    for (kind, changes) in triggered(before, alerted, changes, &delivery.changes) {
        if kind != AlertKind::Unreadable {
            alerts.push(compose(kind, changes, &format!("{body_id} {received_at}")));
            continue;
        }
        // Each part has a daily limit of its own, and so an email of its own.
        for change in changes {
            let cause = format!("{body_id} {received_at} {change}");
            alerts.push(compose(kind, vec![change], &cause));
        }
    }
    alerts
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
    write(&mut alert, &about, AlertedOrder::Known(later), &[], now);
    Alert { about: Some(about), environment: later.environment(), ..alert }
}

/// Writes the alert's subject and message. `ended` are those of its changes that no longer hold.
pub(super) fn write(
    alert: &mut Alert,
    about: &About,
    alerted: AlertedOrder,
    ended: &[Change],
    now: Time,
) {
    let order = alerted.order();
    let holding: Vec<Change> =
        about.changes.iter().filter(|change| !ended.contains(change)).cloned().collect();
    let certainty = Certainty::of(alert.kind, &holding, order);
    let second_tries =
        order.second_tries_at(holding.iter().filter_map(Change::refund_id).collect());
    let changes = if certainty == Certainty::Superseded { ended } else { &holding };
    let Some(News { title, mut happened, mut advice }) =
        news(alert.kind, alerted, changes, &second_tries, now)
    else {
        return;
    };
    advice.confirm_first |= certainty == Certainty::ToBeConfirmed;
    advice.goods_left = order.goods_left(now);
    if certainty == Certainty::Superseded {
        happened = say("email-superseded");
    }

    let mut paragraphs =
        vec![opening(happened, &holding, about, alerted), facts(alerted, alert.kind, certainty)];
    paragraphs.extend(holding.iter().map(|change| details(order, change, &second_tries)));
    if !ended.is_empty() {
        paragraphs.push(ended.iter().map(|change| status_now(order, change).into()).collect());
    }
    if alert.kind == AlertKind::DisputeChanged {
        paragraphs.extend(order.shipments().iter().filter_map(shipment_as_defence));
        paragraphs.extend(refunds_as_defence(order, now));
    }
    if certainty != Certainty::Superseded {
        paragraphs.push(vec![format!("{} {advice}", say("what-to-do"))]);
    }
    paragraphs.push(footer(alert, about.received_at));

    paragraphs.retain(|lines| !lines.is_empty());
    alert.message = joined(&paragraphs);
    alert.subject = subject(alerted, &title, certainty);
}

/// The last paragraph of an email: when the delivery came, and the alert's id.
pub(super) fn footer(alert: &Alert, received_at: Time) -> Paragraph {
    let received_at = received_at.in_riyadh().strftime("%Y-%m-%d %H:%M");
    vec![say("email-received").with("time", received_at).into(), alert.id_line()]
}

/// Every line passes through `plain`, so no value can start a line of its own.
pub(super) fn joined(paragraphs: &[Paragraph]) -> String {
    let as_text = |lines: &Paragraph| lines.iter().map(|line| text::plain(line) + "\n").collect();
    paragraphs.iter().map(as_text).collect::<Vec<String>>().join("\n")
}

fn opening(
    happened: Message,
    holding: &[Change],
    about: &About,
    alerted: AlertedOrder,
) -> Paragraph {
    let ended_release =
        about.ended_release && alerted.order().overruled != Some(Overruled::Released);
    let mut lines = vec![happened];
    lines.extend(holding.iter().any(Change::is_reversal).then(|| say("email-reversed")));
    lines.extend(about.fetched.then(|| say("email-fetched")));
    lines.extend(ended_release.then(|| say("email-release-ended")));
    lines.extend(alerted.order().is_sandbox().then(|| say("email-sandbox")));
    if let AlertedOrder::Unmatched { body_id, .. } = alerted {
        lines.push(say("email-unmatched").with("id", body_id));
    }
    lines.into_iter().map(String::from).collect()
}

fn facts(alerted: AlertedOrder, kind: AlertKind, certainty: Certainty) -> Paragraph {
    let order = alerted.order();
    let order_id = matches!(alerted, AlertedOrder::Known(_)).then_some(&order.order_id);
    let mut facts = Vec::new();
    facts.extend(order.shop_order.as_ref().map(|number| line(say("label-shop-order"), number)));
    facts.push(line(say("label-order"), or_not_given(order_id)));
    facts.push(line(say("label-reference"), or_not_given(order.ref_id.as_ref())));
    facts.extend(order.store.as_ref().map(|store| line(say("label-store"), store)));
    facts.push(line(say("label-total"), amount(order, order.total_amount)));

    // One delivery alone does not show where an order stands.
    if let AlertedOrder::Known(order) = alerted {
        facts.extend(
            order.earlier_payments().next().map(|first| line(say("label-first-paid-as"), first)),
        );
        if let (AlertKind::Overpaid, Some(status)) = (kind, &order.disputed_status) {
            facts.push(line(say("label-chargeback"), code_in_words(status)));
        }
        if matches!(kind, AlertKind::RefundFailed | AlertKind::RefundCleared | AlertKind::Overpaid)
        {
            facts.push(line(say("label-returned"), order.in_currency(order.returned_total)));
            facts.push(line(
                say("label-still-pending"),
                order.in_currency(order.refund_pending_total),
            ));
        }
        facts.extend(fulfillment(order, certainty));
        facts.extend(
            (order.sale.state == Some(SaleState::CheckFirst)).then(|| say("may-have-left").into()),
        );
    }
    facts
}

fn fulfillment(order: &Order, certainty: Certainty) -> Option<String> {
    // A late or doubtful email must not be the one that lets goods go.
    let meaning = match (order.fulfillment, certainty) {
        _ if order.has_shipped() => order.meaning(),
        (Fulfillment::Ready, Certainty::Superseded) => say("email-read-newer-first").as_str(),
        (Fulfillment::Ready, Certainty::ToBeConfirmed) => say("email-ask-before-goods-go").as_str(),
        _ => order.meaning(),
    };
    let decision = say("email-fulfillment").with("fulfillment", code_in_words(order.fulfillment));
    Some(
        decision
            .with("reason", code_in_words(order.fulfillment_reason?))
            .with("meaning", meaning)
            .into(),
    )
}

fn details(order: &Order, change: &Change, second_tries: &SecondTries) -> Paragraph {
    match change {
        Change::Installment { id, from, to } => {
            let mut lines = vec![
                line(say("label-installment-request"), id),
                status_line(from.as_ref().map(InstallmentStatus::label), to.label()),
            ];
            if let Some(rejected) =
                order.installments.get(id).filter(|tracker| tracker.is_rejected())
            {
                let reason = rejected.current_message().cloned();
                lines.push(line(
                    say("label-banks-reason"),
                    reason.unwrap_or(say("no-rejection-reason").into()),
                ));
            }
            let amwals_own = order.amwal_installment_status.as_ref();
            lines.extend(
                amwals_own.map(|status| line(say("label-amwals-installment-status"), status)),
            );
            lines
        }
        Change::Refund { id, from, to } => {
            let refund = order.refunds.get(id);
            let mut lines = vec![
                line(say("label-refund"), id),
                line(
                    say("label-refund-amount"),
                    amount(order, refund.and_then(|refund| refund.amount)),
                ),
                line(
                    say("label-bank-reference"),
                    or_not_given(refund.and_then(|refund| refund.rrn.as_ref())),
                ),
                status_line(from.as_ref().map(RefundStatus::label), to.label()),
            ];
            lines.extend(second_tries.get(id.as_str()).map(|second_try| match second_try {
                SecondTry::Replacement(other) => line(say("label-replaced-by"), other),
                SecondTry::Uncertain(other) => line(say("label-other-refund"), other),
            }));
            lines
        }
        Change::Dispute { from, to } => {
            vec![status_line(from.as_ref().map(code_in_words), code_in_words(to))]
        }
        _ => Vec::new(),
    }
}

/// A shipment without a date proves nothing.
fn shipment_as_defence(shipment: &Shipment) -> Option<Paragraph> {
    let mut lines = vec![line(say("label-shipped"), shipment.shipped_at?.in_riyadh().date())];
    lines.extend(shipment.carrier.as_ref().map(|carrier| line(say("label-carrier"), carrier)));
    lines.extend(shipment.tracking.as_ref().map(|tracking| line(say("label-tracking"), tracking)));
    Some(lines)
}

/// The money that has gone back is the merchant's answer to a chargeback.
fn refunds_as_defence(order: &Order, now: Time) -> Option<Paragraph> {
    let (account, mut lines) = (order.account(), Vec::new());
    for (id, refund) in &order.refunds {
        let status = refund.status.as_ref().map(RefundStatus::label);
        lines.push(
            say("email-refund-line")
                .with("id", id)
                .with("amount", amount(order, refund.amount))
                .with("status", status.unwrap_or(say("email-refund-without-status").into()))
                .with(
                    "date",
                    refund.status_since.unwrap_or(refund.first_seen_at).in_riyadh().date(),
                )
                .with("rrn", or_not_given(refund.rrn.as_ref())),
        );
    }
    if !account.returned_without_record.is_zero() {
        let amount = order.in_currency(account.returned_without_record);
        lines.push(say("email-refund-without-record").with("amount", amount));
    }
    if lines.is_empty() {
        return None;
    }
    lines.insert(0, say("email-refunds"));
    if account.is_overpaid() {
        lines.push(say("email-may-be-paid-twice"));
        let advice = Advice { goods_left: None, ..order.advice(CaseKind::Overpaid, now) };
        lines.push(say("email-about-the-refunds").with("advice", advice));
    }
    Some(lines.into_iter().map(String::from).collect())
}

fn status_line(from: Option<String>, to: String) -> String {
    let line = match from {
        Some(from) if from == to => say("email-status").with("status", to),
        Some(from) => say("email-status-changed").with("from", from).with("to", to),
        None => say("email-status-first").with("status", to),
    };
    line.into()
}

/// For a change that no longer holds.
fn status_now(order: &Order, change: &Change) -> Message {
    let installment = order.installment_status.as_ref().map(InstallmentStatus::label);
    let (line, status) = match change {
        Change::Refund { id, .. } => {
            let status = order.refunds.get(id).and_then(|refund| refund.status.as_ref());
            (say("email-refund-now").with("id", id), status.map(RefundStatus::label))
        }
        Change::Installment { .. } if order.financing() == Financing::PaidAnotherWay => {
            (say("email-installment-now-paid-another-way"), installment)
        }
        Change::Installment { .. } => (say("email-installment-now"), installment),
        Change::Unreadable { .. } => return say("email-unreadable-is-explained"),
        _ => (say("email-chargeback-now"), order.disputed_status.as_ref().map(code_in_words)),
    };
    line.with("status", status.unwrap_or(say("email-status-not-known").into()))
}

pub(super) fn line(label: Message, value: impl Display) -> String {
    format!("{label}: {}", embedded(value))
}

pub(super) fn or_not_given(value: Option<impl Display>) -> String {
    value.map_or_else(|| say("not-given").into(), |value| value.to_string())
}

fn amount(order: &Order, amount: Option<Money>) -> String {
    or_not_given(amount.map(|amount| order.in_currency(amount)))
}
