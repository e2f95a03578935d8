//! The one account of an order's money.
//!
//! The decision, the cases, the advice, the ledger and the exports all read an [`Account`]. None of
//! them works out for itself whether an order is paid, or how much of it has gone back.

use serde::{Deserialize, Serialize};

use super::{Order, Refund};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, OrderStatus, RefundStatus},
    values::{money::Money, time::Time},
};

/// Three refunds of 83.33 are one halala short of 250.00, and Amwal calls that order refunded.
const ROUNDING: Money = Money::halalas(5);

/// Where an order's money stands.
#[derive(Clone, Copy)]
pub(crate) struct Account {
    /// The status is a paid one. A bank's approval counts too, unless the status denies a payment.
    pub is_paid: bool,
    /// What the sale came to: the total, or else `payment_amount`.
    pub price: Option<Money>,
    /// The price, or `payment_amount` where that is less. No more than this can go back.
    pub paid: Option<Money>,
    /// What the ledger books: the price, or else Amwal's `amount`, or else zero.
    pub gross: Money,
    /// The refunds in R, plus `returned_without_record`.
    pub returned: Money,
    /// What Amwal has reported as refunded, and no refund record explains.
    pub returned_without_record: Money,
    /// The refunds in P.
    pub pending: Money,
    /// Whether the refunds that are completed or still owed may add up to all that was paid.
    pub is_all_promised: bool,
    /// By how much the refunds and a chargeback together come to more than was paid.
    pub excess: Money,
    pub payment: PaymentState,
}

/// What has become of a payment. It is stored in an order's `duplicate_payments`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PaymentState {
    Stands,
    /// Refunds in P and R cover it.
    BeingReturned,
    /// The payment has an open chargeback. A value that only a newer release knows is also read as
    /// this, since no refund is suggested beside it.
    #[default]
    Disputed,
    Returned,
    ChargedBack,
}

impl PaymentState {
    /// Whether the customer has all of their money back, one way or the other.
    pub fn is_undone(self) -> bool {
        matches!(self, Self::Returned | Self::ChargedBack)
    }
}

impl Account {
    /// The most that one more refund could give back. `None` if the amount paid is not known.
    pub fn left_to_refund(self) -> Option<Money> {
        Some(self.paid?.less(self.returned + self.pending))
    }

    pub fn is_overpaid(self) -> bool {
        !self.excess.is_zero()
    }

    pub fn is_charged_back(self) -> bool {
        self.payment == PaymentState::ChargedBack
    }
}

impl Order {
    pub(crate) fn account(&self) -> Account {
        let price = self.total_amount.or(self.payment_amount);
        let paid = [price, self.payment_amount].into_iter().flatten().min();
        let gross = price.or(self.amount).unwrap_or_default();

        let says_refunded = self.status == Some(OrderStatus::Refunded);
        let knows_refund_amounts = self.knows_a_refund_amount();
        // A status of `refunded` that comes with no amount at all means the whole total.
        let returned_without_record =
            if says_refunded && !knows_refund_amounts { gross } else { self.unexplained_refunds() };
        let returned = self.sum_of(RefundStatus::Refunded) + returned_without_record;
        let pending = self.sum_of(RefundStatus::Pending);
        let owed = self.refunds_owed().filter_map(|refund| refund.amount).sum();
        let promised = (returned + owed).max(self.evidence.latest_refunded.unwrap_or_default());

        let covers_payment = |amount: Money| {
            let Some(shortfall) = paid.map(|paid| paid.less(amount)) else { return false };
            !amount.is_zero() && (shortfall.is_zero() || (says_refunded && shortfall < ROUNDING))
        };
        let can_compare = paid.is_some() && knows_refund_amounts;
        let is_all_returned = if can_compare { covers_payment(returned) } else { says_refunded };

        let payment = if self.disputed_status == Some(DisputeStatus::Lost) {
            PaymentState::ChargedBack
        } else if is_all_returned {
            PaymentState::Returned
        } else if self.is_disputed() {
            PaymentState::Disputed
        } else if covers_payment(returned + pending) {
            PaymentState::BeingReturned
        } else {
            PaymentState::Stands
        };
        let excess = match paid {
            _ if self.is_disputed() => returned + pending,
            Some(paid) if knows_refund_amounts => (returned + pending).less(paid),
            _ => Money::default(),
        };
        Account {
            is_paid: self.is_paid_or_approved()
                && !self.status.as_ref().is_some_and(OrderStatus::is_unpaid),
            price,
            paid,
            gross,
            returned,
            returned_without_record,
            pending,
            is_all_promised: covers_payment(promised) || self.has_refund_of_unknown_size(),
            excess,
            payment,
        }
    }

    /// Whether Amwal or the bank has said yes. Such an order needs a person if it goes on waiting,
    /// even where its status says that the payment is not complete.
    pub(crate) fn is_paid_or_approved(&self) -> bool {
        self.status.as_ref().is_some_and(OrderStatus::is_paid)
            || self.installment_status == Some(InstallmentStatus::Approved)
    }

    /// The first sign of the payment that the order remembers.
    pub(crate) fn paid_at(&self) -> Option<Time> {
        let evidence = &self.evidence;
        let first_refund = self.refunds.values().map(|refund| refund.first_seen_at).min();
        let last_status = self.ranks.status.map(|rank| rank.stamp.time);
        let signs =
            [evidence.first_paid_at, evidence.first_plain_payment_at, evidence.first_sign_at];
        signs
            .into_iter()
            .chain([evidence.payment_sent_at, first_refund, last_status])
            .flatten()
            .min()
    }

    /// When the customer had all of their money back. `None` if they have not.
    pub(crate) fn undone_at(&self) -> Option<Time> {
        match self.account().payment {
            PaymentState::ChargedBack => self.disputed_status_since,
            PaymentState::Returned => {
                let newest_refund = self.refunds.values().map(|refund| refund.first_seen_at).max();
                newest_refund.or(Some(self.returned_without_record_since()))
            }
            PaymentState::Stands | PaymentState::BeingReturned | PaymentState::Disputed => None,
        }
    }

    /// When Amwal reported the sum, or else the status, that no refund record explains.
    pub(crate) fn returned_without_record_since(&self) -> Time {
        let evidence = &self.evidence;
        let last_sum = evidence.latest_refunded_rank.map(|rank| rank.stamp.time);
        let of_sum =
            evidence.largest_refunded_since.or(last_sum).filter(|_| self.knows_a_refund_amount());
        let of_status = self.ranks.status.map(|rank| rank.stamp.time);
        of_sum.or(of_status).or(self.last_event_at).unwrap_or_default()
    }

    pub(super) fn sum_of(&self, status: RefundStatus) -> Money {
        self.refunds_in(status).filter_map(|(_, refund)| refund.amount).sum()
    }

    /// The refunds that the customer is still waiting for.
    pub(super) fn refunds_owed(&self) -> impl Iterator<Item = &Refund> {
        let replaced = self.replacements();
        let owed = self.refunds.iter().filter(move |(id, refund)| match refund.status {
            Some(RefundStatus::Refunded | RefundStatus::Cancelled) => false,
            Some(RefundStatus::Failed) => !replaced.contains_key(id.as_str()),
            Some(RefundStatus::Pending | RefundStatus::Unknown(_)) | None => true,
        });
        owed.map(|(_, refund)| refund)
    }

    /// The part of Amwal's largest `refunded_amount` for which there is no record in any status.
    fn unexplained_refunds(&self) -> Money {
        let recorded = self.refunds.values().filter_map(|refund| refund.amount).sum();
        self.evidence.largest_refunded.unwrap_or_default().less(recorded)
    }

    /// Whether a refund has no amount, and so may be of the whole total. If Amwal gave a
    /// `refunded_amount`, the size is known from that.
    fn has_refund_of_unknown_size(&self) -> bool {
        if self.evidence.largest_refunded.is_some_and(|sum| !sum.is_zero()) {
            return false;
        }
        let mut without_amount = self.refunds.values().filter(|refund| refund.amount.is_none());
        without_amount.any(|refund| refund.status != Some(RefundStatus::Cancelled))
    }

    fn knows_a_refund_amount(&self) -> bool {
        let amounts = self.refunds.values().filter_map(|refund| refund.amount);
        amounts.chain(self.evidence.largest_refunded).any(|amount| !amount.is_zero())
    }
}

#[cfg(test)]
mod tests {
    use crate::story::Story;

    #[test]
    #[rustfmt::skip]
    fn the_sums() {
        for (steps, expected) in [
            // Paid, gross, returned, of that without a record, pending, left to refund, and excess.
            ("paid",                                       "250 250 0 0 0 250 0"),
            ("paid payment_amount=200",                    "200 250 0 0 0 200 0"),
            ("paid payment_amount=300",                    "250 250 0 0 0 250 0"),
            ("paid total_amount=null payment_amount=200",  "200 200 0 0 0 200 0"),
            ("paid total_amount=null amount=90",           "? 90 0 0 0 ? 0"),
            ("refund a R 100, b P 40, c F 7, d C 3",       "250 250 100 0 40 110 0"),
            ("updated refunded_amount=80",                 "250 250 80 80 0 170 0"),
            ("refund a R 50, b P 10 refunded_amount=80",   "250 250 70 20 10 170 0"),
            ("updated status=refunded",                    "250 250 250 250 0 0 0"),
            ("refund a R 100 status=refunded",             "250 250 100 0 0 150 0"),
            ("refund a R 200, b P 80",                     "250 250 200 0 80 0 30"),
            // Beside a chargeback, every refund is one too many.
            ("refund a R 30, b P 20; dispute PENDING",     "250 250 30 0 20 200 50"),
            ("refund a R 30; dispute RESOLVED",            "250 250 30 0 0 220 0"),
            // `refunded` with no amount is the whole total, which is no excess over a smaller payment.
            ("updated status=refunded payment_amount=200", "200 250 250 250 0 0 0"),
        ] {
            let account = Story::told(steps).order.account();
            let (gross, returned, pending) = (Some(account.gross), Some(account.returned), Some(account.pending));
            let sums = [account.paid, gross, returned, Some(account.returned_without_record), pending, account.left_to_refund(), Some(account.excess)];
            let in_riyals = sums.map(|sum| sum.map_or("?".into(), |sum| sum.to_string().replace(".00", "")));
            assert_eq!(in_riyals.join(" "), expected, "{steps}");
            assert_eq!(account.is_overpaid(), !expected.ends_with(" 0"), "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn what_has_become_of_the_payment() {
        for (steps, expected, undone_at) in [
            ("paid",                                                           "Stands",        "never"),
            ("refund a R 249.99",                                              "Stands",        "never"),
            ("refund a R 100; refund b R 150; updated",                        "Returned",      "09:02"),
            ("refund a R 100, b P 150",                                        "BeingReturned", "never"),
            ("refund a R 50, b P 5",                                           "Stands",        "never"),
            ("refund a F 250",                                                 "Stands",        "never"),
            ("paid; updated status=refunded; created",                         "Returned",      "09:02"),
            ("paid; updated refunded_amount=250; updated refunded_amount=250", "Returned",      "09:02"),
            ("refund a R 100 status=refunded total_amount=null",               "Returned",      "09:01"),
            ("paid total_amount=0 refunded_amount=0",                          "Stands",        "never"),
            ("refund a P 0 total_amount=0",                                    "Stands",        "never"),
            // Amwal calls an order refunded whose refunds are a few halalas short.
            ("refund a R 249.96 status=refunded",                              "Returned",      "09:01"),
            ("refund a R 249.95 status=refunded",                              "Stands",        "never"),
            ("dispute PENDING",                                                "Disputed",      "never"),
            ("refund a R 250; dispute PENDING",                                "Returned",      "09:01"),
            ("refund a R 250; dispute LOST; updated",                          "ChargedBack",   "09:02"),
            ("dispute PENDING; dispute RESOLVED",                              "Stands",        "never"),
        ] {
            let order = Story::told(steps).order;
            let payment = order.account().payment;
            assert_eq!(format!("{payment:?}"), expected, "{steps}");
            assert_eq!(order.undone_at().map_or("never".into(), |time| time.to_string()[11..16].to_owned()), undone_at, "{steps}");
            assert_eq!(payment.is_undone(), undone_at != "never", "{steps}");
            assert_eq!(order.account().is_charged_back(), expected == "ChargedBack", "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn whether_the_refunds_that_are_done_or_owed_may_come_to_all_of_it() {
        for (steps, expected) in [
            ("refund a R 100, b P 150",         "yes"),
            ("refund a R 100, b F 150",         "yes"),
            ("refund a R 100, b X 150",         "yes"),
            ("refund a R 100, b C 150",         "no"),
            ("refund a R 50, b P 5",            "no"),
            // A failed refund that was replaced is owed only once.
            ("refund a F 125; refund b P 125",  "no"),
            // A refund with no amount may be of any size, unless Amwal's own sum settles that.
            ("refund a P ?",                    "yes"),
            ("refund a P ? refunded_amount=0",  "yes"),
            ("refund a P ? refunded_amount=40", "no"),
            ("refund a C ?",                    "no"),
        ] {
            assert_eq!(Story::told(steps).order.account().is_all_promised, expected == "yes", "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn an_order_is_paid_by_its_status_or_by_an_approval_that_the_status_does_not_deny() {
        for (steps, paid_at) in [
            ("created; paid; updated",               "09:02"),
            ("created; bank A status=null",          "never"),
            ("created; bank A status=pending; paid", "09:02"),
            ("bank A status=null",                   "09:01"),
            ("bank A status=fail",                   "never"),
            ("bank P status=null",                   "never"),
            ("failed",                               "never"),
        ] {
            let order = Story::told(steps).order;
            let time = order.paid_at().filter(|_| order.account().is_paid);
            assert_eq!(time.map_or("never".into(), |time| time.to_string()[11..16].to_owned()), paid_at, "{steps}");
        }
    }
}
