//! Amwal's codes. A known one is read in any letter case, and with a space, a hyphen or an
//! underscore between its words. An unknown one is kept as sent.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! codes {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $code:literal $(or $other:literal)*,)* }) => {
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

            /// The code as the table holds it.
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
                $(if is_same_code(&text, $code) $(|| is_same_code(&text, $other))* {
                    return Self::$variant;
                })*
                Self::Unknown(text)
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

fn is_same_code(sent: &str, known: &str) -> bool {
    let evened = |byte: u8| match byte {
        b' ' | b'-' => b'_',
        other => other.to_ascii_lowercase(),
    };
    sent.bytes().map(evened).eq(known.bytes().map(evened))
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
    ///
    /// ```
    /// use amwal_webhooks::amwal::OrderStatus;
    ///
    /// let status = OrderStatus::from("Partially Refunded".to_owned());
    /// assert_eq!(status.as_str(), "partially_refunded");
    /// ```
    OrderStatus {
        Pending = "pending",
        Processing = "processing",
        Fail = "fail",
        Failed = "failed",
        Expired = "expired",
        Cancelled = "cancelled" or "canceled",
        Success = "success",
        Completed = "completed",
        PartiallyRefunded = "partially_refunded" or "partial_refunded",
        Refunded = "refunded",
        Initiated = "initiated",
        Redirected = "redirected",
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
    /// The environment that a merchant key picks at Amwal, if its prefix shows it.
    pub fn of_merchant_key(key: &str) -> Option<Self> {
        match key.split_once("-amwal-")?.0.to_ascii_lowercase().as_str() {
            "sandbox" => Some(Self::Sandbox),
            "prod" | "production" => Some(Self::Production),
            _ => None,
        }
    }

    /// Whether one is production and the other the sandbox.
    pub fn excludes(&self, other: &Self) -> bool {
        self.is_known() && other.is_known() && self != other
    }
}

impl OrderStatus {
    pub(crate) fn is_paid(&self) -> bool {
        matches!(self, Self::Success | Self::Completed | Self::PartiallyRefunded | Self::Refunded)
    }

    pub(crate) fn is_pending(&self) -> bool {
        matches!(self, Self::Pending | Self::Processing | Self::Initiated | Self::Redirected)
    }

    /// Whether this status says that no payment was made. An unknown status does not say so.
    pub(crate) fn is_unpaid(&self) -> bool {
        self.is_pending() || self.is_failed()
    }

    pub(crate) fn is_failed(&self) -> bool {
        matches!(self, Self::Fail | Self::Failed | Self::Expired | Self::Cancelled)
    }
}

impl DisputeStatus {
    pub(crate) fn is_decided(&self) -> bool {
        matches!(self, Self::Resolved | Self::Lost)
    }
}

impl InstallmentStatus {
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Approved | Self::Rejected)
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
