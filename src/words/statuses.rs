//! Amwal's letters in words.

use super::{Message, say};
use crate::amwal::{InstallmentStatus, RefundStatus};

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
