//! What makes the merge independent of sequence. Each field remembers the rank of the delivery
//! that set it, and yields only to a higher one. The result is a maximum, and a maximum is the
//! same in any sequence and under any repetition.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::weight::Weight;
use crate::{amwal::Envelope, values::time::Time};

/// A delivery's place in time. On a tie the later arrival is the later delivery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub time: Time,
    pub received_at: Time,
}

impl Stamp {
    pub fn of(envelope: &Envelope, received_at: Time) -> Self {
        Self { time: envelope.time(received_at), received_at }
    }
}

/// Weight decides first, such as final over pending, and then time.
/// Stored as `weight/time/arrival`, in microseconds, because an order may hold thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String", bound = "W: Weight")]
pub(crate) struct Rank<W> {
    pub weight: W,
    pub stamp: Stamp,
}

impl<W: Weight> Rank<W> {
    /// Notes when the winning status was last contradicted. Call it for a report whose status
    /// differs from the kept one, and weighs the same.
    ///
    /// Example: a refund is R at 10:00 and F at 11:00. F wins, and it was contradicted at 10:00, in
    /// whichever sequence the two arrive.
    pub fn note_contradiction(self, kept_rank: Option<Self>, contradicted_at: &mut Option<Time>) {
        if let Some(kept_rank) = kept_rank.filter(|kept_rank| kept_rank.weight == self.weight) {
            *contradicted_at = Some(self.min(kept_rank).stamp.time).max(*contradicted_at);
        }
    }

    /// Puts `offered` in `field` if this rank is above `kept_rank`. An offer of `None` changes
    /// nothing.
    pub fn offer<T: Ord + Clone>(
        self,
        offered: &Option<T>,
        field: &mut Option<T>,
        kept_rank: &mut Option<Self>,
    ) {
        let outranks = match Some(self).cmp(kept_rank) {
            Ordering::Greater => true,
            Ordering::Less => false,
            // The greater value wins, so that even an exact tie has one result.
            Ordering::Equal => offered > field,
        };
        if offered.is_some() && outranks {
            field.clone_from(offered);
            *kept_rank = Some(self);
        }
    }
}

/// Offers a field of another state of the same order, with the rank that it has there.
pub fn adopt<T: Ord + Clone, W: Weight>(
    theirs: &Option<T>,
    their_rank: Option<Rank<W>>,
    field: &mut Option<T>,
    kept_rank: &mut Option<Rank<W>>,
) {
    if let Some(rank) = their_rank {
        rank.offer(theirs, field, kept_rank);
    }
}

impl<W: Weight> From<Rank<W>> for String {
    fn from(Rank { weight, stamp }: Rank<W>) -> Self {
        format!("{}/{}/{}", weight.encode(), stamp.time.micros(), stamp.received_at.micros())
    }
}

impl<W: Weight> TryFrom<String> for Rank<W> {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let time = |micros: &str| Time::from_micros(micros.parse().ok()?);
        let parse = || {
            let (weight, rest) = text.split_once('/')?;
            let (sent, received) = rest.split_once('/')?;
            let stamp = Stamp { time: time(sent)?, received_at: time(received)? };
            Some(Self { weight: W::decode(weight.parse().ok()?)?, stamp })
        };
        parse().ok_or("a rank is not weight/time/arrival")
    }
}
