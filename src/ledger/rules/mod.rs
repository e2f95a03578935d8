//! The ledger: one row for each movement of money.
//!
//! A delivery's rows are the difference between its order's balance before and after it. So the
//! rows of an order add up to its present state, in whatever sequence its deliveries came.

mod backlog;
mod balance;
mod doubts;
mod uncertain;
mod undecided;

use std::ops::{Add, Sub};

pub(crate) use backlog::Backlog;
pub(crate) use balance::Balance;
pub use doubts::{Doubt, DoubtKind};
use serde::{Deserialize, Serialize};
pub(crate) use undecided::Wait;

use crate::{
    amwal::{Envelope, EventType},
    order::{Order, Stamp},
    values::{
        money::SignedMoney,
        newer::{self, NewerWord},
        time::{HOUR, Time},
    },
};

/// Why money moved.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum MovementKind {
    /// The order was first paid.
    Payment,
    /// The money returned rose.
    Refund,
    /// The money returned fell.
    RefundReversed,
    /// A dispute was lost.
    Chargeback,
    /// It is no longer lost.
    ChargebackReversed,
    /// Amwal gave another total, fee or VAT, or gave one for the first time.
    Adjustment,
    /// A kind that only a newer release knows.
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl MovementKind {
    /// Every kind that this release books.
    pub const ALL: [Self; 6] = [
        Self::Payment,
        Self::Refund,
        Self::RefundReversed,
        Self::Chargeback,
        Self::ChargebackReversed,
        Self::Adjustment,
    ];
}

/// The amounts of one row, or the sum of several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Amounts {
    /// What the customer paid, or below zero what went back.
    pub gross: SignedMoney,
    /// Amwal's fee.
    pub fee: SignedMoney,
    /// The VAT on that fee.
    pub fee_vat: SignedMoney,
}

/// Amounts of different books are never added together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Book {
    /// The currency.
    pub currency: String,
    /// Whether the money is only a test.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_sandbox: bool,
}

/// One row of the ledger.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Movement {
    /// Why money moved.
    pub kind: MovementKind,
    /// Which money.
    pub book: Book,
    /// How much.
    pub amounts: Amounts,
    /// The refund, unless no record explains the money returned.
    pub refund_id: Option<String>,
    /// That refund's reference number at the bank.
    pub rrn: Option<String>,
}

/// The rows of one date that one delivery gave one order. A stored posting never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Posting {
    /// With the date, it names the posting among those of its order.
    pub(crate) posting_id: String,
    /// The time of the first delivery that reported these movements. For a payment that was
    /// reported only in passing, it is the order's `created_at`.
    pub date: Time,
    /// When that delivery arrived. The ledger up to this posting covers every delivery that had
    /// arrived by then.
    pub(crate) received_at: Time,
    /// When it entered the ledger.
    pub booked_at: Time,
    #[serde(default, deserialize_with = "newer::or_default")]
    pub(crate) source: Source,
    /// Amwal's id of the order.
    pub order_id: String,
    /// The shop's own number for it.
    pub shop_order: Option<String>,
    /// The merchant's reference.
    pub ref_id: Option<String>,
    /// The store's name.
    pub store: Option<String>,
    /// Its rows.
    pub movements: Vec<Movement>,
}

/// What a posting was worked out from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// A delivery, as it was recorded.
    #[default]
    Delivery,
    /// An archived delivery that was stored before its table had a ledger.
    Archive,
    /// The order's state, which a replay has corrected.
    Correction,
    /// The order's state, because its payloads have expired. What it went through is not known,
    /// up to its last delivery.
    Estimate { until: Time },
}

/// A delivery, as far as the ledger needs to know it.
#[derive(Clone, Copy)]
pub(crate) struct SourceDelivery<'a> {
    pub body_id: &'a str,
    pub stamp: Stamp,
    pub source: Source,
    /// It is an `order.success`. Any other delivery may report a payment of long ago.
    pub is_payment_event: bool,
}

impl<'a> SourceDelivery<'a> {
    pub fn of(envelope: &Envelope, body_id: &'a str, received_at: Time, source: Source) -> Self {
        let is_payment_event = envelope.event_type == Some(EventType::OrderSuccess);
        Self { body_id, stamp: Stamp::of(envelope, received_at), source, is_payment_event }
    }
}

impl Posting {
    /// The postings that take `balance` to the order's new state. There are none if no money has
    /// moved.
    pub(crate) fn between(
        balance: &Balance,
        order: &Order,
        cause: SourceDelivery,
        now: Time,
    ) -> Vec<Self> {
        let (mut movements, mut postings) = (balance.movements_to(order), Vec::new());
        if let Some(created_at) = order.created_at
            && created_at < cause.stamp.time
            && !cause.is_payment_event
        {
            let payment =
                movements.extract_if(.., |movement| movement.kind == MovementKind::Payment);
            postings
                .push(Self { date: created_at, ..Self::new(order, payment.collect(), cause, now) });
        }
        postings.push(Self::new(order, movements, cause, now));
        postings.retain(|posting| !posting.movements.is_empty());
        postings
    }

    fn new(order: &Order, movements: Vec<Movement>, cause: SourceDelivery, now: Time) -> Self {
        let Stamp { time, received_at } = cause.stamp;
        Self {
            // The id has the time of arrival, because the same body can arrive again later and move
            // money again.
            posting_id: format!("{}-{}", received_at.micros(), cause.body_id),
            date: time,
            received_at,
            booked_at: now,
            source: cause.source,
            order_id: order.order_id.clone(),
            shop_order: order.shop_order.clone(),
            ref_id: order.ref_id.clone(),
            store: order.store.clone(),
            movements,
        }
    }

    pub(crate) fn has_the_key_of(&self, other: &Self) -> bool {
        self.date == other.date && self.posting_id == other.posting_id
    }

    /// When its movements first reached the receiver, as nearly as that is known.
    pub(crate) fn first_heard_at(&self) -> Time {
        match self.source {
            Source::Delivery | Source::Archive => self.received_at,
            Source::Correction | Source::Estimate { .. } => self.date,
        }
    }

    /// Whether the posting entered the ledger so long after its date that an export may have missed
    /// it. A posting that an upgrade books does not count, because until then each export said that
    /// it was incomplete.
    pub(crate) fn is_late(&self) -> bool {
        let came_without_warning = matches!(self.source, Source::Delivery | Source::Correction);
        came_without_warning && self.booked_at > self.date.plus(HOUR)
    }
}

impl Amounts {
    /// What is left for the merchant.
    pub fn net(self) -> SignedMoney {
        self.gross - self.fee - self.fee_vat
    }

    /// The payment's total, fee and VAT, as these postings have them after any adjustments.
    pub(crate) fn of_payment<'a>(postings: impl IntoIterator<Item = &'a Posting>) -> Self {
        let movements = postings.into_iter().flat_map(|posting| &posting.movements);
        movements
            .filter(|movement| {
                matches!(movement.kind, MovementKind::Payment | MovementKind::Adjustment)
            })
            .fold(Self::default(), |sum, movement| sum + movement.amounts)
    }

    fn only_gross(gross: SignedMoney) -> Self {
        Self { gross, ..Self::default() }
    }
}

impl Add for Amounts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            gross: self.gross + other.gross,
            fee: self.fee + other.fee,
            fee_vat: self.fee_vat + other.fee_vat,
        }
    }
}

impl Sub for Amounts {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            gross: self.gross - other.gross,
            fee: self.fee - other.fee,
            fee_vat: self.fee_vat - other.fee_vat,
        }
    }
}
