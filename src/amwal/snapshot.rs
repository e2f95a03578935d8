//! What `data` says of an order. The customer's name and address are never read, and of
//! their email and phone only a hash is kept.

use std::collections::BTreeMap;

use super::{
    CustomerHashes, DisputeStatus, Environment, EventType, InstallmentRecord, Name, OrderStatus,
    RefundRecord, Shop, Unreadable,
    fields::{CODE_BYTES, Fields, MESSAGE_BYTES, NAME_BYTES, NotUnderstood, scalar},
    json::{Json, Object},
};
use crate::values::{
    money::{Money, SignedMoney},
    time::Time,
};

/// The order as one delivery saw it.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub source: SnapshotSource,
    pub ref_id: Option<String>,
    pub environment: Option<Environment>,
    /// The delivery's own `timestamp`.
    pub sent_at: Option<Time>,
    pub shop: Shop,
    pub customer: CustomerHashes,
    pub status: Option<OrderStatus>,
    pub failure_reason: Option<String>,
    pub total_amount: Option<Money>,
    pub payment_amount: Option<Money>,
    /// Read only if the payload has neither `total_amount` nor `payment_amount`.
    pub amount: Option<Money>,
    pub amwal_fee: Option<Money>,
    pub amwal_tax_vat: Option<Money>,
    /// Below zero after a whole refund, because Amwal keeps its fee.
    pub merchant_payout: Option<SignedMoney>,
    pub taxes: Option<Money>,
    pub installment_fee: Option<Money>,
    pub installment_fee_vat: Option<Money>,
    /// The bank that issued the customer's card.
    pub bank: Option<Name>,
    pub payment_link_id: Option<String>,
    pub currency: Option<String>,
    pub payment_option: Option<String>,
    pub created_at: Option<Time>,
    pub dispute: Option<DisputeReport>,
    pub installment: Option<InstallmentRecord>,
    pub amwal_installment_status: Option<String>,
    pub way_of_paying: WayOfPaying,
    /// Amwal's sum of the refunds, which counts pending ones too.
    pub refunded_amount: Option<Money>,
    pub refunds: BTreeMap<String, RefundRecord>,
    /// The length of `refund_tracker`, if it is an array.
    pub refunds_sent: Option<usize>,
    /// The parts that may be bad news, and that are not among the facts above.
    pub unreadable: Vec<Unreadable>,
}

/// What brought a snapshot.
#[derive(Default, PartialEq)]
pub(crate) enum SnapshotSource {
    Webhook(EventType),
    ApiReply,
    /// The snapshot was made from a stored alert whose delivery has expired, or from what is left
    /// of a delivery that was refused.
    #[default]
    Remains,
}

/// What a snapshot proves of how the customer paid.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum WayOfPaying {
    #[default]
    NotShown,
    /// The delivery is a tracker event, or the order is paid and shows a sign of installments.
    Installments,
    /// The delivery is a paid `order.success` that names a `payment_option`, and shows no sign of
    /// installments.
    Plain,
}

/// A `disputed_status`, and how far it can be trusted.
pub(crate) enum DisputeReport {
    /// From an `order.disputed` or from Amwal's API, or `LOST` from any event.
    Stated(DisputeStatus),
    /// `PENDING` or `RESOLVED` from another event, which may hold an old value.
    Mentioned(DisputeStatus),
}

impl Snapshot {
    /// A reply of Amwal's API has no `event`. The envelope adds the reference, the environment and
    /// the time of sending.
    pub(super) fn read(
        data: &Object,
        event: Option<&EventType>,
        not_understood: &mut NotUnderstood,
    ) -> Self {
        let (shop, customer) = (Shop::read(data, not_understood), CustomerHashes::read(data));
        let mut data = Fields::new(data, "data.", not_understood);
        let tracker = data.read("installment_tracker", Json::object);
        let refunds = data.read("refund_tracker", Json::array);
        let shows_installments = shows_installments(&mut data);

        let mut snapshot = Self {
            source: event.cloned().map_or(SnapshotSource::ApiReply, SnapshotSource::Webhook),
            shop,
            customer,
            status: data.code("status"),
            failure_reason: data.text("failure_reason", MESSAGE_BYTES),
            total_amount: data.money("total_amount"),
            payment_amount: data.money("payment_amount").filter(|amount| !amount.is_zero()),
            amwal_fee: data.money("amwal_fee"),
            amwal_tax_vat: data.money("amwal_tax_vat"),
            merchant_payout: data
                .read("merchant_payout", |value| SignedMoney::read(&scalar(value)?)),
            taxes: data.money("taxes"),
            installment_fee: data.money("installment_fee"),
            installment_fee_vat: data.money("installment_fee_vat"),
            bank: Name::choose(
                data.text("issuer", NAME_BYTES),
                data.text("card_bank_issuer", NAME_BYTES),
            ),
            payment_link_id: data.text("payment_link_id", NAME_BYTES),
            currency: data.text("currency", CODE_BYTES).map(|code| code.to_ascii_uppercase()),
            payment_option: data.text("payment_option", CODE_BYTES),
            created_at: data.time("created_at"),
            dispute: DisputeReport::read(&mut data, event),
            amwal_installment_status: data.text("installment_status", CODE_BYTES),
            refunded_amount: data.money("refunded_amount"),
            refunds_sent: refunds.as_ref().map(Vec::len),
            ..Self::default()
        };
        if snapshot.total_amount.is_none() && snapshot.payment_amount.is_none() {
            snapshot.amount = data.money("amount");
        }
        snapshot.installment =
            tracker.and_then(|tracker| InstallmentRecord::read(&tracker, not_understood));
        snapshot.refunds = RefundRecord::read_all(&refunds.unwrap_or_default(), not_understood);
        snapshot.way_of_paying = snapshot.way_of_paying(event, shows_installments);
        snapshot
    }

    fn way_of_paying(&self, event: Option<&EventType>, shows_installments: bool) -> WayOfPaying {
        if event.is_some_and(EventType::is_about_tracker) {
            return WayOfPaying::Installments;
        }
        // Only a paid order proves the way of paying. A customer may try installments, fail, and
        // then pay by card.
        if !self.status.as_ref().is_some_and(OrderStatus::is_paid) {
            return WayOfPaying::NotShown;
        }
        if shows_installments {
            return WayOfPaying::Installments;
        }
        match (event, &self.payment_option) {
            (Some(EventType::OrderSuccess), Some(_)) => WayOfPaying::Plain,
            _ => WayOfPaying::NotShown,
        }
    }
}

impl DisputeReport {
    fn read(data: &mut Fields, event: Option<&EventType>) -> Option<Self> {
        if event == Some(&EventType::OrderDisputed) {
            return data.code("disputed_status").map(Self::Stated);
        }
        let status = DisputeStatus::from(scalar(data.get("disputed_status")?)?);
        let is_reply_of_api = event.is_none();
        match status {
            DisputeStatus::Unknown(_) => None,
            DisputeStatus::Lost => Some(Self::Stated(status)),
            _ if is_reply_of_api => Some(Self::Stated(status)),
            _ => Some(Self::Mentioned(status)),
        }
    }

    pub fn status(&self) -> &DisputeStatus {
        let (Self::Stated(status) | Self::Mentioned(status)) = self;
        status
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
    let months = data.read("installment_duration", |value| scalar(value)?.parse::<f64>().ok());
    let has_duration = match months {
        Some(months) => months > 0.0,
        // A duration that is no number, such as "6 months", holds the goods too.
        None => {
            let text = data.get("installment_duration").and_then(Json::string).unwrap_or_default();
            text.contains(|character: char| character.is_numeric() && character != '0')
        }
    };
    is_named || has_duration
}
