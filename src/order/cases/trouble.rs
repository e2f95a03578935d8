//! What the facts alone say is wrong with an order.

use std::{collections::BTreeSet, time::Duration};

use super::{
    CaseKind,
    piece::{Piece, Trouble},
};
use crate::{
    amwal::RefundStatus,
    order::{Financing, Order, Refund},
    values::{
        money::Money,
        time::{DAY, Time},
    },
    words::say,
};

/// A refund takes up to seven business days.
const REFUND_IS_SLOW_AFTER: Duration = DAY.saturating_mul(10);
/// Earlier releases listed a refund sooner, and an upgrade must not drop it from the summary.
const REFUND_WAS_LISTED_AFTER: Duration = DAY.saturating_mul(3);
/// The bank takes up to four days.
const ORDER_IS_HELD_AFTER: Duration = DAY.saturating_mul(5);

impl Order {
    /// A `held` case is left out beside any other case that nobody has closed.
    pub(super) fn troubles_at(&self, now: Time) -> Vec<Trouble> {
        let mut troubles = self.troubles_present_and_coming();
        for trouble in &mut troubles {
            trouble.pieces.retain(|piece| piece.grace.is_zero() || piece.opens_at() <= now);
        }
        troubles.retain(|trouble| !trouble.pieces.is_empty());
        if troubles.iter().any(|trouble| self.hides_held_case(trouble)) {
            troubles.retain(|trouble| trouble.kind != CaseKind::Held);
        }
        troubles
    }

    pub(super) fn hides_held_case(&self, trouble: &Trouble) -> bool {
        trouble.kind != CaseKind::Held && !self.casework.handling(trouble.kind).is_closed(trouble)
    }

    /// Also those that only need more time to pass.
    pub(super) fn troubles_present_and_coming(&self) -> Vec<Trouble> {
        CaseKind::ALL.iter().filter_map(|kind| self.trouble(*kind)).collect()
    }

    pub(super) fn trouble(&self, kind: CaseKind) -> Option<Trouble> {
        let pieces = self.pieces_of(kind);
        (!pieces.is_empty()).then(|| Trouble {
            kind,
            pieces,
            heard_at: self.casework.heard_at(kind),
        })
    }

    /// Dates each case that this news has opened, where the facts alone make it look older. An old
    /// failed refund is fresh trouble on the day that its replacement is cancelled.
    pub(crate) fn note_news_for_cases(&mut self, before: &Self, news_at: Time) {
        for trouble in self.troubles_present_and_coming() {
            let opens_by_waiting = trouble.pieces.iter().any(|piece| !piece.grace.is_zero());
            if opens_by_waiting || trouble.news_at() >= news_at {
                continue;
            }
            let known = before.trouble(trouble.kind).map(|known| known.first_marks());
            if !known.unwrap_or_default().cover(&trouble.first_marks()) {
                self.casework.note_news(trouble.kind, news_at);
            }
        }
    }

    /// Whether the facts give it a case of this kind, leaving aside the time that one must last.
    pub(crate) fn has_trouble(&self, kind: CaseKind) -> bool {
        !self.pieces_of(kind).is_empty()
    }

    fn pieces_of(&self, kind: CaseKind) -> Vec<Piece> {
        // One delivery alone does not show what else is wrong with its order.
        if let Some(unmatched) = &self.casework.unmatched {
            let is_open = kind == CaseKind::Unmatched && !unmatched.has_found_order;
            let words = say("fact-in-codes").with("codes", &unmatched.reported);
            return Vec::from_iter(
                is_open.then(|| Piece::new(unmatched.reported.clone(), words, unmatched.since)),
            );
        }
        match kind {
            CaseKind::Chargeback if self.account().is_charged_back() => Vec::new(),
            CaseKind::Chargeback => Vec::from_iter(self.dispute_piece()),
            CaseKind::Overpaid => self.overpaid_pieces(),
            CaseKind::PaidTwice => self.paid_twice_pieces(),
            CaseKind::RefundFailed => self.failed_refund_pieces(),
            CaseKind::InstallmentRejected => self.rejection_pieces(),
            CaseKind::RefundSlow => self.slow_refund_pieces(),
            CaseKind::Held => Vec::from_iter(self.held_piece()),
            CaseKind::Unmatched | CaseKind::Newer(_) => Vec::new(),
        }
    }

    /// For a dispute that is open, or was lost.
    fn dispute_piece(&self) -> Option<Piece> {
        let status = self.disputed_status.as_ref().filter(|_| self.is_disputed())?;
        let words = say("fact-dispute").with("status", status);
        let piece = Piece::new(
            format!("dispute {status}"),
            words,
            self.disputed_status_since.unwrap_or_default(),
        );
        let mut piece = piece.of_status(self.dispute_reported_at(), self.dispute_contradicted_at());
        // Unlike a refund, a dispute is also contradicted by a status that is not final.
        piece.is_reversal = self.was_dispute_decided_otherwise();
        piece.lasts_since = self.dispute_spells().last().map(|spell| spell.since);
        Some(piece)
    }

    fn overpaid_pieces(&self) -> Vec<Piece> {
        let account = self.account();
        if !account.is_overpaid() {
            return Vec::new();
        }
        let total = account.paid.unwrap_or_default();
        let mut payouts: Vec<(Piece, Money)> =
            Vec::from_iter(self.dispute_piece().map(|piece| (piece, total)));
        for (id, refund) in self.refunds.iter().filter(|(_, refund)| refund.is_live()) {
            let piece = piece_of_refund(id, refund.first_seen_at);
            payouts.push((
                piece.of_status(refund.reported_at(), refund.contradicted_at),
                refund.amount.unwrap_or_default(),
            ));
        }
        let unexplained = account.returned_without_record;
        if !unexplained.is_zero() {
            let amount = self.in_currency(unexplained);
            let words = say("fact-refund-without-record").with("amount", &amount);
            let (mark, since) =
                (format!("{amount} refunded with no record"), self.returned_without_record_since());
            payouts.push((Piece::new(mark, words, since), unexplained));
        }

        // The trouble began with the payout that took the sum past the total.
        payouts.sort_by_key(|(piece, _)| piece.since);
        let (mut sum, mut began_at) = (Money::default(), Time::default());
        for (piece, amount) in &payouts {
            if sum <= total {
                began_at = piece.since;
            }
            sum = sum + *amount;
        }
        let mut pieces: Vec<Piece> = payouts.into_iter().map(|(piece, _)| piece).collect();
        pieces.iter_mut().for_each(|piece| piece.since = piece.since.max(began_at));
        pieces
    }

    fn paid_twice_pieces(&self) -> Vec<Piece> {
        if self.account().payment.is_undone() {
            return Vec::new();
        }
        let earlier = self.casework.doubles.earlier_that_stand();
        let paid_at = self.paid_at().unwrap_or_default();
        earlier
            .map(|id| {
                Piece::new(
                    format!("first paid as order {id}"),
                    say("fact-first-payment").with("id", id),
                    paid_at,
                )
            })
            .collect()
    }

    /// The refunds that failed or were taken back, and that no other refund has replaced.
    pub(crate) fn refunds_not_received(&self) -> Vec<(&str, &Refund)> {
        let all = self.refunds.iter().map(|(id, refund)| (id.as_str(), refund));
        let mut not_received: Vec<_> =
            all.filter(|(_, refund)| refund.has_failed_or_was_taken_back()).collect();
        if !not_received.is_empty() {
            let ids: BTreeSet<&str> = not_received.iter().map(|(id, _)| *id).collect();
            let replacements = self.replacements_if_failed(&ids);
            not_received.retain(|(id, _)| !replacements.contains_key(id));
        }
        not_received
    }

    fn failed_refund_pieces(&self) -> Vec<Piece> {
        if self.account().payment.is_undone() {
            return Vec::new();
        }
        let mut pieces = Vec::new();
        for (id, refund) in self.refunds_not_received() {
            // A person may have closed the case by sending a new refund, which was then cancelled.
            let is_a_later_try = |other: &Refund| {
                other.amount == refund.amount && other.first_seen_at > refund.first_seen_at
            };
            let cancelled = self.refunds_in(RefundStatus::Cancelled).map(|(_, other)| other);
            let cancelled_tries: Vec<&Refund> =
                cancelled.filter(|other| is_a_later_try(other)).collect();
            let last_cancelled_at =
                cancelled_tries.iter().filter_map(|other| other.status_since).max();
            let piece = piece_of_refund(id, refund.status_since.unwrap_or(refund.first_seen_at));
            pieces.push(
                piece
                    .of_status(refund.reported_at(), refund.contradicted_at)
                    .in_episode(cancelled_tries.len() as i64, last_cancelled_at),
            );
        }
        pieces
    }

    fn rejection_pieces(&self) -> Vec<Piece> {
        let is_cleared =
            matches!(self.financing(), Financing::Approved | Financing::PaidAnotherWay);
        if is_cleared || self.account().payment.is_undone() {
            return Vec::new();
        }
        let mut pieces = Vec::new();
        for (id, tracker) in self.installments.iter().filter(|(_, tracker)| tracker.is_rejected()) {
            let words = match tracker.current_message() {
                Some(reason) => say("fact-request-with-reason").with("reason", reason),
                None => say("fact-request"),
            };
            let piece = Piece::new(
                format!("request {id}"),
                words.with("id", id),
                tracker.status_since.unwrap_or_default(),
            );
            pieces.push(piece.of_status(tracker.reported_at(), tracker.contradicted_at));
        }
        pieces
    }

    fn slow_refund_pieces(&self) -> Vec<Piece> {
        let grace =
            if self.lacks_its_records() { REFUND_WAS_LISTED_AFTER } else { REFUND_IS_SLOW_AFTER };
        let pending = self.refunds_in(RefundStatus::Pending);
        pending.map(|(id, refund)| piece_of_refund(id, refund.first_seen_at).after(grace)).collect()
    }

    fn held_piece(&self) -> Option<Piece> {
        let since = self.held_since()?;
        let reason = self.fulfillment_reason?;
        let mut piece = match self.casework.held_by_person_since() {
            Some(held_at) => {
                Piece::new(format!("held by a person {held_at}"), say("fact-held-by-person"), since)
            }
            None => {
                Piece::new(reason.to_string(), say("fact-in-codes").with("codes", reason), since)
            }
        };
        if let Some(status) = &self.amwal_installment_status {
            piece.words.push(say("fact-amwals-installment-status").with("status", status));
        }
        Some(piece.after(ORDER_IS_HELD_AFTER))
    }
}

fn piece_of_refund(id: &str, since: Time) -> Piece {
    Piece::new(format!("refund {id}"), say("fact-refund").with("id", id), since)
}
