//! One numbered step for each release that changed what an order holds. Nothing here does I/O.
//!
//! An order's item says under which rules it was written last. It gets only the steps that came
//! after those rules. For example, an order of b6fd223 gets steps 3 and 4, and one of 5e29f55 only step 4.
//!
//! When an order gains something that only its archive can supply:
//!
//! 1. Raise [`TODAYS_NUMBER`]. Every older order is then rebuilt from its archive at its next change.
//! 2. If rebuilding is not enough, give the old number a variant of [`Rules`], and add a step for it.

mod step_1_reasons;
mod step_2_cases_and_ledger;
mod step_3_sales;
mod step_4_own_shipments;

use std::borrow::Cow;

use crate::{
    order::{self, Fulfillment, Order},
    sales::rules::ReadinessChange,
};

/// The number of this release's rules. `StoredOrder` says how an item holds it.
pub(crate) const TODAYS_NUMBER: u32 = 4;

const STEPS: [UpgradeStep; 4] = [
    step_1_reasons::STEP,
    step_2_cases_and_ledger::STEP,
    step_3_sales::STEP,
    step_4_own_shipments::STEP,
];

/// The rules under which an order was written, the oldest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rules {
    /// Its orders have no `fulfillment_reason`.
    Of4fea26b,
    /// Its orders have no `rules`.
    Of7e871d3,
    OfB6fd223,
    Of5e29f55,
    /// A number that needs no step, such as a newer release's after a rollback.
    Other,
    #[default]
    Today,
}

struct UpgradeStep {
    /// The step is for orders of these rules, and of all older ones.
    from: Rules,
    /// Runs as the item is read. It has only the item to go by, so any guess must hold the goods.
    on_reading: fn(&mut Order),
    /// Runs when the order has been rebuilt from its archive.
    after_rebuilding: fn(&mut Order, &Past),
    /// Copies the fields that those rules did not keep, from the second order into the first.
    copy_new_fields: fn(&mut Order, &Order),
}

/// What is known of an order's past while it is rebuilt.
pub(crate) struct Past<'a> {
    pub stored: &'a Order,
    /// Each time that its archive shows it become `ready` or stop being so, oldest first.
    pub readiness_changes: &'a [ReadinessChange],
}

/// Where an order came from. It is not stored, and only `upgrade/` looks inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Provenance {
    rules: Rules,
    /// The item's own decision, where step 1 has decided the order again.
    fulfillment_in_item: Option<Fulfillment>,
}

impl Rules {
    /// The rules that an attribute `rules` stands for.
    pub fn of_number(number: u32) -> Self {
        match number {
            TODAYS_NUMBER => Self::Today,
            1 | 2 => Self::OfB6fd223,
            3 => Self::Of5e29f55,
            _ => Self::Other,
        }
    }

    /// Whether each order has its rows in the list of cases and in the ledger.
    pub fn has_cases_and_ledger(self) -> bool {
        self > step_2_cases_and_ledger::STEP.from
    }

    /// Whether each order is listed under its sale's names, and has all its lookups.
    pub fn has_sales(self) -> bool {
        self > step_3_sales::STEP.from
    }

    fn steps_owed(self) -> impl Iterator<Item = &'static UpgradeStep> {
        STEPS.iter().filter(move |step| self <= step.from)
    }
}

/// Upgrades an order as far as its item alone allows. `number` is the item's attribute `rules`.
pub(crate) fn on_reading(order: &mut Order, number: Option<u32>) {
    let rules = match number {
        _ if order.fulfillment_reason.is_none() => Rules::Of4fea26b,
        None => Rules::Of7e871d3,
        // An unmatched delivery has no sale, and no replay writes it again.
        Some(3) if order.unmatched_body_id().is_some() => Rules::Today,
        Some(number) => Rules::of_number(number),
    };
    order.provenance.rules = rules;
    rules.steps_owed().for_each(|step| (step.on_reading)(order));
}

/// Finishes the upgrade of an order that has been rebuilt from its archive.
pub(super) fn after_rebuilding(rebuilt: &mut Order, past: &Past) {
    past.stored.rules().steps_owed().for_each(|step| (step.after_rebuilding)(rebuilt, past));
    rebuilt.provenance = Provenance::default();
}

/// Whether `after` differs from the stored order in a fact. To gain a field that the stored order's
/// rules never kept, such as `bank`, is no difference.
pub(super) fn facts_differ(stored: &Order, after: &Order) -> bool {
    let mut stored = Cow::Borrowed(stored);
    for step in stored.rules().steps_owed() {
        (step.copy_new_fields)(stored.to_mut(), after);
    }
    order::facts_differ(&stored, after)
}

impl Order {
    pub(super) fn rules(&self) -> Rules {
        self.provenance.rules
    }

    /// Whether another release wrote it last, so that it may lack what `replay` would give it.
    pub fn needs_replay(&self) -> bool {
        self.rules() != Rules::Today
    }

    /// Whether the table's item has no `fulfillment_reason`. The decision here was then worked
    /// out while reading, and the table may hold another until the order is replayed.
    pub fn is_outdated(&self) -> bool {
        self.provenance.fulfillment_in_item.is_some()
    }

    /// The `fulfillment` that the table holds, and that the shop's systems see.
    pub fn stored_fulfillment(&self) -> Fulfillment {
        self.provenance.fulfillment_in_item.unwrap_or(self.fulfillment)
    }
}
