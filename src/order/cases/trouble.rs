//! What the facts alone say is wrong with an order.

use std::{collections::BTreeSet, time::Duration};

use super::{CaseKind, Marks};
use crate::{
    amwal::RefundStatus,
    order::{Financing, Order, Refund},
    values::{
        money::Money,
        time::{DAY, Time},
    },
};

/// A refund takes up to seven business days.
const REFUND_IS_SLOW_AFTER: Duration = DAY.saturating_mul(10);
/// Earlier releases listed a refund sooner, and an upgrade must not drop it from the summary.
const REFUND_WAS_LISTED_AFTER: Duration = DAY.saturating_mul(3);
/// The bank takes up to four days.
const ORDER_IS_HELD_AFTER: Duration = DAY.saturating_mul(5);

/// All the trouble of one kind. It has at least one piece.
pub(super) struct Trouble {
    pub kind: CaseKind,
    pub pieces: Vec<Piece>,
}

/// One fact that a case rests on, such as one failed refund.
pub(super) struct Piece {
    pub mark: String,
    /// The fact in a few words.
    name: String,
    since: Time,
    /// It is trouble only once it has lasted for this long.
    grace: Duration,
}

impl Piece {
    /// Its name tells it from any other piece of its kind.
    fn new(name: String, since: Time) -> Self {
        Self { mark: name.clone(), name, since, grace: Duration::ZERO }
    }

    /// The same piece is news again whenever `episode` changes.
    fn in_episode(self, episode: impl std::fmt::Display) -> Self {
        Self { mark: format!("{} {episode}", self.mark), ..self }
    }

    fn after(self, grace: Duration) -> Self {
        Self { grace, ..self }
    }

    pub fn opens_at(&self) -> Time {
        self.since.plus(self.grace)
    }
}

/// A status that comes back after another is a new episode.
pub(super) fn episode(contradicted_at: Option<Time>) -> i64 {
    contradicted_at.map_or(0, Time::micros)
}

impl Trouble {
    pub fn marks(&self) -> Marks {
        Marks::of(self.pieces.iter().map(|piece| &piece.mark))
    }

    pub fn since(&self) -> Time {
        self.pieces.iter().map(|piece| piece.since).min().unwrap_or_default()
    }

    pub fn news_at(&self) -> Time {
        self.pieces.iter().map(Piece::opens_at).max().unwrap_or_default()
    }

    pub fn has_opened_by(&self, now: Time) -> bool {
        self.pieces.iter().any(|piece| piece.opens_at() <= now)
    }

    pub fn detail(&self) -> String {
        let names: Vec<&str> = self.pieces.iter().map(|piece| piece.name.as_str()).collect();
        names.join(", ")
    }
}

impl Order {
    pub(super) fn troubles_at(&self, now: Time) -> Vec<Trouble> {
        let mut troubles = self.troubles_present_and_coming();
        for trouble in &mut troubles {
            trouble.pieces.retain(|piece| piece.grace.is_zero() || piece.opens_at() <= now);
        }
        troubles.retain(|trouble| !trouble.pieces.is_empty());
        if troubles.len() > 1 {
            troubles.retain(|trouble| trouble.kind != CaseKind::Held);
        }
        troubles
    }

    /// Also those that only need more time to pass.
    pub(super) fn troubles_present_and_coming(&self) -> Vec<Trouble> {
        let mut troubles: Vec<Trouble> = Vec::new();
        for &kind in CaseKind::ALL {
            let has_other_case = troubles.iter().any(|other| other.kind != CaseKind::RefundSlow);
            if kind == CaseKind::Held && has_other_case {
                continue;
            }
            let pieces = self.pieces_of(kind);
            if !pieces.is_empty() {
                troubles.push(Trouble { kind, pieces });
            }
        }
        troubles
    }

    /// Whether the facts give it a case of this kind, leaving aside the time that one must last.
    pub(crate) fn has_trouble(&self, kind: CaseKind) -> bool {
        !self.pieces_of(kind).is_empty()
    }

    fn pieces_of(&self, kind: CaseKind) -> Vec<Piece> {
        // One delivery alone does not show what else is wrong with its order.
        if let Some(unmatched) = &self.casework.unmatched {
            let is_open = kind == CaseKind::Unmatched && !unmatched.has_found_order;
            return Vec::from_iter(
                is_open.then(|| Piece::new(unmatched.told.clone(), unmatched.since)),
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
        let piece =
            Piece::new(format!("dispute {status}"), self.disputed_status_since.unwrap_or_default());
        Some(piece.in_episode(episode(self.dispute_contradicted_at())))
    }

    fn overpaid_pieces(&self) -> Vec<Piece> {
        let account = self.account();
        if !account.is_overpaid {
            return Vec::new();
        }
        let total = account.paid.unwrap_or_default();
        let mut payouts: Vec<(Piece, Money)> =
            Vec::from_iter(self.dispute_piece().map(|piece| (piece, total)));
        for (id, refund) in self.refunds.iter().filter(|(_, refund)| refund.is_live()) {
            let piece = Piece::new(format!("refund {id}"), refund.first_seen_at);
            payouts.push((
                piece.in_episode(episode(refund.contradicted_at)),
                refund.amount.unwrap_or_default(),
            ));
        }
        let unexplained = account.returned_without_record;
        if !unexplained.is_zero() {
            let name = format!("{} refunded with no record", self.in_currency(unexplained));
            payouts.push((Piece::new(name, self.date()), unexplained));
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
        payouts
            .into_iter()
            .map(|(piece, _)| Piece { since: piece.since.max(began_at), ..piece })
            .collect()
    }

    fn paid_twice_pieces(&self) -> Vec<Piece> {
        if self.account().payment.is_undone() {
            return Vec::new();
        }
        let earlier = self.casework.doubles.earlier_that_stand();
        earlier
            .map(|order_id| Piece::new(format!("first paid as order {order_id}"), self.date()))
            .collect()
    }

    /// The refunds that failed or were taken back, and that no other refund has replaced.
    pub(super) fn refunds_not_received(&self) -> Vec<(&str, &Refund)> {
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
            let cancelled_tries =
                self.refunds_in(RefundStatus::Cancelled).filter(|(_, other)| is_a_later_try(other));
            let piece = Piece::new(
                format!("refund {id}"),
                refund.status_since.unwrap_or(refund.first_seen_at),
            );
            pieces.push(
                piece
                    .in_episode(episode(refund.contradicted_at))
                    .in_episode(cancelled_tries.count()),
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
            let piece =
                Piece::new(format!("request {id}"), tracker.status_since.unwrap_or_default());
            let name = match tracker.current_message() {
                Some(reason) => format!("request {id} ({reason})"),
                None => piece.name.clone(),
            };
            pieces.push(Piece { name, ..piece.in_episode(episode(tracker.contradicted_at)) });
        }
        pieces
    }

    fn slow_refund_pieces(&self) -> Vec<Piece> {
        let grace =
            if self.lacks_its_records() { REFUND_WAS_LISTED_AFTER } else { REFUND_IS_SLOW_AFTER };
        let pending = self.refunds_in(RefundStatus::Pending);
        pending
            .map(|(id, refund)| {
                Piece::new(format!("refund {id}"), refund.first_seen_at).after(grace)
            })
            .collect()
    }

    fn held_piece(&self) -> Option<Piece> {
        let since = self.held_since()?;
        let piece = match self.casework.held_by_person_since() {
            Some(held_at) => Piece::new("held by a person".into(), since).in_episode(held_at),
            None => Piece::new(self.fulfillment_reason?.to_string(), since),
        };
        let name = match &self.amwal_installment_status {
            Some(status) => format!("{}, Amwal's own installment status: {status}", piece.name),
            None => piece.name.clone(),
        };
        Some(Piece { name, ..piece.after(ORDER_IS_HELD_AFTER) })
    }
}
