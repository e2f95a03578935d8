//! One open case in the summary, and how urgent it is. Nothing here does I/O.

use std::{cmp::Reverse, time::Duration};

use super::{
    section::{Subject, age},
    told::Told,
};
use crate::{
    cases::{Case, CaseKind, CaseState},
    order::Order,
    store::{Alert, AlertKind, keys},
    values::time::{DAY, Time},
    words::{Message, say},
};

/// A deadline is in the summary on each of its last three days, and for a week after.
const DAYS_BEFORE_DEADLINE: i32 = 2;
const DAYS_AFTER_DEADLINE: i32 = 7;
const DEADLINE_IS_KNOWN_WITHIN: Duration = DAY.saturating_mul(2);

/// The most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    DeadlineIsNear,
    /// A chargeback has had neither a deadline nor an answer for two days.
    LacksDeadline,
    /// No email has told of it.
    New,
    HasNewAdvice,
    Told,
}

impl Urgency {
    pub fn calls_for_a_summary(self) -> bool {
        self <= Self::New
    }
}

/// It holds no order, since a summary may be of thousands.
pub(super) struct OpenCase {
    pub pk: String,
    pub subject: Subject,
    pub case: Case,
    is_told: bool,
    is_advice_told: bool,
    is_told_of_missing_deadline: bool,
}

impl OpenCase {
    /// `None` for a case that is put off, unless its deadline is near.
    pub fn of(order: &Order, case: Case, told: &mut Told, now: Time) -> Option<Self> {
        if case.state != CaseState::Open && !is_deadline_near(&case, now) {
            return None;
        }
        let mut open = Self {
            pk: keys::partition_of(order),
            subject: Subject::order(order),
            case,
            is_told: false,
            is_advice_told: false,
            is_told_of_missing_deadline: false,
        };
        open.is_told = told.knows(&open.the_case());
        open.is_advice_told = told.knows(&open.its_advice());
        open.is_told_of_missing_deadline = told.knows(&open.its_missing_deadline());
        Some(open)
    }

    /// For a case whose snooze has just ended. What support read before they put it off does not count.
    pub fn treat_as_new(&mut self) {
        self.is_told = false;
    }

    /// `alert` is about this case's order, and was sent since the last round.
    pub fn note_alert(&mut self, alert: &Alert, told: &mut Told) {
        if alert.created_at < self.case.news_at {
            return;
        }
        if !self.is_told && tells_of(alert.kind, self.case.kind) {
            self.is_told = true;
            told.note_as_known(&self.the_case());
        }
        if !self.is_advice_told && alert.message.contains(&self.case.advice) {
            self.is_advice_told = true;
            told.note_as_known(&self.its_advice());
        }
    }

    pub fn note_as_shown(&self, with_advice: bool, told: &mut Told, now: Time) {
        if !self.is_told {
            told.tell(&self.the_case());
        }
        if with_advice && !self.is_advice_told {
            told.tell(&self.its_advice());
        }
        if self.urgency(now) == Urgency::LacksDeadline {
            told.tell(&self.its_missing_deadline());
        }
    }

    pub fn urgency(&self, now: Time) -> Urgency {
        let Case { kind, due, is_answered, since, .. } = self.case;
        let lacks_deadline = kind == CaseKind::Chargeback
            && due.is_none()
            && !is_answered
            && since.plus(DEADLINE_IS_KNOWN_WITHIN) <= now;
        if is_deadline_near(&self.case, now) {
            Urgency::DeadlineIsNear
        } else if lacks_deadline && !self.is_told_of_missing_deadline {
            Urgency::LacksDeadline
        } else if !self.is_told {
            Urgency::New
        } else if !self.is_advice_told {
            Urgency::HasNewAdvice
        } else {
            Urgency::Told
        }
    }

    pub fn place_in_sequence(&self, now: Time) -> impl Ord + use<> {
        let Case { kind, due, news_at, .. } = self.case;
        let rank_of_kind = CaseKind::ALL.iter().position(|other| *other == kind);
        (self.urgency(now), due.is_none(), due, rank_of_kind, Reverse(news_at))
    }

    pub fn line(&self, now: Time) -> String {
        let deadline = match self.case.due {
            Some(due) if due < now => {
                say("summary-overdue").with("date", due.in_riyadh().date()).into()
            }
            Some(due) => say("summary-due").with("date", due.in_riyadh().date()).into(),
            None if self.urgency(now) == Urgency::LacksDeadline => {
                say("summary-no-deadline").into()
            }
            None => String::new(),
        };
        self.subject.line(&[self.case.kind.title(), deadline, age(self.case.since, now)])
    }

    /// What the summary's subject says, if this is its most urgent thing.
    pub fn headline(&self, now: Time) -> Message {
        let words = match (self.case.due, self.urgency(now)) {
            (Some(due), _) if due < now => say("headline-overdue"),
            (Some(due), _) if days_until(due, now) == 0 => say("headline-due-today"),
            (Some(due), _) => say("headline-due").with("date", due.in_riyadh().date()),
            (None, Urgency::LacksDeadline) => say("headline-no-deadline"),
            (None, Urgency::New) => say("headline-new"),
            (None, _) => say("headline-still-open"),
        };
        words.with("case", self.case.kind.title())
    }

    fn the_case(&self) -> String {
        format!("{} {} {}", self.pk, self.case.kind, serde_json::json!(self.case.fingerprints))
    }

    fn its_advice(&self) -> String {
        format!("{} {} {}", self.pk, self.case.kind, self.case.advice)
    }

    fn its_missing_deadline(&self) -> String {
        format!("{} {} lacks a deadline", self.pk, self.case.kind)
    }
}

fn is_deadline_near(case: &Case, now: Time) -> bool {
    let near = -DAYS_AFTER_DEADLINE..=DAYS_BEFORE_DEADLINE;
    case.due.is_some_and(|due| near.contains(&days_until(due, now)))
}

/// In days of Riyadh's calendar, so that it does not depend on the summary's hour.
pub(super) fn days_until(time: Time, now: Time) -> i32 {
    (time.in_riyadh().date() - now.in_riyadh().date()).get_days()
}

fn tells_of(alert: AlertKind, case: CaseKind) -> bool {
    matches!(
        (alert, case),
        (AlertKind::DisputeChanged, CaseKind::Chargeback | CaseKind::Overpaid)
            | (AlertKind::Overpaid, CaseKind::Overpaid)
            | (AlertKind::PaidTwice, CaseKind::PaidTwice)
            | (AlertKind::RefundFailed, CaseKind::RefundFailed)
            | (AlertKind::InstallmentRejected, CaseKind::InstallmentRejected)
            | (AlertKind::Unreadable, CaseKind::Unreadable)
            | (_, CaseKind::Unmatched)
    )
}
