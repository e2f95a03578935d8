//! The emails that the model owes, and whether exactly those went out.

use std::collections::{BTreeMap, BTreeSet};

use amwal_local::Email;

use super::model::{Arrived, Model};
use crate::support::{App, Call, Fault, wire};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owed {
    pub order_id: String,
    pub kind: String,
}

/// Sorted. The histories are in the sequence of their commits.
pub fn owed(histories: &BTreeMap<String, Vec<Arrived>>) -> Vec<Owed> {
    let mut owed = Vec::new();
    for (order_id, history) in histories {
        for length in 1..=history.len() {
            let (before, after) =
                (Model::of(&history[..length - 1]), Model::of(&history[..length]));
            for kind in kinds_owed(&before, &after) {
                owed.push(Owed { order_id: order_id.clone(), kind: kind.into() });
            }
        }
    }
    owed.sort();
    owed
}

fn kinds_owed(before: &Model, after: &Model) -> BTreeSet<&'static str> {
    let mut kinds = BTreeSet::new();

    let mut rejected = after.trackers.iter().filter(|tracker| tracker.status == "R");
    let is_newly_rejected = rejected.any(|tracker| !before.trackers.contains(tracker));
    let stands_rejected =
        after.trackers.last().is_some_and(|last| last.status == "R") && after.cleared_by.is_none();
    if is_newly_rejected || (stands_rejected && before.cleared_by.is_some()) {
        kinds.insert("installment_rejected");
    }
    let had_rejection = before.trackers.iter().any(|tracker| tracker.status == "R");
    if had_rejection && after.cleared_by.is_some() && after.cleared_by != before.cleared_by {
        kinds.insert("installment_cleared");
    }

    for (id, refund) in &after.refunds {
        let from = before.refunds.get(id).map_or("", |earlier| &earlier.status);
        let ever_was = |status: &str| before.ever.get(id).is_some_and(|ever| ever.contains(status));
        match (from, refund.status.as_str()) {
            (from, to) if from == to => continue,
            (_, "F") | ("R", "C") => kinds.insert("refund_failed"),
            ("F", _) => kinds.insert("refund_cleared"),
            ("C", "R") if ever_was("F") || ever_was("R") => kinds.insert("refund_cleared"),
            _ => continue,
        };
    }
    let is_moving = |status: &str| ["P", "R"].contains(&status);
    let has_new_refund = after.refunds.iter().any(|(id, refund)| {
        is_moving(&refund.status)
            && before.refunds.get(id).is_none_or(|earlier| earlier.status == "X")
    });
    if has_new_refund && after.is_overpaid() {
        kinds.insert("overpaid");
    }
    if before.dispute != after.dispute {
        kinds.insert("dispute_changed");
    }
    kinds
}

/// The first word after a label in the email's text.
fn field(email: &Email, label: &str) -> String {
    let after_label = email.message.split(label).nth(1).unwrap();
    after_label.split_whitespace().next().unwrap().to_owned()
}

/// Each alert that is owed went out, and again only after a fault. Returns how many were repeats.
pub fn assert_published_once(app: &App, owed: &[Owed]) -> usize {
    // The unknown statuses also cause emails about doubt, which have a daily limit and a simulation
    // of their own.
    let mut emails = app.emails();
    emails.retain(|email| !email.subject.to_lowercase().contains("unreadable"));
    let mut copies = BTreeMap::<(Owed, String), usize>::new();
    for email in &emails {
        let alert = Owed { order_id: field(email, "\nOrder: "), kind: email.kind.clone() };
        *copies.entry((alert, field(email, "Alert id: "))).or_default() += 1;
    }
    let published: Vec<Owed> = copies.keys().map(|(alert, _)| alert.clone()).collect();
    assert_eq!(published, owed, "the alerts published are not those owed");

    for ((_, alert_id), count) in copies.iter().filter(|(_, count)| **count > 1) {
        let excuses = faults_between_publishing_and_marking(&app.wire(), alert_id);
        assert!(count - 1 <= excuses, "alert {alert_id} was repeated with no fault to excuse it");
    }
    assert!(
        app.alerts()
            .iter()
            .all(|alert| alert["sent_at"].is_string() || alert["withheld_at"].is_string())
    );
    emails.len() - copies.len()
}

fn faults_between_publishing_and_marking(wire: &wire::State, alert_id: &str) -> usize {
    let is_in_between = |call: &&Call| match (call.operation.as_str(), call.fault) {
        ("Publish", Some(Fault::LostReply | Fault::CrashAfter)) => true,
        ("Publish", None) => crashed_before_marking(wire, call, alert_id),
        ("UpdateItem", Some(_)) => call.body["UpdateExpression"].to_string().contains("sent_at"),
        _ => false,
    };
    let sends = wire
        .calls
        .iter()
        .filter(|call| ["Publish", "UpdateItem"].contains(&call.operation.as_str()));
    sends.filter(|call| call.body.to_string().contains(alert_id)).filter(is_in_between).count()
}

/// A sweep sends the feed beside the alerts, so a crash there can fall in between too.
fn crashed_before_marking(wire: &wire::State, publish: &Call, alert_id: &str) -> bool {
    let of_same_invocation = |call: &&Call| call.invocation == publish.invocation;
    let mut calls = wire.calls.iter().filter(of_same_invocation);
    let has_crashed =
        calls.any(|call| matches!(call.fault, Some(Fault::CrashBefore | Fault::CrashAfter)));
    let mut effects =
        wire.effects.iter().filter(of_same_invocation).map(|call| call.body.to_string());
    has_crashed && !effects.any(|body| body.contains(alert_id) && body.contains("sent_at"))
}
