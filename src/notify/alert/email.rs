//! Lays out an email, for a person on a phone. What happened, to which order, and what to do fit the
//! first screen. The details follow, and the ids come last.

use std::collections::VecDeque;

use super::{
    AlertedOrder,
    alerted_order::Certainty,
    details::{details, parcel_as_defence, refunds_as_defence, status_now},
    layout::{Paragraph, footer, joined, line},
    news::{News, news},
    subject::subject,
    triggers::triggered,
};
use crate::{
    order::{Change, Fulfillment, Order, Overruled},
    sales::rules::SaleState,
    store::{About, Alert, AlertKind, Archived},
    values::time::Time,
    words::{Message, code_in_words, say},
};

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

    let mut names = names(alerted);
    let mut first_screen = opening(happened, &holding, about, alerted);
    first_screen.extend(names.pop_front());
    first_screen
        .extend(order.total_amount.map(|total| line(say("label-total"), order.in_currency(total))));
    let mut paragraphs = vec![first_screen];
    if certainty != Certainty::Superseded {
        paragraphs.push(vec![format!("{} {advice}", say("what-to-do"))]);
    }
    paragraphs.push(ended.iter().map(|change| status_now(order, change).into()).collect());
    // One delivery alone does not show where an order stands.
    if let AlertedOrder::Known(order) = alerted {
        paragraphs.push(where_it_stands(order, alert.kind, certainty));
    }
    paragraphs
        .extend(holding.iter().map(|change| details(order, alert.kind, change, &second_tries)));
    if alert.kind == AlertKind::DisputeChanged {
        paragraphs.extend(order.parcels_as_evidence().map(parcel_as_defence));
        paragraphs.extend(refunds_as_defence(order, now));
    }
    paragraphs.push(names.into_iter().chain(footer(alert, about.received_at)).collect());

    paragraphs.retain(|lines| !lines.is_empty());
    alert.message = joined(&paragraphs);
    alert.subject = subject(alerted, &title, certainty);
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
    if let AlertedOrder::Unmatched { .. } = alerted {
        lines.push(say("email-unmatched"));
    }
    lines.into_iter().map(String::from).collect()
}

/// The order's names, with the one that the shop knows best at the front.
fn names(alerted: AlertedOrder) -> VecDeque<String> {
    let order = alerted.order();
    let own_id = match alerted {
        AlertedOrder::Known(order) => (say("label-order"), Some(order.order_id.as_str())),
        AlertedOrder::Unmatched { body_id, .. } => (say("label-message"), Some(body_id)),
    };
    let names = [
        (say("label-shop-order"), order.sale_shop_order()),
        (say("label-reference"), order.ref_id.as_deref()),
        own_id,
        (say("label-first-paid-as"), order.earlier_payments().next().map(String::as_str)),
        (say("label-store"), order.store.as_deref()),
    ];
    names.into_iter().filter_map(|(label, name)| Some(line(label, name?))).collect()
}

fn where_it_stands(order: &Order, kind: AlertKind, certainty: Certainty) -> Paragraph {
    let mut lines = Vec::from_iter(about_the_goods(order, certainty).map(String::from));
    if let (AlertKind::Overpaid, Some(status)) = (kind, &order.disputed_status) {
        lines.push(line(say("label-chargeback"), code_in_words(status)));
    }
    if matches!(kind, AlertKind::RefundFailed | AlertKind::RefundCleared | AlertKind::Overpaid) {
        for (label, sum) in [
            (say("label-returned"), order.returned_total),
            (say("label-still-pending"), order.refund_pending_total),
        ] {
            lines.extend((!sum.is_zero()).then(|| line(label, order.in_currency(sum))));
        }
    }
    lines
}

/// `None` once a shipment is recorded, since the advice then begins with that.
fn about_the_goods(order: &Order, certainty: Certainty) -> Option<&'static str> {
    let words = match (order.sale_state(), certainty) {
        (SaleState::Shipped, _) => return None,
        _ if order.fulfillment != Fulfillment::Ready || order.sale.larger_is_not_ready => {
            return Some(order.meaning());
        }
        (SaleState::Waiting | SaleState::Blocked, _) => return Some(order.meaning()),
        // A late or doubtful email must not be the one that lets goods go.
        (_, Certainty::Superseded) => say("email-read-newer-first"),
        (_, Certainty::ToBeConfirmed) => say("email-ask-before-goods-go"),
        // Many merchants record no shipments, so `to_ship` does not show that the goods are still there.
        (SaleState::ToShip, Certainty::Certain) => say("email-goods-may-go"),
        (SaleState::CheckFirst, Certainty::Certain) => say("may-have-left"),
    };
    Some(words.as_str())
}
