//! The cause of each case: what the facts alone say is wrong with an order.

use std::time::Duration;

use super::{
    CaseKind,
    cause_fact::{CaseCause, CauseFact},
};
use crate::{
    amwal::{OrderPart, RefundStatus},
    order::{Account, Financing, FulfillmentReason, Order, Overruled, PaymentState, Refund},
    values::{
        money::Money,
        time::{DAY, Time},
    },
    words::{code_in_words, say},
};

/// A refund takes up to seven business days.
const REFUND_IS_SLOW_AFTER: Duration = DAY.saturating_mul(10);
/// The bank takes up to four days.
const WAIT_IS_TOO_LONG_AFTER: Duration = DAY.saturating_mul(5);

impl Order {
    pub(super) fn causes_at(&self, now: Time) -> Vec<CaseCause> {
        self.present_among(self.causes_present_and_coming(), now)
    }

    /// The causes that have lasted long enough to be cases. A `held` case is left out if the order
    /// has any other case that nobody has closed.
    pub(super) fn present_among(&self, mut causes: Vec<CaseCause>, now: Time) -> Vec<CaseCause> {
        for cause in &mut causes {
            cause.facts.retain(|fact| fact.grace.is_zero() || fact.opens_at() <= now);
        }
        causes.retain(|cause| !cause.facts.is_empty());
        if causes.iter().any(|cause| self.hides_held_case(cause)) {
            causes.retain(|cause| cause.kind != CaseKind::Held);
        }
        causes
    }

    pub(super) fn hides_held_case(&self, cause: &CaseCause) -> bool {
        cause.kind != CaseKind::Held && !self.casework.handling(cause.kind).is_closed(cause)
    }

    /// Every cause, including one that is a case only after more time, such as a refund that has
    /// been pending for a day.
    pub(super) fn causes_present_and_coming(&self) -> Vec<CaseCause> {
        let account = self.account();
        CaseKind::ALL.iter().filter_map(|kind| self.cause_by(account, *kind)).collect()
    }

    pub(super) fn cause(&self, kind: CaseKind) -> Option<CaseCause> {
        self.cause_by(self.account(), kind)
    }

    fn cause_by(&self, account: Account, kind: CaseKind) -> Option<CaseCause> {
        let facts = self.facts_of(account, kind);
        (!facts.is_empty()).then(|| CaseCause {
            kind,
            facts,
            heard_at: self.casework.heard_at(kind),
        })
    }

    /// Notes the time of this delivery on each case that it has opened, if the case's facts are
    /// older. Example: a refund failed in May, and its replacement is cancelled today. The case
    /// then dates from today.
    pub(crate) fn note_news_for_cases(&mut self, before: &Self, news_at: Time) {
        for cause in self.causes_present_and_coming() {
            let opens_by_waiting = cause.facts.iter().any(|fact| !fact.grace.is_zero());
            if opens_by_waiting || cause.news_at() >= news_at {
                continue;
            }
            let known = before.cause(cause.kind).map(|known| known.first_fingerprints());
            if !known.unwrap_or_default().cover(&cause.first_fingerprints()) {
                self.casework.note_news(cause.kind, news_at);
            }
        }
    }

    /// Whether the facts give it a case of this kind, leaving aside the time that one must last.
    pub(crate) fn has_cause_for(&self, kind: CaseKind) -> bool {
        self.cause(kind).is_some()
    }

    /// The most that a case of this kind could cost the merchant or the customer.
    pub(crate) fn money_at_risk(&self, kind: CaseKind) -> Money {
        let account = self.account();
        match kind {
            CaseKind::Overpaid => account.excess,
            CaseKind::RefundFailed => {
                self.refunds_not_received().iter().filter_map(|(_, refund)| refund.amount).sum()
            }
            CaseKind::RefundSlow => account.pending,
            CaseKind::Chargeback
            | CaseKind::PaidTwice
            | CaseKind::InstallmentRejected
            | CaseKind::Held
            | CaseKind::Unmatched
            | CaseKind::Unreadable
            | CaseKind::Newer(_) => account.gross,
        }
    }

    fn facts_of(&self, account: Account, kind: CaseKind) -> Vec<CauseFact> {
        // An unmatched delivery has only its own case. One delivery does not show what else is
        // wrong with its order.
        if let Some(unmatched) = &self.casework.unmatched {
            let is_open = kind == CaseKind::Unmatched && !unmatched.has_found_order;
            let words = say("fact-in-codes").with("codes", &unmatched.reported);
            return Vec::from_iter(
                is_open.then(|| CauseFact::new(unmatched.reported.clone(), words, unmatched.since)),
            );
        }
        match kind {
            CaseKind::Chargeback if account.is_charged_back() => Vec::new(),
            CaseKind::Chargeback => Vec::from_iter(self.dispute_fact()),
            CaseKind::Overpaid => self.overpaid_facts(account),
            CaseKind::PaidTwice => self.paid_twice_facts(),
            CaseKind::RefundFailed | CaseKind::InstallmentRejected
                if account.payment.is_undone() =>
            {
                Vec::new()
            }
            CaseKind::RefundFailed => self.failed_refund_facts(),
            CaseKind::InstallmentRejected => self.rejection_facts(),
            CaseKind::RefundSlow => self.slow_refund_facts(),
            CaseKind::Held if self.has_shipped() => Vec::new(),
            CaseKind::Held => Vec::from_iter(self.waiting_fact().or(self.blocked_fact(account))),
            CaseKind::Unreadable => self.unreadable_facts(),
            CaseKind::Unmatched | CaseKind::Newer(_) => Vec::new(),
        }
    }

    /// For a dispute that is open, or was lost.
    fn dispute_fact(&self) -> Option<CauseFact> {
        let status = self.disputed_status.as_ref().filter(|_| self.is_disputed())?;
        let words = say("fact-dispute").with("status", code_in_words(status));
        let fact = CauseFact::new(
            format!("dispute {status}"),
            words,
            self.disputed_status_since.unwrap_or_default(),
        );
        let mut fact = fact.of_status(self.dispute_reported_at(), self.dispute_contradicted_at());
        // Unlike a refund, a dispute is also contradicted by a status that is not final.
        fact.is_reversal = self.was_dispute_decided_otherwise();
        fact.lasts_since = self.dispute_spells().last().map(|spell| spell.since);
        Some(fact)
    }

    fn overpaid_facts(&self, account: Account) -> Vec<CauseFact> {
        if !account.is_overpaid() {
            return Vec::new();
        }
        let total = account.paid.unwrap_or_default();
        let mut payouts: Vec<(CauseFact, Money)> =
            Vec::from_iter(self.dispute_fact().map(|fact| (fact, total)));
        for (id, refund) in self.refunds.iter().filter(|(_, refund)| refund.is_live()) {
            let fact = fact_of_refund(id, refund, refund.first_seen_at);
            payouts.push((
                fact.of_status(refund.reported_at(), refund.contradicted_at),
                refund.amount.unwrap_or_default(),
            ));
        }
        let unexplained = account.returned_without_record;
        if !unexplained.is_zero() {
            let amount = self.in_currency(unexplained);
            let words = say("fact-refund-without-record").with("amount", &amount);
            let (fingerprint, since) =
                (format!("{amount} refunded with no record"), self.returned_without_record_since());
            payouts.push((CauseFact::new(fingerprint, words, since), unexplained));
        }

        // The trouble began with the payout that took the sum past the total.
        payouts.sort_by_key(|(fact, _)| fact.since);
        let (mut sum, mut began_at) = (Money::default(), Time::default());
        for (fact, amount) in &payouts {
            if sum <= total {
                began_at = fact.since;
            }
            sum = sum + *amount;
        }
        let mut facts: Vec<CauseFact> = payouts.into_iter().map(|(fact, _)| fact).collect();
        facts.iter_mut().for_each(|fact| fact.since = fact.since.max(began_at));
        facts
    }

    fn paid_twice_facts(&self) -> Vec<CauseFact> {
        self.open_earlier_payments()
            .map(|id| {
                CauseFact::new(
                    format!("first paid as order {id}"),
                    say("fact-first-payment").with("id", id),
                    self.paid_at().unwrap_or_default(),
                )
            })
            .collect()
    }

    fn failed_refund_facts(&self) -> Vec<CauseFact> {
        let mut facts = Vec::new();
        for (id, refund) in self.refunds_not_received() {
            // A person may have closed the case by sending a new refund, which was then cancelled.
            let cancelled_tries = self.cancelled_tries_at(refund);
            let last_cancelled_at =
                cancelled_tries.iter().filter_map(|other| other.status_since).max();
            let fact =
                fact_of_refund(id, refund, refund.status_since.unwrap_or(refund.first_seen_at));
            facts.push(
                fact.of_status(refund.reported_at(), refund.contradicted_at)
                    .in_episode(cancelled_tries.len() as i64, last_cancelled_at),
            );
        }
        facts
    }

    fn rejection_facts(&self) -> Vec<CauseFact> {
        let is_cleared =
            matches!(self.financing(), Financing::Approved | Financing::PaidAnotherWay);
        if is_cleared || self.overruled == Some(Overruled::Released) {
            return Vec::new();
        }
        let mut facts = Vec::new();
        for (id, tracker) in self.installments.iter().filter(|(_, tracker)| tracker.is_rejected()) {
            let words = match tracker.current_message() {
                Some(reason) => say("fact-request-with-reason").with("reason", reason),
                None => say("fact-request"),
            };
            let fact = CauseFact::new(
                format!("request {id}"),
                words.with("id", id),
                tracker.status_since.unwrap_or_default(),
            );
            facts.push(fact.of_status(tracker.reported_at(), tracker.contradicted_at));
        }
        facts
    }

    fn slow_refund_facts(&self) -> Vec<CauseFact> {
        let pending = self.refunds_in(RefundStatus::Pending);
        pending
            .map(|(id, refund)| {
                fact_of_refund(id, refund, refund.first_seen_at).after(REFUND_IS_SLOW_AFTER)
            })
            .collect()
    }

    fn unreadable_facts(&self) -> Vec<CauseFact> {
        let mut facts = Vec::new();
        for report in self.reports_in_doubt() {
            let words = match (report.what.part, &report.what.id) {
                (OrderPart::Refund, Some(id)) => say("fact-refund").with("id", id),
                (OrderPart::Installment, Some(id)) => say("fact-request").with("id", id),
                (part, _) => part.in_words(),
            };
            facts.push(CauseFact::new(report.fingerprint(), words, report.first_at));
        }
        facts
    }

    /// Whether it has an `unreadable` case that nobody has closed.
    pub(super) fn has_open_unreadable_case(&self) -> bool {
        let handling = self.casework.handling(CaseKind::Unreadable);
        self.cause(CaseKind::Unreadable).is_some_and(|cause| !handling.is_closed(&cause))
    }

    fn waiting_fact(&self) -> Option<CauseFact> {
        let since = self.waiting_since()?;
        let reason = self.fulfillment_reason?;
        let mut fact = match self.casework.held_by_person_since() {
            Some(held_at) => CauseFact::new(
                format!("held by a person {held_at}"),
                say("fact-held-by-person"),
                since,
            ),
            None => CauseFact::new(reason.to_string(), reason.title(), since),
        };
        if let Some(status) = &self.amwal_installment_status {
            fact.words.push(say("fact-amwals-installment-status").with("status", status));
        }
        Some(fact.after(WAIT_IS_TOO_LONG_AFTER))
    }

    /// For a rejection whose case was closed with neither a release nor a refund. Without a case,
    /// the customer would have paid for goods that are in no list.
    fn blocked_fact(&self, account: Account) -> Option<CauseFact> {
        if !self.keeps_money_for_blocked_goods(account) {
            return None;
        }
        let closed_at = self.casework.handling(CaseKind::InstallmentRejected).closed_at?;
        let fingerprint = format!("blocked after closing at {closed_at}");
        let fact = CauseFact::new(fingerprint, say("case-installment-rejected"), closed_at);
        Some(fact.after(WAIT_IS_TOO_LONG_AFTER))
    }

    fn keeps_money_for_blocked_goods(&self, account: Account) -> bool {
        self.fulfillment_reason == Some(FulfillmentReason::InstallmentRejected)
            && account.is_paid
            && account.payment != PaymentState::BeingReturned
            && !self.has_a_ready_payment()
            && !self.has_shipped()
    }

    /// What a person must know if the rejection's case is closed, though the customer has neither the
    /// goods nor the money.
    pub fn warning_of_unsettled_rejection(&self) -> Option<&'static str> {
        let kind = CaseKind::InstallmentRejected;
        let is_closed = self.casework.handling(kind).is_closed(&self.cause(kind)?);
        (is_closed && self.keeps_money_for_blocked_goods(self.account()))
            .then(|| say("warning-unsettled-rejection").as_str())
    }
}

fn fact_of_refund(id: &str, refund: &Refund, since: Time) -> CauseFact {
    let mut fact = CauseFact::new(format!("refund {id}"), say("fact-refund").with("id", id), since);
    fact.rrn = refund.rrn.clone();
    fact
}

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn which_cases_the_facts_open_and_end() {
        for (steps, kinds) in [
            ("paid; wait 100d",                             ""),
            ("dispute PENDING; wait 1000d",                 "chargeback"),
            ("dispute UNDER_REVIEW",                        "chargeback"),
            ("dispute PENDING; dispute RESOLVED",           ""),
            ("dispute PENDING; dispute LOST",               ""),
            ("refund a R 200, b P 100",                     "overpaid"),
            ("refund a R 50; dispute PENDING",              "chargeback overpaid"),
            ("refund a R 50; dispute LOST",                 "overpaid"),
            ("refund a R 200, b P 100; refund b C 100",     ""),
            ("refund a F 80",                               "refund_failed"),
            ("refund a R 80; refund a C 80",                "refund_failed"),
            ("refund a P 80; refund a C 80",                ""),
            ("refund a F 80; refund a R 80",                ""),
            ("refund a F 80; refund b P 80",                ""),
            ("refund a F 80; refund b P 80; refund b C 80", "refund_failed"),
            ("refund a F 80, b P 80",                       "refund_failed"),
            ("refund a F 80; dispute LOST",                 ""),
            ("bank R",                                      "installment_rejected"),
            ("bank R; bank t2 P",                           "installment_rejected"),
            ("bank R; bank t2 A",                           ""),
            ("bank R; paid",                                ""),
            ("bank R; refund a R 250",                      ""),
            // These open with no further delivery.
            ("refund a P 1; wait 239h",                     ""),
            ("refund a P 1; wait 241h",                     "refund_slow"),
            ("paid payment_option=Installment; wait 119h",  ""),
            ("paid payment_option=Installment; wait 121h",  "held"),
            ("paid; hold; wait 6d",                         "held"),
            ("created; wait 6d",                            ""),
            // A rejection ends with a release or a refund. Closing its case does neither.
            ("bank R; release; wait 6d",                    ""),
            ("bank R; release; refund a P 1",               "installment_rejected"),
            ("bank R; wait 9d; close installment_rejected; wait 119h", "installment_rejected"),
            ("bank R; wait 9d; close installment_rejected; wait 121h", "installment_rejected held"),
            ("bank R; refund a P 250; close installment_rejected; wait 6d",     "installment_rejected"),
            ("bank R; refund a P 250; close installment_rejected; refund a C 250; wait 6d", "installment_rejected held"),
            ("bank R; refund a R 100; close installment_rejected; wait 6d",     "installment_rejected held"),
            ("bank R status=pending; close installment_rejected; wait 6d",      "installment_rejected"),
            // Goods that have left are not held.
            ("paid; ship; bank R; close installment_rejected; wait 6d",         "installment_rejected"),
            ("paid; ship; refund a F 250; close refund_failed; wait 6d",        "refund_failed"),
            // `held` is left out beside any other case that is open.
            ("dispute PENDING; wait 6d",                    "chargeback"),
            ("dispute PENDING; close chargeback; wait 6d",  "chargeback held"),
        ] {
            let cases = Story::told(steps).cases();
            assert_eq!(Vec::from_iter(cases.iter().map(|case| case.kind.to_string())).join(" "), kinds, "{steps}");
        }
    }
}
