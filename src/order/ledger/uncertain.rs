//! Movements that may have no row, two rows, or a row in the wrong month.

use std::collections::BTreeSet;

use super::{Doubt, DoubtKind, Movement, MovementKind, Posting};
use crate::{
    amwal::DisputeStatus,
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
        let lacks_an_id = self.refunds.iter().any(|(id, refund)| !refund.has_own_id(id));
        for (id, refund) in &self.refunds {
            let Some(earliest) = refund.first_refunded_at() else { continue };
            let mut latest = refund.status_since.unwrap_or(earliest);
            if refund.amount.is_none() {
                let detail =
                    format!("Refund {id} was completed, and has no amount that can be read.");
                let doubt = Doubt::new(DoubtKind::RefundNoAmount, None, detail);
                uncertain.push(UncertainMovement { doubt, earliest, latest });
            }
            if !lacks_an_id {
                continue;
            }
            let copies = Vec::from_iter(self.possible_copies_of(id, refund));
            if !refund.has_own_id(id) || !copies.is_empty() {
                latest = copies.iter().filter_map(|copy| copy.status_since).fold(latest, Time::max);
                let detail = format!(
                    "Refund {id} may be counted twice, since Amwal has reported a refund without an id."
                );
                let doubt = Doubt::new(DoubtKind::RefundNoId, going_back(refund.amount), detail);
                uncertain.push(UncertainMovement { doubt, earliest, latest });
            }
        }
        if let Some(earliest) = self.evidence.disputes_stated.of(&DisputeStatus::Lost)
            && self.account().gross.is_zero()
        {
            let detail = "A chargeback was lost, and Amwal has given no amount for the order.";
            let doubt = Doubt::new(DoubtKind::ChargebackNoAmount, None, detail);
            let latest = self.disputed_status_since.unwrap_or(earliest);
            uncertain.push(UncertainMovement { doubt, earliest, latest });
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
                undated.extend(self.if_undated(
                    &format!("Refund {id}"),
                    refund.amount,
                    refund.first_seen_at,
                    time,
                ));
            }
        }
        if !account.returned_without_record.is_zero() {
            let (amount, time) =
                (account.returned_without_record, self.returned_without_record_since());
            undated.extend(self.if_undated("A refund", Some(amount), time, time));
        }
        let stated = &self.evidence.disputes_stated;
        if let Some((first_lost_at, first_seen_at)) =
            stated.of(&DisputeStatus::Lost).zip(stated.earliest())
        {
            for time in
                BTreeSet::from_iter([first_lost_at].into_iter().chain(self.disputed_status_since))
            {
                undated.extend(self.if_undated(
                    "The chargeback",
                    Some(account.gross),
                    first_seen_at,
                    time,
                ));
            }
        }
        undated
    }

    /// For a refund or a chargeback that was first seen at one time, and reached a status at another.
    fn if_undated(
        &self,
        what: &str,
        amount: Option<Money>,
        first_seen_at: Time,
        reported_at: Time,
    ) -> Option<UncertainMovement> {
        let was_final_at_first_sight = first_seen_at == reported_at;
        let was_order_heard_of_late = self.first_event_at > Some(self.date().plus(DAY));
        let why = if self.has_reply_of(reported_at) {
            "was found only by reconciling"
        } else if was_final_at_first_sight && was_order_heard_of_late {
            "was final already when it was first reported"
        } else {
            return None;
        };
        let earliest =
            if was_final_at_first_sight { self.date().min(reported_at) } else { first_seen_at };
        let detail = format!(
            "{what} {why}, and is booked on {}. It may be as old as {}.",
            reported_at.in_riyadh().date(),
            earliest.in_riyadh().date()
        );
        let doubt = Doubt::new(DoubtKind::DateUnknown, going_back(amount), detail);
        Some(UncertainMovement { doubt, earliest, latest: reported_at })
    }

    /// For a row that was booked while the order's amount was not known, if it is known now.
    pub(crate) fn doubt_about_empty_row(&self, movement: &Movement) -> Option<Doubt> {
        let gross = SignedMoney::from(self.account().gross);
        let (kind, amount) = match movement.kind {
            MovementKind::Payment => (DoubtKind::NoTotal, gross),
            MovementKind::Chargeback => (DoubtKind::ChargebackNoAmount, -gross),
            _ => return None,
        };
        let detail = format!(
            "This {} has no amount in its row. Amwal gave the total of {gross} later.",
            movement.kind
        );
        let was_not_known =
            movement.amounts.gross == SignedMoney::ZERO && gross != SignedMoney::ZERO;
        was_not_known.then(|| Doubt::new(kind, Some(amount), detail))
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
            MovementKind::Adjustment if movement.amounts.gross != SignedMoney::ZERO => {
                ("it changes the total of an order that was made", self.date())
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
