//! Alerts of earlier releases, which have only in their text what is now an attribute.

use crate::{
    amwal::{InstallmentStatus, RefundStatus},
    order::Change,
    store::{
        Alert, AlertKind, keys,
        lists::index::{IndexPartition, UNSENT_ALERTS, UNSENT_EMAILS, UNSENT_NOTICES},
    },
};

/// Earlier releases fail on a kind that they do not know, so it is stored where they do not look.
pub(in crate::store) fn prefix_of(kind: AlertKind) -> &'static str {
    use AlertKind::*;
    match kind {
        InstallmentRejected | RefundFailed | DisputeChanged => keys::ALERT,
        RefundCleared | InstallmentCleared | DailySummary | Test => keys::NOTICE,
        Overpaid | PaidTwice | Newer(_) => keys::EMAIL,
    }
}

/// The same goes for the list in which it waits.
pub(in crate::store) fn partition_of_unsent(kind: AlertKind) -> IndexPartition {
    match prefix_of(kind) {
        keys::ALERT => UNSENT_ALERTS,
        keys::NOTICE => UNSENT_NOTICES,
        _ => UNSENT_EMAILS,
    }
}

/// For an alert that has no `environment`.
pub(in crate::store) fn is_marked_as_sandbox(alert: &Alert) -> bool {
    alert.subject.starts_with("[SANDBOX] ")
}

/// The changes that an alert without `about` tells of.
pub(crate) fn changes_in_text(alert: &Alert) -> Vec<Change> {
    alert.message.lines().filter_map(|line| change_in_line(alert.kind, line)).collect()
}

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
