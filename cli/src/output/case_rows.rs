//! Cases and people's acts as rows.

use amwal_webhooks::{
    order::{Act, Case, CaseState, Order},
    values::time::Time,
};
use jiff::tz::TimeZone;
use serde_json::json;

use super::rows::{Cell, Row};
use crate::input::dates;

/// What a command takes as `ID`: the order's id, or the body's if the delivery has no order.
pub fn id(order: &Order) -> &str {
    order.unmatched_body_id().unwrap_or(&order.order_id)
}

pub fn case(order: &Order, case: &Case, last_note: Option<&Act>, now: Time) -> Row {
    let order_id = order.unmatched_body_id().is_none().then(|| order.order_id.clone());
    let put_off_until = match case.state {
        CaseState::PutOff { until } => Some(until),
        _ => None,
    };
    Row(vec![
        ("id", Cell::text(id(order))),
        ("order_id", Cell::Text(order_id)),
        ("shop_order", Cell::maybe(&order.shop_order)),
        ("ref_id", Cell::maybe(&order.ref_id)),
        ("environment", Cell::maybe(&order.environment)),
        ("total_amount", Cell::money(order.total_amount)),
        ("currency", Cell::maybe(&order.currency)),
        ("kind", Cell::text(case.kind)),
        ("state", Cell::text(case.state)),
        ("since", Cell::Time(Some(case.since))),
        ("news_at", Cell::Time(Some(case.news_at))),
        ("put_off_until", Cell::Time(put_off_until)),
        ("due", Cell::Time(case.due)),
        ("detail", Cell::text(&case.detail)),
        ("advice", Cell::text(&case.advice)),
        ("note", Cell::Text(last_note.and_then(|act| act.note.clone()))),
        ("note_by", Cell::Text(last_note.map(Act::who))),
        ("view", Cell::text(order.view(now))),
        ("suggested_refund", Cell::Nested(json!(case.suggested_refund))),
    ])
}

pub fn act(act: &Act) -> Row {
    Row(vec![
        ("act_id", Cell::text(&act.act_id)),
        ("at", Cell::Time(Some(act.at))),
        ("action", Cell::text(act.action)),
        ("kind", Cell::maybe(&act.kind)),
        ("by", Cell::text(&act.by)),
        ("note", Cell::maybe(&act.note)),
        ("until", Cell::Time(act.until)),
        ("erased_at", Cell::Time(act.erased_at)),
        ("link_for", Cell::maybe(&act.link_for)),
        ("shipment", Cell::Nested(json!(act.shipment))),
    ])
}

/// One line, such as `refund_failed | open | since 2026-04-01 09:30:00 | refund 9876`.
pub fn headline(case: &Case, zone: &TimeZone) -> String {
    let state = match case.state {
        CaseState::PutOff { until } => format!("postponed until {}", dates::short(until, zone)),
        state => state.to_string(),
    };
    let mut cells =
        vec![case.kind.to_string(), state, format!("since {}", dates::short(case.since, zone))];
    cells.extend(case.due.map(|due| format!("due {}", dates::short(due, zone))));
    if !case.detail.is_empty() {
        cells.push(case.detail.clone());
    }
    cells.join(" | ")
}
