//! Amwal's codes. A known one is read in any letter case; an unknown one is kept as sent.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! codes {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $code:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(from = "String", into = "String")]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $code, "`")] $variant,)*
            /// A code that Amwal does not document.
            Unknown(String),
        }

        impl $name {
            /// Every documented code.
            pub const KNOWN: &[Self] = &[$(Self::$variant),*];

            /// The code as Amwal writes it.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $code,)*
                    Self::Unknown(code) => code,
                }
            }
        }

        impl Code for $name {
            fn is_known(&self) -> bool {
                !matches!(self, Self::Unknown(_))
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                let known = Self::KNOWN.iter().find(|code| code.as_str().eq_ignore_ascii_case(&text));
                known.cloned().unwrap_or(Self::Unknown(text))
            }
        }

        impl From<$name> for String {
            fn from(code: $name) -> Self {
                code.as_str().to_owned()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}

pub(crate) trait Code: From<String> + fmt::Display + Clone + Ord {
    fn is_known(&self) -> bool;
}

codes! {
    /// The envelope's `event_type`.
    EventType {
        OrderCreated = "order.created",
        OrderSuccess = "order.success",
        OrderFailed = "order.failed",
        OrderUpdated = "order.updated",
        OrderDisputed = "order.disputed",
        InstallmentApproved = "installment.tracker.approved",
        InstallmentRejected = "installment.tracker.rejected",
    }
}

codes! {
    /// Where the payment stands.
    OrderStatus {
        Pending = "pending",
        Processing = "processing",
        Fail = "fail",
        Failed = "failed",
        Expired = "expired",
        Cancelled = "cancelled",
        Success = "success",
        Completed = "completed",
        PartiallyRefunded = "partially_refunded",
        Refunded = "refunded",
    }
}

codes! {
    /// The bank's decision on an installment request.
    InstallmentStatus {
        Pending = "P",
        Approved = "A",
        Rejected = "R",
    }
}

codes! {
    /// Where one refund stands.
    RefundStatus {
        Pending = "P",
        Refunded = "R",
        Cancelled = "C",
        Failed = "F",
    }
}

codes! {
    /// Where a chargeback stands.
    DisputeStatus {
        Pending = "PENDING",
        Resolved = "RESOLVED",
        Lost = "LOST",
    }
}

codes! {
    /// A payload's `type`: whether the money is real.
    Environment {
        Production = "PRODUCTION",
        Sandbox = "SANDBOX",
    }
}

impl EventType {
    pub(crate) fn is_about_tracker(&self) -> bool {
        matches!(self, Self::InstallmentApproved | Self::InstallmentRejected)
    }
}

impl Environment {
    /// Whether one is production and the other the sandbox.
    pub(crate) fn excludes(&self, other: &Self) -> bool {
        self.is_known() && other.is_known() && self != other
    }
}

impl OrderStatus {
    pub(crate) fn is_paid(&self) -> bool {
        matches!(self, Self::Success | Self::Completed | Self::PartiallyRefunded | Self::Refunded)
    }

    pub(crate) fn is_failed(&self) -> bool {
        matches!(self, Self::Fail | Self::Failed | Self::Expired | Self::Cancelled)
    }
}

impl InstallmentStatus {
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Approved | Self::Rejected)
    }

    /// For an email, such as `pending (P)`.
    pub(crate) fn label(&self) -> String {
        format!("{} ({self})", self.word())
    }

    /// The status in a word.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Approved => "approved",
            Self::Rejected => "rejected",
            Self::Unknown(_) => "unknown",
        }
    }
}

impl RefundStatus {
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Refunded | Self::Cancelled | Self::Failed)
    }

    /// For an email, such as `pending (P)`.
    pub(crate) fn label(&self) -> String {
        format!("{} ({self})", self.word())
    }

    /// The status in a word.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Refunded => "refunded",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
            Self::Unknown(_) => "unknown",
        }
    }
}
