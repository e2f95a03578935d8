//! Cases: the things about an order that need a person, and what people have done about them.
//!
//! A case is not stored. It is worked out from the order's facts and from people's acts, so it
//! stays open until one of the two ends it, and a replay cannot change it.

mod act;
mod advice;
mod advice_words;
mod casework;
mod cause_fact;
mod causes;
mod handling;
mod refunding;
mod unmatched;

pub use act::{Act, Action};
pub(crate) use advice::{Advice, Step};
pub(crate) use casework::Casework;
use cause_fact::CaseCause;
pub(crate) use handling::wakes_at;
pub use refunding::SuggestedRefund;
use serde::{Deserialize, Serialize};
pub(crate) use unmatched::Unmatched;

use crate::{
    order::Order,
    values::{fingerprints::FactFingerprints, newer::NewerWord, text, time::Time},
    words::say,
};

/// What a case is about. `docs/reference/cases.md` says what opens and what ends each.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumCount,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum CaseKind {
    /// A dispute is neither `RESOLVED` nor `LOST`.
    Chargeback,
    /// More money goes back to the customer than they paid.
    Overpaid,
    /// It is the later of two payments for one sale, or of two that look like one checkout.
    PaidTwice,
    /// A refund failed, or was taken back.
    RefundFailed,
    /// The bank said no.
    InstallmentRejected,
    /// A refund has been pending for 10 days.
    RefundSlow,
    /// A paid order's goods have been kept back for 5 days, and it has no other case that is open.
    Held,
    /// A delivery has no order.
    Unmatched,
    /// A delivery may be bad news, and could not be read.
    Unreadable,
    /// A kind that only a newer release knows.
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl CaseKind {
    /// Every kind, the most urgent first.
    pub const ALL: &[Self] = &[
        Self::Chargeback,
        Self::Unreadable,
        Self::Overpaid,
        Self::PaidTwice,
        Self::RefundFailed,
        Self::InstallmentRejected,
        Self::RefundSlow,
        Self::Held,
        Self::Unmatched,
    ];

    /// Its heading on a page and in the summary.
    pub(crate) fn title(self) -> String {
        let title = match self {
            Self::Chargeback => say("case-chargeback"),
            Self::Overpaid => say("case-overpaid"),
            Self::PaidTwice => say("case-paid-twice"),
            Self::RefundFailed => say("case-refund-failed"),
            Self::InstallmentRejected => say("case-installment-rejected"),
            Self::RefundSlow => say("case-refund-slow"),
            Self::Held => say("case-held"),
            Self::Unmatched => say("case-unmatched"),
            Self::Unreadable => say("case-unreadable"),
            Self::Newer(word) => return word.to_string(),
        };
        title.into()
    }
}

// Checks at compile time that `ALL` has every kind but `Newer`. A missing kind would never open.
const _: () =
    assert!(CaseKind::ALL.len() == <CaseKind as strum::EnumCount>::COUNT - 1, "add it to ALL");

/// One thing about one order that needs a person, and that the facts have not ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// What it is about.
    pub kind: CaseKind,
    /// What people have decided about it.
    pub state: CaseState,
    /// When its trouble began.
    pub since: Time,
    /// When it last had news.
    pub news_at: Time,
    /// The deadline that a person has given it.
    pub due: Option<Time>,
    /// Which part of the order it is about, such as `refund 9876`. It may be empty.
    pub detail: String,
    /// What to do. The email, the summary and the desk all have this text.
    pub advice: String,
    /// The refund that the advice suggests, on any condition.
    pub suggested_refund: Option<SuggestedRefund>,
    /// The act that has its last note.
    pub last_note_id: Option<String>,
    /// The RRNs of the refunds that it is about.
    pub(crate) rrns: Vec<String>,
    /// Whether somebody has recorded that the chargeback's evidence was sent.
    pub(crate) is_answered: bool,
    /// The fingerprints of the case's facts. A link in an email uses them to tell this case from a
    /// later one of the same kind.
    pub(crate) fingerprints: FactFingerprints,
}

/// What people have decided about a case. News that they have not seen makes it open again.
#[derive(Clone, Copy, Debug, PartialEq, strum::Display)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum CaseState {
    /// It needs a person.
    Open,
    /// It is still open, and stays out of the summary until this time.
    PutOff {
        /// When it comes back.
        until: Time,
    },
    /// A person has closed it.
    Closed,
}

impl Order {
    /// The order's cases at `now`, the most urgent first. Those that a person has closed are among
    /// them.
    pub fn cases(&self, now: Time) -> Vec<Case> {
        self.causes_at(now).into_iter().map(|cause| self.case_of(&cause, now)).collect()
    }

    fn case_of(&self, cause: &CaseCause, now: Time) -> Case {
        let (kind, handling) = (cause.kind, self.casework.handling(cause.kind));
        let advice = self.advice(kind, now);
        Case {
            kind,
            state: handling.state(cause, now),
            since: cause.since(),
            news_at: cause.news_at(),
            due: handling.due(cause),
            detail: cause.detail(),
            advice: advice.to_string(),
            suggested_refund: advice.suggested_refund().cloned(),
            last_note_id: handling.last_note_id.clone(),
            rrns: cause.facts.iter().filter_map(|fact| fact.rrn.clone()).collect(),
            is_answered: handling.is_answered(cause),
            fingerprints: cause.fingerprints(),
        }
    }

    /// What somebody who acts on this case at `now` has seen, and the time of its latest report.
    pub(crate) fn case_as_seen(
        &self,
        kind: CaseKind,
        now: Time,
    ) -> (FactFingerprints, Option<Time>) {
        let cause = self.causes_at(now).into_iter().find(|cause| cause.kind == kind);
        cause.map(|cause| cause.as_seen()).unwrap_or_default()
    }

    /// The time under which the list of cases holds the order: that of its newest open news, or
    /// else the time at which a case will open if nothing changes. `None` if neither is so.
    pub(crate) fn listed_for_cases_at(&self, now: Time) -> Option<Time> {
        let mut causes = self.causes_present_and_coming();
        let present = self.present_among(causes.clone(), now);
        if present.iter().any(|cause| self.hides_held_case(cause)) {
            causes.retain(|cause| cause.kind != CaseKind::Held);
        }
        let mut opening_times = Vec::new();
        for cause in &causes {
            let handling = self.casework.handling(cause.kind);
            let unseen = cause.facts.iter().filter(|fact| !handling.was_closed_on(fact));
            opening_times.extend(unseen.map(|fact| cause.news_of(fact)));
        }
        let newest_open = opening_times.iter().filter(|opens_at| **opens_at <= now).max();
        newest_open.or(opening_times.iter().min()).copied()
    }

    /// The nearest deadline of a case that nobody has closed.
    pub(crate) fn nearest_deadline(&self) -> Option<Time> {
        let handled = self.cases_handled().into_iter();
        handled.filter(|(state, _)| *state != CaseState::Closed).filter_map(|(_, due)| due).min()
    }

    /// When the last case that was put off comes back. That may be in the past.
    pub(crate) fn put_off_until(&self) -> Option<Time> {
        let until = |(state, _)| match state {
            CaseState::PutOff { until } => Some(until),
            CaseState::Open | CaseState::Closed => None,
        };
        self.cases_handled().into_iter().filter_map(until).max()
    }

    /// The state and the deadline of each case as the last act left them, so that they depend on no clock.
    fn cases_handled(&self) -> Vec<(CaseState, Option<Time>)> {
        let Some(time) = self.casework.last_act_at else { return Vec::new() };
        let state_and_deadline = |cause: &CaseCause| {
            let handling = self.casework.handling(cause.kind);
            (handling.state(cause, time), handling.due(cause))
        };
        self.causes_at(time).iter().map(state_and_deadline).collect()
    }

    /// A fingerprint of all that a person sees of the order at `now`. It changes with any news and
    /// with any act, but not with a repeated delivery. A form carries it, and is refused if the
    /// order has changed since the page was shown.
    pub fn view(&self, now: Time) -> String {
        let causes =
            self.causes_at(now).into_iter().map(|cause| (cause.kind, cause.fingerprints()));
        let seen = (
            Vec::from_iter(causes),
            self.bad_news(),
            self.fulfillment_reason,
            self.casework.last_act_at,
            (self.total_amount, self.payment_amount),
            (self.returned_total, self.refund_pending_total),
        );
        let mut seen = serde_json::json!(seen).to_string();
        if !self.sale.other_payments.is_empty() {
            seen += &serde_json::json!(self.sale).to_string();
        }
        let mut view = text::hash(seen.as_bytes());
        view.truncate(8);
        view
    }

    /// Whether this is the order's last act, and no news has undone what it did.
    pub(crate) fn is_as_left_by(&self, act: &Act, now: Time) -> bool {
        let is_open_again =
            |case: &Case| Some(case.kind) == act.kind && case.state == CaseState::Open;
        let is_undone = match act.action {
            Action::Close | Action::Snooze => self.cases(now).iter().any(is_open_again),
            Action::Ship => !act.is_correction && !self.has_a_ready_payment(),
            // Further acts follow a return at once, and the last of them is the hold.
            Action::UndoShipment if act.is_return() => {
                return self.is_held() && !self.has_shipped();
            }
            _ => false,
        };
        self.casework.last_act_at == Some(act.at) && !is_undone
    }
}
