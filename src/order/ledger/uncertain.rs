//! Movements that may have no row, two rows, or a row in the wrong month.

use std::collections::BTreeSet;

use super::{Doubt, DoubtKind, Movement, MovementKind, Posting};
use crate::{
    amwal::{DisputeStatus, RefundStatus},
    order::Order,
    values::{
        money::{Money, SignedMoney},
        time::{DAY, Time},
    },
};

/// A doubt, and the time within which its movement truly lies.
pub(crate) struct UncertainMovement {
    pub doubt: Doubt,
    pub earliest: Time,
    pub latest: Time,
}

impl UncertainMovement {
    fn at(time: Time, doubt: Doubt) -> Self {
        Self { doubt, earliest: time, latest: time }
    }
}

fn going_back(amount: Option<Money>) -> Option<SignedMoney> {
    amount.map(|amount| -SignedMoney::from(amount))
}

impl Order {
    /// Every period that overlaps one of these names the order.
    pub(crate) fn uncertain_movements(&self) -> Vec<UncertainMovement> {
        let mut uncertain = self.movements_that_lack_a_field();
        uncertain.extend(self.undated_movements());
        uncertain
    }

    fn movements_that_lack_a_field(&self) -> Vec<UncertainMovement> {
        let mut uncertain = Vec::new();
        for (id, refund) in self.refunds_in(RefundStatus::Refunded) {
            let time = refund.status_since.unwrap_or(refund.first_seen_at);
            if !refund.has_own_id(id) {
                let detail = format!("Amwal gave refund {id} no id, so it may be counted twice.");
                let doubt = Doubt::new(DoubtKind::RefundNoId, going_back(refund.amount), detail);
                uncertain.push(UncertainMovement::at(time, doubt));
            }
            if refund.amount.is_none() {
                let detail =
                    format!("Refund {id} is completed, and has no amount that can be read.");
                uncertain.push(UncertainMovement::at(
                    time,
                    Doubt::new(DoubtKind::RefundNoAmount, None, detail),
                ));
            }
        }
        let account = self.account();
        if account.is_charged_back() && account.gross.is_zero() {
            let detail = "A chargeback was lost, and Amwal has given no amount for the order.";
            let doubt = Doubt::new(DoubtKind::ChargebackNoAmount, None, detail);
            uncertain
                .push(UncertainMovement::at(self.disputed_status_since.unwrap_or_default(), doubt));
        }
        uncertain
    }

    /// Amwal gives no time for a refund or a chargeback. Only its own webhook shows when it was.
    fn undated_movements(&self) -> Vec<UncertainMovement> {
        let (account, mut undated) = (self.account(), Vec::new());
        for (id, refund) in &self.refunds {
            let Some(first_refunded_at) = refund.first_refunded_at() else { continue };
            for time in
                BTreeSet::from_iter([first_refunded_at].into_iter().chain(refund.status_since))
            {
                let not_before =
                    if refund.first_seen_at < time { refund.first_seen_at } else { self.date() };
                undated.extend(self.if_undated(
                    &format!("Refund {id}"),
                    refund.amount,
                    not_before,
                    time,
                ));
            }
        }
        if !account.returned_without_record.is_zero() {
            let (amount, time) =
                (account.returned_without_record, self.returned_without_record_since());
            undated.extend(self.if_undated("A refund", Some(amount), self.date(), time));
        }
        if let Some(first_lost_at) = self.evidence.disputes_stated.of(&DisputeStatus::Lost) {
            for time in
                BTreeSet::from_iter([first_lost_at].into_iter().chain(self.disputed_status_since))
            {
                undated.extend(self.if_undated(
                    "The chargeback",
                    Some(account.gross),
                    self.date(),
                    time,
                ));
            }
        }
        undated
    }

    fn if_undated(
        &self,
        what: &str,
        amount: Option<Money>,
        not_before: Time,
        booked_under: Time,
    ) -> Option<UncertainMovement> {
        let is_first_report = self.first_event_at == Some(booked_under);
        let why = if self.has_reply_of(booked_under) {
            "was found only by reconciling"
        } else if is_first_report && booked_under > self.date().plus(DAY) {
            "was final already when the order was first heard of"
        } else {
            return None;
        };
        let earliest = not_before.min(booked_under);
        let detail = format!(
            "{what} {why}, and is booked on {}. It may be as old as {}.",
            booked_under.in_riyadh().date(),
            earliest.in_riyadh().date()
        );
        let doubt = Doubt::new(DoubtKind::DateUnknown, going_back(amount), detail);
        Some(UncertainMovement { doubt, earliest, latest: booked_under })
    }

    /// A row keeps its date, even when a later delivery shows that its movement was earlier.
    pub(crate) fn doubt_about_month(
        &self,
        posting: &Posting,
        movement: &Movement,
    ) -> Option<Doubt> {
        let (what, earlier) = match movement.kind {
            MovementKind::Payment => (
                "its order was made",
                self.created_at.filter(|made| posting.date > made.plus(DAY))?,
            ),
            MovementKind::Refund | MovementKind::RefundReversed => {
                let since = match &movement.refund_id {
                    Some(id) => self.refunds.get(id)?.status_since?,
                    None => self.returned_without_record_since(),
                };
                ("an older delivery reports it", since)
            }
            MovementKind::Chargeback | MovementKind::ChargebackReversed => {
                ("an older delivery reports it", self.disputed_status_since?)
            }
            MovementKind::Adjustment | MovementKind::Newer(_) => return None,
        };
        let (booked_on, earlier_on) = (posting.date.in_riyadh().date(), earlier.in_riyadh().date());
        let detail =
            format!("This {} is booked on {booked_on}, but {what} on {earlier_on}.", movement.kind);
        let doubt = Doubt::new(DoubtKind::OtherMonth, Some(movement.amounts.gross), detail);
        (earlier_on < booked_on.first_of_month()).then_some(doubt)
    }
}
