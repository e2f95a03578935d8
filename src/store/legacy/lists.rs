//! Earlier releases kept no list of cases. Until `replay --all` has listed their orders, those are
//! found in the lists from which those releases made their summary.

use std::time::Duration;

use crate::{
    aws::{Deadline, Fault},
    store::{Cursor, List, Store},
    values::time::{DAY, Time},
};

/// How long they listed a failed refund, a rejected installment or an unmatched delivery.
pub(crate) const RECENT_TROUBLE: Duration = DAY.saturating_mul(7);

pub(in crate::store) async fn lists_with_unlisted_cases(
    store: &Store,
    now: Time,
    deadline: Deadline,
) -> Result<Vec<Cursor<'_>>, Fault> {
    if store.is_backlog_booked(deadline).await? {
        return Ok(Vec::new());
    }
    let recent = Some(now.minus(RECENT_TROUBLE));
    let (held_from, held_to) = (Some(now.minus(DAY * 90)), Some(now.minus(DAY * 5)));
    let lists = [
        (List::OpenDisputes, None, None),
        (List::FailedRefunds, recent, None),
        (List::RejectedInstallments, recent, None),
        (List::Unmatched, recent, None),
        (List::PendingRefunds, None, None),
        (List::PendingInstallments, held_from, held_to),
        (List::Held, held_from, held_to),
    ];
    Ok(lists.into_iter().map(|(list, from, to)| store.cursor([list.home()], from, to)).collect())
}
