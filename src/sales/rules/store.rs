//! Which of the merchant's stores an order is of. Amwal may give a name, a host, both or neither.

use crate::{
    amwal::{FieldChoice, host_of},
    order::{Order, may_be_equal},
};

impl Order {
    /// An order with no `type` is production's. One store can have two hosts, such as one for each
    /// country, so orders on two hosts are one shop's if they name the same customer.
    pub(super) fn may_be_of_same_shop_as(&self, other: &Self) -> bool {
        let has_same_customer =
            || self.evidence.customer.is_same_as(&other.evidence.customer) == Some(true);
        may_be_equal(&self.merchant_id, &other.merchant_id)
            && self.is_sandbox() == other.is_sandbox()
            && may_be_equal(&self.store_name(), &other.store_name())
            && (may_be_equal(&self.store_host(), &other.store_host()) || has_same_customer())
    }

    /// Whether its store has this name or this host.
    pub(crate) fn is_of_store(&self, name_or_host: &str) -> bool {
        self.store_name() == Some(name_or_host) || self.store_host() == Some(host_of(name_or_host))
    }

    fn has_domain_as_store(&self) -> bool {
        self.evidence.store_rank.is_some_and(|rank| rank.weight == FieldChoice::Second)
    }

    pub(super) fn store_name(&self) -> Option<&str> {
        self.store.as_deref().filter(|_| !self.has_domain_as_store())
    }

    /// An old order whose payloads have expired has its domain only in `store`.
    pub(super) fn store_host(&self) -> Option<String> {
        let of_old_order =
            || self.store.as_deref().filter(|_| self.has_domain_as_store()).map(host_of);
        self.evidence.store_host.clone().or_else(of_old_order)
    }
}
