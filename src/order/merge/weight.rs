//! Which report outranks which, whatever their times. In each enum, a later variant wins.

use crate::amwal::{FieldChoice, OrderStatus, Snapshot};

/// The first part of a rank. The table holds it as a number.
pub(crate) trait Weight: Copy + Ord {
    fn encode(self) -> u64;
    fn decode(number: u64) -> Option<Self>;
}

/// Every report weighs the same, so the latest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Latest;

/// The status of a refund or a tracker never goes back from final to open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Finality {
    Open,
    Final,
}

/// The terms on which an order was paid outrank those of a late `order.created`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Pending,
    Failed,
    Paid,
}

/// How much a snapshot knows, which decides the order's `status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Progress {
    Pending,
    Failed,
    Paid,
    PartiallyRefunded,
    Refunded,
    /// A paid snapshot that lists refunds. Its status adds no weight, because a refund can fail
    /// after it was reported as refunded.
    WithRefunds {
        listed: u64,
        finals: u64,
    },
}

impl Finality {
    pub fn of(is_final: bool) -> Self {
        if is_final { Self::Final } else { Self::Open }
    }
}

impl Stage {
    pub fn of(seen: &Snapshot) -> Self {
        match &seen.status {
            Some(status) if status.is_paid() => Self::Paid,
            Some(status) if status.is_failed() => Self::Failed,
            _ => Self::Pending,
        }
    }
}

impl Progress {
    pub fn of(seen: &Snapshot) -> Self {
        let listed = seen.refunds.len() as u64;
        let finals = seen.refunds.values().filter(|refund| refund.is_final()).count() as u64;
        match (Stage::of(seen), &seen.status) {
            (Stage::Pending, _) => Self::Pending,
            (Stage::Failed, _) => Self::Failed,
            (Stage::Paid, _) if listed > 0 => Self::WithRefunds { listed, finals },
            (Stage::Paid, Some(OrderStatus::Refunded)) => Self::Refunded,
            (Stage::Paid, Some(OrderStatus::PartiallyRefunded)) => Self::PartiallyRefunded,
            (Stage::Paid, _) => Self::Paid,
        }
    }
}

impl Weight for Latest {
    fn encode(self) -> u64 {
        0
    }

    fn decode(_: u64) -> Option<Self> {
        Some(Self)
    }
}

impl Weight for Finality {
    fn encode(self) -> u64 {
        self as u64
    }

    fn decode(number: u64) -> Option<Self> {
        Some(Self::of(number > 0))
    }
}

/// A name from the better of two fields stays, so that an order keeps one name.
impl Weight for FieldChoice {
    fn encode(self) -> u64 {
        self as u64
    }

    fn decode(number: u64) -> Option<Self> {
        Some(if number > 0 { Self::First } else { Self::Second })
    }
}

impl Weight for Stage {
    fn encode(self) -> u64 {
        self as u64
    }

    fn decode(number: u64) -> Option<Self> {
        [Self::Pending, Self::Failed, Self::Paid].into_iter().find(|stage| stage.encode() == number)
    }
}

/// Format 1 writes a paid snapshot as `2_LLL_FFF_SSS`: refunds listed, final ones, and status.
impl Weight for Progress {
    fn encode(self) -> u64 {
        match self {
            Self::Pending => 0,
            Self::Failed => 1,
            Self::Paid => 2_000_000_000,
            Self::PartiallyRefunded => 2_000_000_001,
            Self::Refunded => 2_000_000_002,
            Self::WithRefunds { listed, finals } => {
                2_000_000_000 + listed * 1_000_000 + finals * 1_000
            }
        }
    }

    fn decode(number: u64) -> Option<Self> {
        let listed = number / 1_000_000 % 1_000;
        let finals = number / 1_000 % 1_000;
        if listed > 0 {
            // The last three digits are not read, because with refunds the status adds no weight.
            return Some(Self::WithRefunds { listed, finals });
        }
        [Self::Pending, Self::Failed, Self::Paid, Self::PartiallyRefunded, Self::Refunded]
            .into_iter()
            .find(|progress| progress.encode() == number)
    }
}
