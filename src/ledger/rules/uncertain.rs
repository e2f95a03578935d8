//! Movements that may have no row, two rows, or a row in the wrong month.

use std::collections::BTreeSet;

use super::{Doubt, DoubtKind, Movement, MovementKind, Posting};
use crate::{
    amwal::{DisputeStatus, OrderStatus},
    order::Order,
    values::{
        money::{Money, SignedMoney},
        time::{DAY, Time},
    },
    words::{Message, say},
};

/// A doubt, and the time within which its movement truly lies.
pub(crate) struct UncertainMovement {
    kind: DoubtKind,
    /// What goes back.
    amount: Option<Money>,
    detail: Message,
    pub earliest: Time,
    pub latest: Time,
}

impl UncertainMovement {
    pub fn into_doubt(self) -> Doubt {
        Doubt::new(self.kind, self.amount.map(|amount| -SignedMoney::from(amount)), self.detail)
    }
}

impl Order {
    /// The order's uncertain movements. The statement of each period that overlaps one of them
    /// names the order.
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
                let (kind, detail) =
                    (DoubtKind::RefundNoAmount, say("check-refund-no-amount").with("id", id));
                uncertain.push(UncertainMovement { kind, amount: None, detail, earliest, latest });
            }
            if !lacks_an_id {
                continue;
            }
            let copies = Vec::from_iter(self.possible_copies_of(id, refund));
            if !refund.has_own_id(id) || !copies.is_empty() {
                latest = copies.iter().filter_map(|copy| copy.status_since).fold(latest, Time::max);
                let (kind, detail) =
                    (DoubtKind::RefundNoId, say("check-refund-no-id").with("id", id));
                uncertain.push(UncertainMovement {
                    kind,
                    amount: refund.amount,
                    detail,
                    earliest,
                    latest,
                });
            }
        }
        if let Some(earliest) = self.evidence.disputes_stated.of(&DisputeStatus::Lost)
            && self.account().gross.is_zero()
        {
            let (kind, detail) = (DoubtKind::ChargebackNoAmount, say("check-chargeback-no-amount"));
            let latest = self.disputed_status_since.unwrap_or(earliest);
            uncertain.push(UncertainMovement { kind, amount: None, detail, earliest, latest });
        }
        if self.status == Some(OrderStatus::PartiallyRefunded)
            && self.refunds.is_empty()
            && self.returned_total.is_zero()
        {
            let (kind, detail) = (DoubtKind::RefundNoAmount, say("check-refund-in-status-alone"));
            let latest = self.returned_without_record_since();
            uncertain.push(UncertainMovement {
                kind,
                amount: None,
                detail,
                earliest: self.date().min(latest),
                latest,
            });
        }
        uncertain
    }

    /// Amwal gives no time for a refund or a chargeback, so only a webhook about it shows when it
    /// was. These are the ones that were first heard of in some other way.
    fn undated_movements(&self) -> Vec<UncertainMovement> {
        let (account, mut undated) = (self.account(), Vec::new());
        for refund in self.refunds.values() {
            let Some(first_refunded_at) = refund.first_refunded_at() else { continue };
            for time in
                BTreeSet::from_iter([first_refunded_at].into_iter().chain(refund.status_since))
            {
                undated.extend(self.if_undated(
                    MovementKind::Refund,
                    refund.amount,
                    refund.first_seen_at,
                    time,
                ));
            }
        }
        if !account.returned_without_record.is_zero() {
            let (amount, time) =
                (account.returned_without_record, self.returned_without_record_since());
            undated.extend(self.if_undated(MovementKind::Refund, Some(amount), time, time));
        }
        let stated = &self.evidence.disputes_stated;
        if let Some((first_lost_at, first_seen_at)) =
            stated.of(&DisputeStatus::Lost).zip(stated.earliest())
        {
            for time in
                BTreeSet::from_iter([first_lost_at].into_iter().chain(self.disputed_status_since))
            {
                undated.extend(self.if_undated(
                    MovementKind::Chargeback,
                    Some(account.gross),
                    first_seen_at,
                    time,
                ));
            }
        }
        undated.extend(self.undated_opening_of_dispute());
        undated
    }

    /// A dispute that was found by asking Amwal may have been open at the end of any month since the
    /// order was made.
    fn undated_opening_of_dispute(&self) -> Option<UncertainMovement> {
        let found_at = self.dispute_spells().first()?.since;
        let earliest = self.date().min(found_at);
        let detail = say("check-dispute-found-by-reconciling")
            .with("found", found_at.in_riyadh().date())
            .with("earliest", earliest.in_riyadh().date());
        self.has_reply_of(found_at).then(|| UncertainMovement {
            kind: DoubtKind::DateUnknown,
            amount: Some(self.account().gross),
            detail,
            earliest,
            latest: found_at,
        })
    }

    /// For a refund or a chargeback that was first seen at one time, and reached a status at another.
    fn if_undated(
        &self,
        movement: MovementKind,
        amount: Option<Money>,
        first_seen_at: Time,
        reported_at: Time,
    ) -> Option<UncertainMovement> {
        let was_final_at_first_sight = first_seen_at == reported_at;
        let was_order_heard_of_late = self.first_event_at > Some(self.date().plus(DAY));
        let why = if self.has_reply_of(reported_at) {
            say("check-found-by-reconciling")
        } else if was_final_at_first_sight && was_order_heard_of_late {
            say("check-final-at-first-sight")
        } else {
            return None;
        };
        let earliest =
            if was_final_at_first_sight { self.date().min(reported_at) } else { first_seen_at };
        let detail = why
            .with("kind", movement)
            .with("booked", reported_at.in_riyadh().date())
            .with("earliest", earliest.in_riyadh().date());
        Some(UncertainMovement {
            kind: DoubtKind::DateUnknown,
            amount,
            detail,
            earliest,
            latest: reported_at,
        })
    }

    /// For a row that was booked while the order's amount was not known, if it is known now.
    pub(crate) fn doubt_about_empty_row(&self, movement: &Movement) -> Option<Doubt> {
        let gross = SignedMoney::from(self.account().gross);
        let (kind, amount) = match movement.kind {
            MovementKind::Payment => (DoubtKind::NoTotal, gross),
            MovementKind::Chargeback => (DoubtKind::ChargebackNoAmount, -gross),
            _ => return None,
        };
        let detail =
            say("check-row-without-amount").with("kind", movement.kind).with("gross", gross);
        let was_not_known =
            movement.amounts.gross == SignedMoney::ZERO && gross != SignedMoney::ZERO;
        was_not_known.then(|| Doubt::new(kind, Some(amount), detail))
    }

    /// Amwal's `refunded_amount` counts pending refunds too. So a row that was booked from that sum
    /// alone may be a refund that was still pending. That is reported if a record has turned up
    /// since, or if a record lacks its amount.
    pub(crate) fn doubt_about_row_without_record(&self, movement: &Movement) -> Option<Doubt> {
        let is_refund =
            matches!(movement.kind, MovementKind::Refund | MovementKind::RefundReversed);
        if !is_refund || movement.refund_id.is_some() {
            return None;
        }
        let still_without_record = SignedMoney::from(self.account().returned_without_record);
        let is_overtaken = movement.kind == MovementKind::RefundReversed
            || still_without_record < -movement.amounts.gross;
        let lacks_an_amount = self.refunds.values().any(|refund| refund.amount.is_none());
        let detail = say("check-row-without-record").with("kind", movement.kind);
        (is_overtaken || lacks_an_amount)
            .then(|| Doubt::new(DoubtKind::RefundNoAmount, Some(movement.amounts.gross), detail))
    }

    /// A row keeps its date, even when a later delivery shows that its movement was earlier.
    pub(crate) fn doubt_about_month(
        &self,
        posting: &Posting,
        movement: &Movement,
    ) -> Option<Doubt> {
        let (what, earlier) = match movement.kind {
            MovementKind::Payment => (
                say("check-order-made-earlier"),
                self.created_at.filter(|made| posting.date > made.plus(DAY))?,
            ),
            MovementKind::Refund | MovementKind::RefundReversed => {
                let since = match &movement.refund_id {
                    Some(id) => self.refunds.get(id)?.status_since?,
                    None => self.returned_without_record_since(),
                };
                (say("check-reported-earlier"), since)
            }
            MovementKind::Chargeback | MovementKind::ChargebackReversed => {
                (say("check-reported-earlier"), self.disputed_status_since?)
            }
            MovementKind::Adjustment if movement.amounts.gross != SignedMoney::ZERO => {
                (say("check-order-made-earlier"), self.date())
            }
            MovementKind::Adjustment | MovementKind::Newer(_) => return None,
        };
        let (booked_on, earlier_on) = (posting.date.in_riyadh().date(), earlier.in_riyadh().date());
        let detail =
            what.with("kind", movement.kind).with("booked", booked_on).with("earlier", earlier_on);
        let doubt = Doubt::new(DoubtKind::OtherMonth, Some(movement.amounts.gross), detail);
        (earlier_on < booked_on.first_of_month()).then_some(doubt)
    }
}
