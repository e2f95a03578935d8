//! The order that an alert is about, and how far support can rely on its news.

use crate::{
    cases::CaseKind,
    order::{Change, Financing, Order},
    store::AlertKind,
};

#[derive(Clone, Copy)]
pub(crate) enum AlertedOrder<'a> {
    /// An order, with the delivery merged in.
    Known(&'a Order),
    /// A delivery that belongs to no known order. `reported` is what it says by itself.
    Unmatched { reported: &'a Order, body_id: &'a str },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Certainty {
    Certain,
    /// The news may be a late copy of an old report, or rest on our own reading of one.
    ToBeConfirmed,
    /// The email was delayed, and none of its changes holds any more.
    Superseded,
}

impl<'a> AlertedOrder<'a> {
    pub(super) fn order(self) -> &'a Order {
        let (Self::Known(order) | Self::Unmatched { reported: order, .. }) = self;
        order
    }
}

impl Certainty {
    /// How far support can rely on an alert. `holding` are those of its changes that are still
    /// true.
    pub fn of(kind: AlertKind, holding: &[Change], order: &Order) -> Self {
        // This alert is about two orders, and not about any change of one.
        if kind == AlertKind::PaidTwice {
            return if order.has_cause_for(CaseKind::PaidTwice) {
                Self::Certain
            } else {
                Self::Superseded
            };
        }
        let is_about_bank =
            holding.iter().any(|change| matches!(change, Change::Installment { .. }));
        let rests_on_another_payment =
            is_about_bank && order.financing() == Financing::PaidAnotherWay;
        if holding.is_empty() {
            Self::Superseded
        } else if holding.iter().any(Change::is_reversal) || rests_on_another_payment {
            Self::ToBeConfirmed
        } else {
            Self::Certain
        }
    }
}
