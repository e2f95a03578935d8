//! Amwal's letters and our own codes in words.

use std::fmt::Display;

use super::{Language, Message, say};
use crate::amwal::{InstallmentStatus, OrderPart, RefundStatus};

impl InstallmentStatus {
    pub(crate) fn in_words(&self) -> Message {
        say("installment-status").with("code", self)
    }

    /// For an email, such as `pending (P)`.
    pub(crate) fn label(&self) -> String {
        format!("{} ({self})", self.in_words())
    }
}

impl RefundStatus {
    pub(crate) fn in_words(&self) -> Message {
        say("refund-status").with("code", self)
    }

    /// For an email, such as `pending (P)`.
    pub(crate) fn label(&self) -> String {
        format!("{} ({self})", self.in_words())
    }
}

/// A status, a reason or a kind of case. English shows the code itself, and needs no catalogue for that.
pub(crate) fn code_in_words(code: impl Display) -> String {
    let text = code.to_string();
    if Language::current() == Language::English {
        return text;
    }
    say("code-in-words")
        .with("code", text.to_lowercase().replace(' ', "_"))
        .with("text", text)
        .into()
}

impl OrderPart {
    /// Such as `a chargeback`.
    pub(crate) fn in_words(self) -> Message {
        match self {
            Self::Dispute => say("part-dispute"),
            Self::Installment => say("part-installment"),
            Self::Refund => say("part-refund"),
            Self::Payment => say("part-payment"),
        }
    }
}
