//! What `data` says of an order. The customer's name, email, phone and address are never read.

use std::collections::BTreeMap;

use super::{
    DisputeStatus, EventType, InstallmentStatus, OrderStatus, RefundStatus,
    fields::{CODE_BYTES, Fields, MESSAGE_BYTES, Notes, TRACKER_ID_BYTES, note, scalar},
    json::{Body, Json, Object},
};
use crate::{money::Money, time::Time};

/// The order as one delivery saw it.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub ref_id: Option<String>,
    pub environment: Option<String>,
    pub status: Option<OrderStatus>,
    pub failure_reason: Option<String>,
    pub total_amount: Option<Money>,
    pub currency: Option<String>,
    pub payment_option: Option<String>,
    pub created_at: Option<Time>,
    pub dispute: Option<DisputeReport>,
    pub installment: Option<InstallmentRecord>,
    pub amwal_installment_status: Option<String>,
    /// It is a tracker event, or it is paid and shows a sign of installments.
    pub is_on_installments: bool,
    /// It is a paid `order.success` that names a `payment_option` and shows no such sign.
    pub is_plain_payment: bool,
    /// Amwal's sum of the refunds, which counts pending ones too.
    pub refunded_amount: Option<Money>,
    pub refunds: BTreeMap<String, RefundRecord>,
    /// The length of `refund_tracker`, if it is an array.
    pub refunds_sent: Option<usize>,
}

/// What a body says that an order does not have. To leave a field out says nothing.
pub(crate) struct Denials {
    pub no_refunds: bool,
    pub no_tracker: bool,
    pub no_dispute: bool,
}

impl Denials {
    pub fn read(body: &Body) -> Self {
        let denies = |name| {
            let data = body.data.as_ref().filter(|data| data.has(name));
            data.is_some_and(|data| data.get(name).is_none_or(is_empty))
        };
        Self {
            no_refunds: denies("refund_tracker"),
            no_tracker: denies("installment_tracker"),
            no_dispute: denies("disputed_status"),
        }
    }
}

fn is_empty(value: Json) -> bool {
    let text = value.string().unwrap_or_else(|| value.raw().split_whitespace().collect());
    ["", "none", "[]", "{}"].iter().any(|empty| text.trim().eq_ignore_ascii_case(empty))
}

/// A `disputed_status`, and how much it weighs.
pub(crate) enum DisputeReport {
    /// From an `order.disputed` or from Amwal's API, or `LOST` from any event.
    Stated(DisputeStatus),
    /// `PENDING` or `RESOLVED` from another event, which may hold an old value.
    Mentioned(DisputeStatus),
}

#[derive(Default, PartialEq)]
pub(crate) struct InstallmentRecord {
    pub id: Option<String>,
    pub status: Option<InstallmentStatus>,
    pub message: Option<String>,
}

#[derive(Default, PartialEq)]
pub(crate) struct RefundRecord {
    pub status: Option<RefundStatus>,
    pub amount: Option<Money>,
    pub rrn: Option<String>,
    pub gateway_key_type: Option<String>,
    pub gateway_transaction_id: Option<String>,
}

impl RefundRecord {
    pub fn is_final(&self) -> bool {
        self.status.as_ref().is_some_and(RefundStatus::is_final)
    }
}

impl InstallmentRecord {
    /// The id under which the order keeps it.
    pub fn key(&self) -> String {
        self.id.clone().unwrap_or_else(|| "#1".into())
    }
}

impl DisputeReport {
    pub fn status(&self) -> &DisputeStatus {
        let (Self::Stated(status) | Self::Mentioned(status)) = self;
        status
    }
}

impl Snapshot {
    /// A reply of Amwal's API has no `event`. The envelope adds the reference and the environment.
    pub(super) fn read(data: &Object, event: Option<&EventType>, notes: &mut Notes) -> Self {
        let mut data = Fields::new(data, "data.", notes);
        let installment = data.read("installment_tracker", Json::object);
        let refunds = data.read("refund_tracker", Json::array);
        let status = data.code::<OrderStatus>("status");
        let payment_option = data.text("payment_option", CODE_BYTES);
        let is_paid = status.as_ref().is_some_and(OrderStatus::is_paid);
        let shows_sign = shows_installments(&mut data);
        Self {
            ref_id: None,
            environment: None,
            status,
            failure_reason: data.text("failure_reason", MESSAGE_BYTES),
            total_amount: data.money("total_amount"),
            currency: data.text("currency", CODE_BYTES).map(|code| code.to_ascii_uppercase()),
            created_at: data.time("created_at"),
            dispute: read_dispute(&mut data, event),
            amwal_installment_status: data.text("installment_status", CODE_BYTES),
            is_on_installments: event.is_some_and(EventType::is_about_tracker)
                || (is_paid && shows_sign),
            is_plain_payment: event == Some(&EventType::OrderSuccess)
                && is_paid
                && payment_option.is_some()
                && !shows_sign,
            payment_option,
            refunded_amount: data.money("refunded_amount"),
            installment: installment.and_then(|tracker| read_installment(&tracker, notes)),
            refunds_sent: refunds.as_ref().map(Vec::len),
            refunds: read_refunds(&refunds.unwrap_or_default(), notes),
        }
    }
}

/// Whether a payment's option or method is a sign of installments.
pub(crate) fn names_installments(text: &str) -> bool {
    text.to_ascii_lowercase().contains("installment")
}

fn shows_installments(data: &mut Fields) -> bool {
    let is_named = ["payment_option", "payment_method"]
        .into_iter()
        .filter_map(|name| data.get(name)?.string())
        .any(|text| names_installments(&text));
    // A duration that is no number, such as "6 months", is noted, and holds the goods.
    let months = data.read("installment_duration", |value| scalar(value)?.parse::<f64>().ok());
    let has_digit = |value: Json| {
        value.string().is_some_and(|it| it.contains(|c: char| c.is_numeric() && c != '0'))
    };
    let is_unclear = months.is_none() && data.get("installment_duration").is_some_and(has_digit);
    is_named || is_unclear || months.is_some_and(|months| months > 0.0)
}

fn read_dispute(data: &mut Fields, event: Option<&EventType>) -> Option<DisputeReport> {
    if event == Some(&EventType::OrderDisputed) {
        return data.code("disputed_status").map(DisputeReport::Stated);
    }
    match DisputeStatus::from(scalar(data.get("disputed_status")?)?) {
        DisputeStatus::Unknown(_) => None,
        status if event.is_none() || status == DisputeStatus::Lost => {
            Some(DisputeReport::Stated(status))
        }
        status => Some(DisputeReport::Mentioned(status)),
    }
}

fn read_installment(tracker: &Object, notes: &mut Notes) -> Option<InstallmentRecord> {
    let mut fields = Fields::new(tracker, "data.installment_tracker.", notes);
    let record = InstallmentRecord {
        id: fields.text("id", TRACKER_ID_BYTES),
        status: fields.code("status"),
        message: fields.text("message", MESSAGE_BYTES),
    };
    if record == InstallmentRecord::default() {
        return None;
    }
    fields.expect("status");
    Some(record)
}

fn read_refunds(records: &[Json], notes: &mut Notes) -> BTreeMap<String, RefundRecord> {
    let mut refunds = BTreeMap::<String, RefundRecord>::new();
    for (position, record) in (1..).zip(records) {
        let Some((id, refund)) = record.object().and_then(|record| read_refund(&record, notes))
        else {
            note(notes, "data.refund_tracker[]".into());
            continue;
        };
        let id = id.unwrap_or_else(|| format!("#{position}"));
        if let Some(earlier) = refunds.get(&id) {
            note(notes, "data.refund_tracker[].id".into());
            if earlier.is_final() && !refund.is_final() {
                continue;
            }
        }
        refunds.insert(id, refund);
    }
    refunds
}

fn read_refund(record: &Object, notes: &mut Notes) -> Option<(Option<String>, RefundRecord)> {
    let mut fields = Fields::new(record, "data.refund_tracker[].", notes);
    let id = fields.text("id", TRACKER_ID_BYTES);
    let refund = RefundRecord {
        status: fields.code("status"),
        amount: fields.money("amount"),
        rrn: fields.text("rrn", TRACKER_ID_BYTES),
        gateway_key_type: fields.text("gateway_key_type", CODE_BYTES),
        gateway_transaction_id: fields.text("gateway_transaction_id", TRACKER_ID_BYTES),
    };
    if id.is_none() && refund == RefundRecord::default() {
        return None;
    }
    fields.expect("status");
    fields.expect("amount");
    let id = id.or_else(|| refund.gateway_transaction_id.clone()).or_else(|| refund.rrn.clone());
    Some((id, refund))
}
