//! Orders, refunds and deliveries as rows, which become a table, CSV or JSON.
//! The column names are the keys of the JSON output.

use std::fmt::Display;

use amwal_webhooks::{
    order::{Change, Order, Refund, Shipment},
    store::{Alert, Archived},
    values::{
        money::{Money, SignedMoney},
        text,
        time::Time,
    },
};
use jiff::tz::TimeZone;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::{input::dates, output};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Cell {
    Text(Option<String>),
    Time(Option<Time>),
    Amount(Option<SignedMoney>),
    /// Only JSON has room for it.
    Nested(Value),
}

impl Cell {
    pub fn money(amount: Option<Money>) -> Self {
        Self::Amount(amount.map(SignedMoney::from))
    }

    pub fn text(value: impl Display) -> Self {
        Self::Text(Some(value.to_string()))
    }

    pub fn maybe(value: &Option<impl Display>) -> Self {
        Self::Text(value.as_ref().map(ToString::to_string))
    }

    /// For a person. It is on one line, whatever the payload held.
    pub fn show(&self, zone: &TimeZone) -> Option<String> {
        match self {
            Self::Text(value) => value.as_deref().map(text::plain),
            Self::Amount(amount) => amount.map(String::from),
            Self::Nested(_) => None,
            Self::Time(time) => time.map(|time| dates::short(time, zone)),
        }
    }
}

pub struct Row(pub Vec<(&'static str, Cell)>);

impl Row {
    /// Only these columns, in this order.
    pub fn only(mut self, columns: &[&str]) -> Self {
        let position = |name: &str| columns.iter().position(|column| *column == name);
        self.0.retain(|(name, _)| position(name).is_some());
        self.0.sort_by_key(|(name, _)| position(name));
        self
    }

    /// The same columns, with this one before the others.
    pub fn with_first(mut self, column: &str) -> Self {
        self.0.sort_by_key(|(name, _)| *name != column);
        self
    }

    pub fn without(mut self, column: &str) -> Self {
        self.0.retain(|(name, _)| *name != column);
        self
    }

    /// With this cell in its column, which comes last if it is new.
    pub fn with(mut self, name: &'static str, cell: Cell) -> Self {
        match self.0.iter_mut().find(|(column, _)| *column == name) {
            Some((_, present)) => *present = cell,
            None => self.0.push((name, cell)),
        }
        self
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, cell)| (name, cell)))
    }
}

pub fn order(order: &Order) -> Row {
    Row(vec![
        ("order_id", Cell::text(&order.order_id)),
        ("ref_id", Cell::maybe(&order.ref_id)),
        ("date", Cell::Time(Some(order.date()))),
        ("environment", Cell::maybe(&order.environment)),
        ("status", Cell::maybe(&order.status)),
        ("fulfillment", Cell::text(order.fulfillment)),
        ("total_amount", Cell::money(order.total_amount)),
        ("refunded_total", Cell::money(Some(order.refunded_total))),
        ("refund_pending_total", Cell::money(Some(order.refund_pending_total))),
        ("currency", Cell::maybe(&order.currency)),
        ("payment_option", Cell::maybe(&order.payment_option)),
        ("installment_status", Cell::maybe(&order.installment_status)),
        ("installment_message", Cell::maybe(&order.installment_message)),
        ("disputed_status", Cell::maybe(&order.disputed_status)),
        ("failure_reason", Cell::maybe(&order.failure_reason)),
        ("last_event_at", Cell::Time(order.last_event_at)),
        ("fulfillment_reason", Cell::maybe(&order.fulfillment_reason)),
        ("shop_order", Cell::maybe(&order.shop_order)),
        ("merchant_id", Cell::maybe(&order.merchant_id)),
        ("store", Cell::maybe(&order.store)),
        ("overruled", Cell::maybe(&order.overruled)),
        ("returned_total", Cell::money(Some(order.returned_total))),
        ("taxes", Cell::money(order.taxes)),
        ("bank", Cell::maybe(&order.bank)),
        ("merchant_payout", Cell::Amount(order.merchant_payout)),
    ])
}

/// The exported columns, and those that only a person who has to decide needs.
pub fn order_in_full(order: &Order) -> Row {
    let (Row(mut cells), shipment) = (self::order(order), order.shipments().last());
    let earlier = order.shipments().split_last().map(|(_, earlier)| earlier).unwrap_or_default();
    cells.extend([
        ("amwal_installment_status", Cell::maybe(&order.amwal_installment_status)),
        ("disputed_status_since", Cell::Time(order.disputed_status_since)),
        ("payment_amount", Cell::money(order.payment_amount)),
        ("payment_link_id", Cell::maybe(&order.payment_link_id)),
        ("second_payment_of", Cell::maybe(&order.second_payment_of())),
        ("sale_state", Cell::text(order.sale_state())),
        ("shipped_at", Cell::Time(order.shipped_at())),
        ("carrier", Cell::Text(shipment.and_then(|shipment| shipment.carrier.clone()))),
        ("tracking", Cell::Text(shipment.and_then(|shipment| shipment.tracking.clone()))),
        ("earlier_parcels", Cell::Text(parcels_in_words(earlier))),
        ("returned_parcels", Cell::Text(parcels_in_words(order.returned_shipments()))),
        ("was_ready_at", Cell::Time(order.first_ready_at().filter(|_| order.was_ready_before()))),
    ]);
    Row(cells).with_first("shop_order")
}

/// Such as `2026-05-01 SPL RR1; 2026-05-03 SPL RR2`. The dates are in UTC.
fn parcels_in_words(parcels: &[Shipment]) -> Option<String> {
    let in_words = |parcel: &Shipment| {
        let day = parcel.shipped_at.map(|at| at.timestamp().strftime("%Y-%m-%d").to_string());
        Vec::from_iter([day, parcel.carrier.clone(), parcel.tracking.clone()].into_iter().flatten())
            .join(" ")
    };
    (!parcels.is_empty()).then(|| Vec::from_iter(parcels.iter().map(in_words)).join("; "))
}

pub fn refund(order: &Order, id: &str, refund: &Refund) -> Row {
    Row(vec![
        ("order_id", Cell::text(&order.order_id)),
        ("ref_id", Cell::maybe(&order.ref_id)),
        ("environment", Cell::maybe(&order.environment)),
        ("refund_id", Cell::text(id)),
        ("status", Cell::maybe(&refund.status)),
        ("amount", Cell::money(refund.amount)),
        ("currency", Cell::maybe(&order.currency)),
        ("rrn", Cell::maybe(&refund.rrn)),
        ("gateway_key_type", Cell::maybe(&refund.gateway_key_type)),
        ("gateway_transaction_id", Cell::maybe(&refund.gateway_transaction_id)),
        ("first_seen_at", Cell::Time(Some(refund.first_seen_at))),
        ("reported_at", Cell::Time(refund.reported_at())),
        ("fulfillment", Cell::text(order.fulfillment)),
        ("fulfillment_reason", Cell::maybe(&order.fulfillment_reason)),
        ("shop_order", Cell::maybe(&order.shop_order)),
        ("merchant_id", Cell::maybe(&order.merchant_id)),
        ("store", Cell::maybe(&order.store)),
    ])
}

/// The name by which a person knows the order, and a mark if it is from the sandbox.
pub fn name(order: &Order) -> String {
    let mark = if order.is_sandbox() { " [SANDBOX]" } else { "" };
    match (&order.shop_order, &order.ref_id) {
        (Some(number), _) => format!("{number} ({}){mark}", order.order_id),
        (None, Some(reference)) => format!("{} ({reference}){mark}", order.order_id),
        (None, None) => format!("{}{mark}", order.order_id),
    }
}

/// The decision, as `blocked (chargeback_lost)`.
pub fn decision(order: &Order) -> String {
    let by_person = order
        .overruled
        .map(|overruled| format!(", but {overruled} by a person"))
        .unwrap_or_default();
    let reason = order.fulfillment_reason.map(|reason| format!(" ({reason}{by_person})"));
    format!("{}{}", order.fulfillment, reason.unwrap_or_default())
}

/// The decision with its meaning, and a mark if the order is from the sandbox.
pub fn verdict(order: &Order) -> String {
    let mark = if order.is_sandbox() { "[SANDBOX] " } else { "" };
    format!("{mark}{}. {}", decision(order), order.meaning())
}

/// For `--json`: an order that a command has changed.
pub fn correction(before: Option<&Order>, after: &Order, changes: &[Change]) -> Value {
    let decision = |order: &Order| {
        let reason = order.fulfillment_reason.filter(|_| !order.is_outdated());
        json!({ "fulfillment": order.stored_fulfillment(), "fulfillment_reason": reason })
    };
    json!({
        "order_id": after.order_id,
        "ref_id": after.ref_id,
        "shop_order": after.shop_order,
        "environment": after.environment,
        "before": before.map(decision),
        "after": decision(after),
        "changes": changes,
    })
}

/// Said once by a command that has shown orders that another release wrote last.
pub fn note_outdated(count: u64) {
    if count > 0 {
        output::note(&format!(
            "note: {} decided by an earlier release, and the table may hold a wrong decision. \
             Run `amwalctl replay --all`.",
            output::counted(count, "order was", "orders were")
        ));
    }
}

pub fn delivery(archived: &Archived) -> Row {
    Row(vec![
        ("received_at", Cell::Time(Some(archived.received_at))),
        ("body_id", Cell::text(&archived.body_id)),
        ("event_type", Cell::maybe(&archived.event_type)),
        ("shop_order", Cell::maybe(&archived.shop_order())),
        ("order_id", Cell::maybe(&archived.order_id)),
        ("ref_id", Cell::maybe(&archived.ref_id)),
        ("reason", Cell::maybe(&archived.reason)),
        ("environment", Cell::maybe(&archived.environment())),
    ])
}

pub fn alert(alert: &Alert) -> Row {
    Row(vec![
        ("created_at", Cell::Time(Some(alert.created_at))),
        ("alert_id", Cell::text(&alert.alert_id)),
        ("kind", Cell::text(alert.kind)),
        ("subject", Cell::text(&alert.subject)),
    ])
}
