//! Refunds that may be one refund under two ids. Amwal may report a refund first without an id and
//! then with one, and its money would then be counted twice.

use super::{Order, Refund, may_be_equal};

impl Order {
    pub(crate) fn may_count_a_refund_twice(&self) -> bool {
        let mut without_id = self.refunds.iter().filter(|(id, refund)| !refund.has_own_id(id));
        without_id.any(|(id, refund)| self.possible_copies_of(id, refund).next().is_some())
    }

    /// The refunds that may be this very one, because one of the two has no id of its own.
    pub(crate) fn possible_copies_of<'a>(
        &'a self,
        id: &'a str,
        refund: &'a Refund,
    ) -> impl Iterator<Item = &'a Refund> {
        let has_own_id = refund.has_own_id(id);
        let copies = self.refunds.iter().filter(move |(other_id, other)| {
            *other_id != id
                && !(has_own_id && other.has_own_id(other_id))
                && may_be_equal(&refund.amount, &other.amount)
                && may_be_equal(&refund.rrn, &other.rrn)
        });
        copies.map(|(_, other)| other)
    }
}
