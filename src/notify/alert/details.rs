//! The paragraphs below an email's first screen: each change, and the evidence against a chargeback.

use super::layout::{Paragraph, line, or_not_given};
use crate::{
    amwal::{DisputeStatus, InstallmentStatus, RefundStatus},
    cases::{Advice, CaseKind},
    order::{Change, Financing, Order, SecondTries, SecondTry},
    sales::rules::Shipment,
    store::AlertKind,
    values::{money::Money, time::Time},
    words::{Message, code_in_words, say},
};

pub(super) fn details(
    order: &Order,
    kind: AlertKind,
    change: &Change,
    second_tries: &SecondTries,
) -> Paragraph {
    let mut lines = Vec::new();
    match change {
        Change::Installment { id, from, to } => {
            if let Some(rejected) =
                order.installments.get(id).filter(|tracker| tracker.is_rejected())
            {
                let reason = rejected.current_message().cloned();
                lines.push(line(
                    say("label-banks-reason"),
                    reason.unwrap_or(say("no-rejection-reason").into()),
                ));
            }
            lines.extend(status_change(from.as_ref().map(InstallmentStatus::label), to.label()));
            let amwals_own = order.amwal_installment_status.as_ref();
            lines.extend(
                amwals_own.map(|status| line(say("label-amwals-installment-status"), status)),
            );
            lines.push(line(say("label-installment-request"), id));
        }
        Change::Refund { id, from, to } => {
            let refund = order.refunds.get(id);
            lines.push(line(
                say("label-refund-amount"),
                amount(order, refund.and_then(|refund| refund.amount)),
            ));
            if kind == AlertKind::Overpaid {
                lines.push(line(say("label-status"), to.label()));
            } else {
                lines.extend(status_change(from.as_ref().map(RefundStatus::label), to.label()));
            }
            let rrn = refund.and_then(|refund| refund.rrn.as_ref());
            lines.extend(rrn.map(|rrn| line(say("label-bank-reference"), rrn)));
            lines.push(line(say("label-refund"), id));
            lines.extend(second_tries.get(id.as_str()).map(|second_try| match second_try {
                SecondTry::Replacement(other) => line(say("label-replaced-by"), other),
                SecondTry::Uncertain(other) => line(say("label-other-refund"), other),
            }));
        }
        Change::Dispute { from: None, to: to @ DisputeStatus::Unknown(_) } => {
            lines.push(line(say("label-status"), to));
        }
        Change::Dispute { from, to } => {
            lines.extend(status_change(from.as_ref().map(code_in_words), code_in_words(to)));
        }
        _ => {}
    }
    lines
}

pub(super) fn parcel_as_defence((shipped_at, parcel): (Time, &Shipment)) -> Paragraph {
    let mut lines = vec![line(say("label-shipped"), shipped_at.in_riyadh().date())];
    lines.extend(parcel.carrier.as_ref().map(|carrier| line(say("label-carrier"), carrier)));
    lines.extend(parcel.tracking.as_ref().map(|tracking| line(say("label-tracking"), tracking)));
    lines.extend(parcel.returned_at.map(|at| line(say("label-came-back"), at.in_riyadh().date())));
    lines
}

/// The money that has gone back is the merchant's answer to a chargeback.
pub(super) fn refunds_as_defence(order: &Order, now: Time) -> Option<Paragraph> {
    let (account, mut lines) = (order.account(), Vec::new());
    for (id, refund) in &order.refunds {
        let status = refund.status.as_ref().map(RefundStatus::label);
        lines.push(
            say("email-refund-line")
                .with("id", id)
                .with("amount", amount(order, refund.amount))
                .with("status", status.unwrap_or(say("email-refund-without-status").into()))
                .with(
                    "date",
                    refund.status_since.unwrap_or(refund.first_seen_at).in_riyadh().date(),
                )
                .with("rrn", or_not_given(refund.rrn.as_ref())),
        );
    }
    if !account.returned_without_record.is_zero() {
        let amount = order.in_currency(account.returned_without_record);
        lines.push(say("email-refund-without-record").with("amount", amount));
    }
    if lines.is_empty() {
        return None;
    }
    lines.insert(0, say("email-refunds"));
    if account.is_overpaid() {
        lines.push(say("email-may-be-paid-twice"));
        let advice = Advice { goods_left: None, ..order.advice(CaseKind::Overpaid, now) };
        lines.push(say("email-about-the-refunds").with("advice", advice));
    }
    Some(lines.into_iter().map(String::from).collect())
}

/// `None` if there was no other status before. The email's first line has said the new one.
fn status_change(from: Option<String>, to: String) -> Option<String> {
    let from = from.filter(|from| *from != to)?;
    Some(say("email-status-changed").with("from", from).with("to", to).into())
}

/// For a change that no longer holds.
pub(super) fn status_now(order: &Order, change: &Change) -> Message {
    let installment = order.installment_status.as_ref().map(InstallmentStatus::label);
    let (line, status) = match change {
        Change::Refund { id, .. } => {
            let status = order.refunds.get(id).and_then(|refund| refund.status.as_ref());
            (say("email-refund-now").with("id", id), status.map(RefundStatus::label))
        }
        Change::Installment { .. } if order.financing() == Financing::PaidAnotherWay => {
            (say("email-installment-now-paid-another-way"), installment)
        }
        Change::Installment { .. } => (say("email-installment-now"), installment),
        Change::Unreadable { .. } => return say("email-unreadable-is-explained"),
        _ => (say("email-chargeback-now"), order.disputed_status.as_ref().map(code_in_words)),
    };
    line.with("status", status.unwrap_or(say("email-status-not-known").into()))
}

fn amount(order: &Order, amount: Option<Money>) -> String {
    or_not_given(amount.map(|amount| order.in_currency(amount)))
}
