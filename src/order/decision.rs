//! May the goods go out? `docs/reference/decisions.md` has the same table, row for row.

use serde::{Deserialize, Serialize};

use super::{Financing, Order, PaymentState, account::Account};
use crate::{
    amwal::OrderStatus,
    values::{newer::NewerWord, time::Time},
    words::{Message, say},
};

/// Whether the goods may go out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Fulfillment {
    /// Not yet: something is still open.
    #[default]
    Waiting,
    /// Yes.
    Ready,
    /// No.
    Blocked,
}

/// A row of the decision table. [`FulfillmentReason::meaning`] puts each in words.
///
/// ```
/// use amwal_webhooks::order::{Fulfillment, FulfillmentReason};
///
/// let reason = FulfillmentReason::ChargebackOpen;
/// assert_eq!(reason.fulfillment(), Fulfillment::Waiting);
/// assert_eq!(reason.meaning(), "Hold the goods: a chargeback is open.");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum FulfillmentReason {
    PaymentFailed,
    ChargebackLost,
    Refunded,
    InstallmentRejected,
    ChargebackOpen,
    RefundOpen,
    NotPaid,
    InstallmentApproved,
    InstallmentPending,
    Paid,
    Unreadable,
    #[serde(untagged)]
    #[strum(transparent)]
    Newer(NewerWord),
}

impl Order {
    /// The first row that fits decides.
    pub(super) fn decide(&self, account: Account) -> FulfillmentReason {
        use FulfillmentReason::*;

        let financing = self.financing();
        let has_failed = self.status.as_ref().is_some_and(OrderStatus::is_failed);
        let table = [
            (has_failed, PaymentFailed),
            (account.payment == PaymentState::ChargedBack, ChargebackLost),
            (account.payment == PaymentState::Returned, Refunded),
            (financing == Financing::Rejected, InstallmentRejected),
            (account.payment == PaymentState::Disputed, ChargebackOpen),
            (account.is_all_promised, RefundOpen),
            (!account.is_paid, NotPaid),
            (financing == Financing::Pending, InstallmentPending),
            (self.has_doubt_that_holds_goods(), Unreadable),
            (financing == Financing::Approved, InstallmentApproved),
        ];
        table.into_iter().find_map(|(fits, reason)| fits.then_some(reason)).unwrap_or(Paid)
    }

    /// Since when a paid or approved order has been `waiting`. `None` for any other order.
    pub(crate) fn waiting_since(&self) -> Option<Time> {
        if self.fulfillment != Fulfillment::Waiting || !self.is_paid_or_approved() {
            return None;
        }
        let since = match self.fulfillment_reason {
            Some(FulfillmentReason::ChargebackOpen) => self.disputed_status_since,
            Some(FulfillmentReason::RefundOpen) => {
                let newest = self.refunds_owed().map(|refund| refund.first_seen_at).max();
                newest.or(self.evidence.latest_refunded_rank.map(|rank| rank.stamp.time))
            }
            Some(FulfillmentReason::Unreadable) => {
                self.reports_in_doubt().map(|report| report.first_at).min()
            }
            Some(reason) if reason.fulfillment() == Fulfillment::Ready => {
                self.casework.held_by_person_since()
            }
            _ => Some(self.financing_since()),
        };
        since.or(self.first_event_at)
    }
}

impl FulfillmentReason {
    /// The decision that this reason gives.
    pub fn fulfillment(self) -> Fulfillment {
        match self {
            Self::PaymentFailed
            | Self::ChargebackLost
            | Self::Refunded
            | Self::InstallmentRejected => Fulfillment::Blocked,
            Self::ChargebackOpen
            | Self::RefundOpen
            | Self::NotPaid
            | Self::InstallmentPending
            | Self::Unreadable
            | Self::Newer(_) => Fulfillment::Waiting,
            Self::InstallmentApproved | Self::Paid => Fulfillment::Ready,
        }
    }

    /// The decision and the reason, for a person.
    pub fn meaning(self) -> &'static str {
        let meaning = match self {
            Self::PaymentFailed => say("reason-payment-failed"),
            Self::ChargebackLost => say("reason-chargeback-lost"),
            Self::Refunded => say("reason-refunded"),
            Self::InstallmentRejected => say("reason-installment-rejected"),
            Self::ChargebackOpen => say("reason-chargeback-open"),
            Self::RefundOpen => say("reason-refund-open"),
            Self::NotPaid => say("reason-not-paid"),
            Self::InstallmentApproved => say("reason-installment-approved"),
            Self::InstallmentPending => say("reason-installment-pending"),
            Self::Paid => say("reason-paid"),
            Self::Unreadable => say("reason-unreadable"),
            Self::Newer(_) => say("reason-newer"),
        };
        meaning.as_str()
    }

    /// What has become of one payment, in two or three words.
    pub(crate) fn title(self) -> Message {
        match self {
            Self::Paid => say("payment-paid"),
            Self::InstallmentApproved => say("payment-installment-approved"),
            Self::InstallmentPending => say("payment-installment-pending"),
            Self::InstallmentRejected => say("case-installment-rejected"),
            Self::PaymentFailed => say("payment-failed"),
            Self::NotPaid => say("payment-not-paid"),
            Self::Refunded => say("payment-refunded"),
            Self::RefundOpen => say("payment-refund-open"),
            Self::ChargebackOpen => say("payment-chargeback-open"),
            Self::ChargebackLost => say("payment-chargeback-lost"),
            Self::Unreadable => say("case-unreadable"),
            Self::Newer(_) => say("reason-newer"),
        }
    }

    /// The decision and the reason for an order that is not `ready`, though its goods have left.
    pub(crate) fn meaning_after_shipment(self) -> &'static str {
        let meaning = match self {
            Self::PaymentFailed => say("shipped-but-payment-failed"),
            Self::ChargebackLost => say("shipped-but-chargeback-lost"),
            Self::Refunded => say("shipped-but-refunded"),
            Self::InstallmentRejected => say("shipped-but-installment-rejected"),
            Self::ChargebackOpen => say("shipped-but-chargeback-open"),
            Self::RefundOpen => say("shipped-but-refund-open"),
            Self::NotPaid => say("shipped-but-not-paid"),
            Self::InstallmentPending => say("shipped-but-installment-pending"),
            Self::Unreadable => say("shipped-but-unreadable"),
            Self::InstallmentApproved | Self::Paid => say("shipped-but-held"),
            Self::Newer(_) => say("reason-newer"),
        };
        meaning.as_str()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::story::Story;

    /// The steps that make this row of the decision table fit, and no earlier one.
    fn fitting(reason: &str) -> &str {
        match reason {
            "payment_failed" => "failed",
            "chargeback_lost" => "dispute LOST",
            "refunded" => "refund a R 250",
            "installment_rejected" => "bank R",
            "chargeback_open" => "dispute PENDING",
            "refund_open" => "refund b P 250",
            "not_paid" => "created",
            "installment_approved" => "bank t2 A sent=1h",
            "installment_pending" => "bank t3 P",
            "unreadable" => "updated refund_tracker=none",
            "paid" => "updated",
            other => panic!("the manual has a row {other}"),
        }
    }

    #[test]
    fn of_two_rows_of_the_manuals_table_that_fit_the_first_decides() {
        let manual = include_str!("../../docs/reference/decisions.md");
        let lines = manual.lines().skip_while(|line| !line.starts_with("|---")).skip(1);
        let rows: Vec<Vec<&str>> = lines
            .take_while(|line| !line.is_empty())
            .map(|row| row.split('|').map(|cell| cell.trim().trim_matches('`')).collect())
            .collect();
        assert_eq!(rows.len(), 11);

        for (place, row) in rows.iter().enumerate() {
            let (fulfillment, reason) = (row[2], row[3]);
            let status = match reason {
                "payment_failed" => "status=fail",
                "not_paid" => "status=pending",
                _ => "",
            };
            for later_row in &rows[place..] {
                let steps = format!("{} {status}; {}", fitting(later_row[3]), fitting(reason));
                let order = Story::told(&steps).order;
                assert_eq!(order.fulfillment.to_string(), fulfillment, "{steps}");
                assert_eq!(order.fulfillment_reason.unwrap().to_string(), reason, "{steps}");
            }
        }
    }

    #[test]
    #[rustfmt::skip]
    fn what_is_unclear_holds_the_goods() {
        for (steps, reason) in [
            ("dispute ARBITRATION",                                         "chargeback_open"),
            ("updated disputed_status=pending",                             "chargeback_open"),
            ("refund a X 250",                                              "refund_open"),
            ("refund a R lots",                                             "refund_open"),
            ("refund a F 125, b R 125",                                     "refund_open"),
            // Each refund replaces only one that failed.
            ("refund a F 125, b F 125; refund c R 125",                     "refund_open"),
            ("updated status=refunded",                                     "refunded"),
            ("updated status=refunded total_amount=null refunded_amount=5", "refunded"),
            ("updated refunded_amount=250; paid refunded_amount=0",         "refunded"),
            ("paid installment_duration=6months",                           "installment_pending"),
            ("paid payment_option=Installment installment_status=A",        "installment_pending"),
            ("paid payment_option=Installment; created",                    "installment_pending"),
            ("bank R; paid payment_option=null",                            "installment_rejected"),
            ("bank R; updated",                                             "installment_rejected"),
            ("paid status=brand_new",                                       "not_paid"),
            // These are clear.
            ("paid payment_option=Installment; created; bank A",            "installment_approved"),
            ("bank R; paid",                                                "paid"),
            ("paid installment_duration=0 total_amount=0",                  "paid"),
            ("failed payment_option=Installment; paid",                     "paid"),
        ] {
            assert_eq!(Story::told(steps).order.fulfillment_reason.unwrap().to_string(), reason, "{steps}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn a_paid_order_has_waited_since_the_step_that_made_it_wait() {
        for (steps, since) in [
            ("paid; dispute PENDING; updated",                    "09:02"),
            ("paid; refund a P 100; refund b P 150; updated",     "09:03"),
            ("paid; updated refunded_amount=250; refund a C 250", "09:02"),
            ("created; paid payment_option=Installment; updated", "09:02"),
            ("paid; updated; hold; updated",                      "09:03"),
            // It is ready, it is blocked, and it was never paid.
            ("paid",                                              "never"),
            ("bank R",                                            "never"),
            ("created",                                           "never"),
        ] {
            let waiting_since = Story::told(steps).order.waiting_since();
            assert_eq!(waiting_since.map_or("never".into(), |time| time.to_string()[11..16].to_owned()), since, "{steps}");
        }
    }

    #[test]
    fn each_reason_has_its_own_sentence_before_and_after_a_shipment() {
        let reasons = [
            "failed",
            "dispute LOST",
            "refund a R 250",
            "bank R",
            "dispute PENDING",
            "refund a P 250",
            "created",
            "bank P",
            "paid",
        ]
        .map(|steps| Story::told(steps).order.fulfillment_reason.unwrap());
        let sentences =
            reasons.iter().flat_map(|reason| [reason.meaning(), reason.meaning_after_shipment()]);
        assert_eq!(BTreeSet::from_iter(sentences).len(), 2 * reasons.len());
        assert_eq!(
            FulfillmentReason::ChargebackOpen.meaning(),
            "Hold the goods: a chargeback is open."
        );
    }
}
