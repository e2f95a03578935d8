//! What finance needs of the books. It is read from each order's true life, and not from the rules.

use std::time::Duration;

use amwal_webhooks::{
    order::{
        Fulfillment, FulfillmentReason,
        ledger::{DoubtKind, MovementKind, Posting},
    },
    statement::Period,
    values::time::Time,
};

use super::{Counts, Story};
use crate::support::{App, HOUR, month};

fn riyals(amount: impl ToString) -> i64 {
    amount.to_string().strip_suffix(".00").unwrap().parse().unwrap()
}

fn month_in_riyadh(number: u8) -> Period {
    let (in_utc, sooner) = (month(number), |time: Time| time.minus(Duration::from_secs(3 * HOUR)));
    Period { from: in_utc.from.map(sooner), to: in_utc.to.map(sooner), ..in_utc }
}

fn gross_of(postings: &[Posting], is_counted: impl Fn(Time, MovementKind) -> bool) -> i64 {
    let rows =
        postings.iter().flat_map(|posting| posting.movements.iter().map(|row| (posting.date, row)));
    rows.filter(|(date, row)| is_counted(*date, row.kind))
        .map(|(_, row)| riyals(row.amounts.gross))
        .sum()
}

pub async fn the_decision_and_the_ledger_agree(app: &App, stories: &[Story]) {
    use MovementKind::*;

    for Story { sale, .. } in stories {
        let (order, postings) = (app.look_at(&sale.id).await, app.postings(&sale.id).await);
        let returned = -gross_of(&postings, |_, kind| matches!(kind, Refund | RefundReversed));
        assert_eq!(riyals(order.returned_total), returned, "{}", sale.id);

        let (reason, kept) = (order.fulfillment_reason.unwrap(), gross_of(&postings, |_, _| true));
        let has_no_amount = order.total_amount.or(order.payment_amount).is_none();
        if reason.fulfillment() == Fulfillment::Ready {
            assert!(kept > 0 || has_no_amount, "{} is ready, and its rows keep {kept}", sale.id);
        }
        if matches!(reason, FulfillmentReason::Refunded | FulfillmentReason::ChargebackLost) {
            assert!(kept <= 0, "{} is {reason}, and its rows keep {kept}", sale.id);
        }
    }
}

/// Where an order's rows in a month differ from what truly moved, that month names the order. If a
/// row only stands in a later month than it should, that later month may name it instead.
pub async fn every_month_is_right_or_says_so(app: &App, stories: &[Story]) -> Counts {
    let mut months = Vec::new();
    for period in (3..=11).map(month_in_riyadh) {
        months.push((period, app.export(period).await.to_check));
    }
    let (mut right, mut named) = (0, 0);
    for Story { sale, first_heard, .. } in stories {
        let (movements, postings) =
            (sale.movements(first_heard.unwrap()), app.postings(&sale.id).await);
        let mut all_lines = months.iter().flat_map(|(_, lines)| lines);
        let is_named_as_misplaced = all_lines
            .any(|line| line.order_id == sale.id && line.doubt.kind == DoubtKind::OtherMonth);
        // Without `created_at`, nothing shows that an order is older than its first report.
        let cannot_be_dated = app.order(&sale.id)["created_at"].is_null();

        for (period, lines) in &months {
            let is_in_month = |time: Time| (period.from..=period.to).contains(&Some(time));
            let truly: i64 = movements
                .iter()
                .filter(|(time, _)| is_in_month(*time))
                .map(|(_, amount)| amount)
                .sum();
            let booked = gross_of(&postings, |date, _| is_in_month(date));
            let is_named = lines
                .iter()
                .any(|line| line.order_id == sale.id && is_about_gross(line.doubt.kind));
            if booked == truly {
                right += usize::from(truly != 0);
            } else {
                assert!(
                    is_named || is_named_as_misplaced || cannot_be_dated,
                    "{}: {booked} is booked and {truly} moved in the month of {:?}\n{movements:?}\n{postings:?}\n{}",
                    sale.id,
                    period.from,
                    app.order(&sale.id)
                );
                named += 1;
            }
        }
    }
    Counts::from([("months that are right", right), ("months that are named", named)])
}

/// A line about something else would not lead finance to the wrong amount.
fn is_about_gross(kind: DoubtKind) -> bool {
    use DoubtKind::*;
    !matches!(kind, BookedLate | NoFee | NoType | DisputeOpen | RefundPending | InstallmentRejected)
}
