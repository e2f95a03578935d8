//! The alerts of 4fea26b, which have only in their text what later ones have as attributes.

use crate::{
    amwal::{Environment, InstallmentStatus, RefundStatus},
    order::Change,
    store::{Alert, AlertKind},
};

impl Alert {
    /// Whether it is about a sandbox order.
    pub fn is_sandbox(&self) -> bool {
        match &self.environment {
            Some(environment) => *environment == Environment::Sandbox,
            None => self.subject.starts_with("[SANDBOX] "),
        }
    }

    /// The changes that it tells of.
    pub(crate) fn changes_alerted(&self) -> Vec<Change> {
        match &self.about {
            Some(about) => about.changes.clone(),
            None => {
                self.message.lines().filter_map(|line| change_in_line(self.kind, line)).collect()
            }
        }
    }
}

/// These labels are 4fea26b's, so they stay as they are when today's emails are reworded.
fn change_in_line(kind: AlertKind, line: &str) -> Option<Change> {
    let (label, value) = line.split_once(": ")?;
    match (kind, label) {
        (AlertKind::InstallmentRejected, "Installment request") => Some(Change::Installment {
            id: value.into(),
            from: None,
            to: InstallmentStatus::Rejected,
        }),
        (AlertKind::RefundFailed, "Refund") => {
            Some(Change::Refund { id: value.into(), from: None, to: RefundStatus::Failed })
        }
        (AlertKind::DisputeChanged, "Status") => {
            let status = match value.strip_suffix("; no earlier status was known") {
                Some(first_status) => first_status,
                None => value.rsplit_once(" to ")?.1,
            };
            Some(Change::Dispute { from: None, to: status.to_owned().into() })
        }
        _ => None,
    }
}
