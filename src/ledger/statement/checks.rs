//! Finds what finance should check in a period.

use super::{Reader, Reading, ToCheck, next_posting};
use crate::{
    aws::{Deadline, Fault},
    ledger::rules::{Doubt, DoubtKind, MovementKind, Posting},
    order::Order,
    store::{Cursor, Entry, List, StoredOrder, keys},
    values::time::Time,
    words::{Message, say},
};

impl<R: Reader> Reading<'_, R> {
    /// Compares one of the period's postings with its order as it is today.
    pub(super) fn check_posting(
        &mut self,
        posting: &Posting,
        order: Option<&Order>,
    ) -> Result<(), R::Error> {
        let was_booked_after_the_end = self.period.to.is_some_and(|to| posting.booked_at > to);
        if posting.is_late() && was_booked_after_the_end {
            self.statement.added_since_the_end += posting.movements.len() as u64;
            let why = say("check-late-for-this-period");
            self.report_rows(posting, DoubtKind::BookedLate, why)?;
        }
        let Some(order) = order else {
            let why = say("check-not-checked");
            return self.report_rows(posting, DoubtKind::NotChecked, why);
        };
        let mut doubts = Vec::from_iter(order.doubt_about_payout());
        for movement in &posting.movements {
            if movement.kind == MovementKind::Payment {
                doubts.extend(order.doubts_about_payment());
            }
            doubts.extend(order.doubt_about_empty_row(movement));
            doubts.extend(order.doubt_about_row_without_record(movement));
            doubts.extend(order.doubt_about_month(posting, movement));
        }
        self.report_order(order, doubts)
    }

    /// Reports rows that were booked in this period but are dated in an earlier one, which finance
    /// may have closed.
    pub(super) async fn check_late_rows_of_earlier_periods(&mut self) -> Result<(), R::Error> {
        let Some(from) = self.period.from else { return Ok(()) };
        let mut postings = self.store.late_postings(from, self.period.to);
        while let Some(mut posting) = next_posting(&mut postings).await? {
            self.period.keep_own_rows(&mut posting);
            if posting.date < from {
                self.statement.late_for_earlier_periods += posting.movements.len() as u64;
                let why = say("check-late-for-earlier-period");
                self.report_rows(&posting, DoubtKind::BookedLate, why)?;
            }
        }
        Ok(())
    }

    pub(super) async fn check_estimates(&mut self) -> Result<(), R::Error> {
        let mut postings = self.store.estimated_postings(self.period.from);
        while let Some(mut posting) = next_posting(&mut postings).await? {
            self.period.keep_own_rows(&mut posting);
            if self.period.to.is_none_or(|to| posting.date <= to) {
                self.statement.estimated += posting.movements.len() as u64;
                let why = say("check-estimated");
                self.report_rows(&posting, DoubtKind::Estimated, why)?;
            }
        }
        Ok(())
    }

    /// A rejection has no row, and may come in the period after its payment.
    pub(super) async fn check_rejected_installments(&mut self) -> Result<(), R::Error> {
        let mut orders =
            self.store.list(List::RejectedInstallments, self.period.from, self.period.to);
        while let Some(order) = next_order(&mut orders).await? {
            self.report_order(&order, Vec::from_iter(order.doubt_about_installment()))?;
        }
        Ok(())
    }

    pub(super) async fn check_undecided(&mut self, end: Time) -> Result<(), R::Error> {
        for mut orders in self.store.orders_maybe_undecided_at(end) {
            while let Some(order) = next_order(&mut orders).await? {
                self.report_order(&order, order.undecided_at(end))?;
            }
        }
        Ok(())
    }

    pub(super) async fn check_uncertain_movements(&mut self) -> Result<(), R::Error> {
        let mut orders = self.store.orders_with_uncertain_movements(self.period.from);
        while let Some(order) = next_order(&mut orders).await? {
            let mut uncertain = order.uncertain_movements();
            uncertain.retain(|movement| self.period.overlaps(movement.earliest, movement.latest));
            self.report_order(
                &order,
                uncertain.into_iter().map(|movement| movement.into_doubt()).collect(),
            )?;
        }
        Ok(())
    }

    /// A case that a person has closed is settled. One that is put off is not.
    pub(super) async fn check_open_cases(&mut self, end: Time, now: Time) -> Result<(), R::Error> {
        let mut files = Vec::new();
        self.store.walk_open_cases(now, Deadline::interactive(), |file| files.push(file)).await?;
        for file in files {
            let begun = file.cases.iter().filter(|case| case.since <= end);
            let doubts = begun.filter_map(|case| file.order.doubt_about_case(case)).collect();
            self.report_order(&file.order, doubts)?;
            // The case of an unmatched delivery outlives its payload.
            self.check_if_unmatched(&file.order)?;
        }
        Ok(())
    }

    /// The list is sorted by arrival. A delivery of this period may have arrived after its end, but
    /// never before its start.
    pub(super) async fn check_unmatched_deliveries(&mut self) -> Result<(), R::Error> {
        let mut deliveries = self.store.list(List::Unmatched, self.period.from, None);
        while let Some(Entry::Archived(archived)) = deliveries.next().await? {
            if let Some(case) = StoredOrder::case_of_unmatched(&archived) {
                self.check_if_unmatched(&case.order)?;
            }
        }
        Ok(())
    }

    fn check_if_unmatched(&mut self, reported: &Order) -> Result<(), R::Error> {
        let is_of_this_period =
            reported.first_event_at.is_some_and(|time| self.period.overlaps(time, time));
        let doubt = reported.doubt_about_unmatched().filter(|_| is_of_this_period);
        self.report_order(reported, Vec::from_iter(doubt))
    }

    fn report_order(&mut self, order: &Order, mut doubts: Vec<Doubt>) -> Result<(), R::Error> {
        if order.is_sandbox() != self.period.is_sandbox {
            return Ok(());
        }
        let subject = keys::partition_of(order);
        doubts.retain(|doubt| !self.reported.contains(&(subject.clone(), doubt.kind)));
        for doubt in doubts {
            self.reported.insert((subject.clone(), doubt.kind));
            self.report(ToCheck {
                doubt,
                date: order.date(),
                booked_at: None,
                order_id: order.order_id.clone(),
                shop_order: order.shop_order.clone(),
                ref_id: order.ref_id.clone(),
                currency: order.currency.clone(),
            })?;
        }
        Ok(())
    }

    fn report_rows(
        &mut self,
        posting: &Posting,
        kind: DoubtKind,
        why: Message,
    ) -> Result<(), R::Error> {
        for movement in &posting.movements {
            let detail = why.clone().with("kind", movement.kind);
            self.report(ToCheck {
                doubt: Doubt::new(kind, Some(movement.amounts.net()), detail),
                date: posting.date,
                booked_at: Some(posting.booked_at),
                order_id: posting.order_id.clone(),
                shop_order: posting.shop_order.clone(),
                ref_id: posting.ref_id.clone(),
                currency: Some(movement.book.currency.clone()),
            })?;
        }
        Ok(())
    }

    fn report(&mut self, line: ToCheck) -> Result<(), R::Error> {
        self.statement.to_check += 1;
        self.reader.to_check(line)
    }
}

async fn next_order(cursor: &mut Cursor<'_>) -> Result<Option<Order>, Fault> {
    while let Some(entry) = cursor.next().await? {
        if let Entry::Order(order) = entry {
            return Ok(Some(*order));
        }
    }
    Ok(None)
}
