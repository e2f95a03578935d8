//! A message for support, as the table holds it.

use serde::{Deserialize, Serialize};

use super::keys::{self, Key};
use crate::{
    amwal::{Environment, OrderPart},
    order::Change,
    values::{newer::NewerWord, text, time::Time},
    words::say,
};

/// What support is told about. It is the SNS message attribute `kind`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum AlertKind {
    /// An installment tracker became R.
    InstallmentRejected,
    /// A refund became F, or went from R to C.
    RefundFailed,
    /// `disputed_status` changed.
    DisputeChanged,
    /// A refund left F for R or C.
    RefundCleared,
    /// An order with a rejected tracker was approved, or paid another way.
    InstallmentCleared,
    /// What is still open, once a day.
    DailySummary,
    /// `amwalctl doctor --send-test-alert` asked for it.
    Test,
    /// A new refund takes what goes back to the customer past what they paid.
    Overpaid,
    /// One basket was paid for twice.
    PaidTwice,
    /// A signed delivery may be bad news, and could not be read.
    Unreadable,
    /// A delivery whose signature failed claims bad news that its order lacks.
    Unverified,
    /// A kind that only a newer release knows. It goes out as it was stored.
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl AlertKind {
    /// How the `sk` of such an alert begins. The three prefixes are part of the table's format.
    pub(in crate::store) fn prefix(self) -> &'static str {
        use AlertKind::*;
        match self {
            InstallmentRejected | RefundFailed | DisputeChanged => keys::ALERT,
            RefundCleared | InstallmentCleared | DailySummary | Test => keys::NOTICE,
            Overpaid | PaidTwice | Unreadable | Unverified | Newer(_) => keys::EMAIL,
        }
    }

    /// Whether a delivery raises this kind of alert. If such an alert's delivery is not in the
    /// archive, payloads have expired.
    pub(crate) fn has_source_delivery(self) -> bool {
        match self {
            Self::InstallmentRejected
            | Self::InstallmentCleared
            | Self::RefundFailed
            | Self::RefundCleared
            | Self::DisputeChanged
            | Self::Overpaid
            | Self::Unreadable => true,
            Self::PaidTwice
            | Self::DailySummary
            | Self::Test
            | Self::Unverified
            | Self::Newer(_) => false,
        }
    }
}

/// A message for support, written in full when it is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alert {
    /// The id by which a repeat is recognised.
    pub alert_id: String,
    /// What it is about.
    pub kind: AlertKind,
    /// The email's subject.
    pub subject: String,
    /// The email's text.
    pub message: String,
    /// When it was stored.
    pub created_at: Time,
    /// When SNS took it.
    pub sent_at: Option<Time>,
    /// When it was found to be over its daily limit. It is then in the summary, and is never emailed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub withheld_at: Option<Time>,
    /// The environment of its order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) environment: Option<Environment>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) about: Option<About>,
    /// The Arabic text of a summary or of an `unverified` email, until it is sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) translation: Option<String>,
}

/// What a sweep needs to write an alert again, for the order as it is by then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct About {
    pub changes: Vec<Change>,
    pub received_at: Time,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fetched: bool,
    /// Its delivery ended a person's release of the goods.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ended_release: bool,
}

impl Alert {
    /// An alert without its text. The same `cause` and kind give the same id.
    pub(crate) fn new(kind: AlertKind, cause: &str, now: Time) -> Self {
        let mut alert_id = text::hash(format!("{cause} {kind}").as_bytes());
        alert_id.truncate(16);
        let (subject, message) = Default::default();
        Self {
            alert_id,
            kind,
            subject,
            message,
            created_at: now,
            sent_at: None,
            withheld_at: None,
            environment: None,
            about: None,
            translation: None,
        }
    }

    /// The part of an order that an `unreadable` or an `unverified` email is about. Those two kinds
    /// have a daily limit for each part.
    pub(crate) fn limited_part(&self) -> Option<OrderPart> {
        match self.about.as_ref()?.changes.first()? {
            Change::Unreadable { to: part } => Some(*part),
            _ => None,
        }
    }

    pub(crate) fn text_of_test(&self) -> String {
        let advice = format!("{} {}", say("what-to-do"), say("test-advice"));
        format!("{}\n\n{advice}\n\n{}\n", say("test-news"), self.id_line())
    }

    /// The last line of every email.
    pub(crate) fn id_line(&self) -> String {
        say("alert-id").with("id", &self.alert_id).into()
    }

    pub(crate) fn key(&self, pk: &str) -> Key {
        Key::timed(pk, self.kind.prefix(), self.created_at, &self.alert_id)
    }
}
