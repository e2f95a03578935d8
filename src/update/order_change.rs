//! A change of an order, whatever caused it, and the one list of what follows from it.

use super::PlanInputs;
use crate::{
    cases::Act,
    ledger::rules::{Balance, Posting, SourceDelivery},
    notify::alert,
    order::Order,
    sales::{ChangedOrder, Relatives, SaleChange},
    store::{ChoreKind, FeedMessage, StoredOrder, Transaction, Write, keys, lookup},
    upgrade::LoadedOrder,
    values::time::Time,
};

/// An order in its next state, within its sale.
pub(crate) struct OrderChange<'a> {
    loaded: &'a LoadedOrder,
    sale: SaleChange<'a>,
    /// `None` unless a delivery caused the change.
    postings_of_delivery: Option<Vec<Posting>>,
    pub feed: Feed,
    pub paid_twice_email: PaidTwiceEmail,
    /// See [`StoredOrder::raise_version_above_any_lost`].
    pub raises_version: bool,
}

/// One order on its way into a transaction.
pub(crate) struct OrderWrite<'a> {
    pub loaded: &'a LoadedOrder,
    pub next: StoredOrder,
    pub postings: Vec<Posting>,
    pub acts: Vec<Act>,
    pub feed: Feed,
    pub paid_twice_email: PaidTwiceEmail,
}

/// Whether the shop may hear of a change, if the change feed is on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feed {
    /// Only if a consumer would learn something.
    IfItIsNews,
    /// For a consumer that may have missed or dropped earlier messages.
    InAnyCase,
    Silent,
}

/// Whether support is emailed if the change shows that a sale was paid twice. The case opens anyway.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PaidTwiceEmail {
    Send,
    /// For a replay, a restore or a person's act, none of which brings a new payment.
    Skip,
}

impl OrderWrite<'_> {
    /// Adds the order, and **everything that follows from a change of any order**. Returns the
    /// message for the change feed, if there is one.
    pub fn add_to(
        mut self,
        transaction: &mut Transaction,
        inputs: &PlanInputs,
    ) -> Option<FeedMessage> {
        let (stored, now) = (self.loaded.stored(), inputs.now);
        self.next.order.note_readiness_change(&stored.order, now);
        let paid_twice_email = self.paid_twice_email(now);
        let feed_message = self.feed_message(inputs);

        transaction.add_records(self.ledger_rows());
        transaction.add_all(self.acts());
        transaction.add_all(self.list_rows(now));
        transaction.add_all(self.lookups());
        transaction.add_all(feed_message.clone().map(Write::Change));
        transaction.add_for_sweep(paid_twice_email);
        transaction.add(Write::Order { next: self.next.into(), replaces: stored.version });
        feed_message
    }

    fn ledger_rows(&mut self) -> impl Iterator<Item = Write> {
        self.postings.drain(..).map(|posting| Write::Posting(posting.into()))
    }

    fn acts(&mut self) -> impl Iterator<Item = Write> {
        let order_id = &self.next.order.order_id;
        self.acts.drain(..).map(|act| Write::Act { pk: keys::order(order_id), act: act.into() })
    }

    fn list_rows(&self, now: Time) -> impl Iterator<Item = Write> {
        let order = &self.next.order;
        let listings = self.loaded.listings_to_write(order, now).into_iter();
        listings.map(|listing| Write::Listing { order_id: order.order_id.clone(), listing })
    }

    /// A lookup item for each new name, and a chore for those that do not fit.
    fn lookups(&self) -> Vec<Write> {
        let order_id = &self.next.order.order_id;
        let mut names = self.loaded.lookups_to_write(&self.next.order).into_iter();
        let lookup = |name| Write::Lookup { name, leads_to: keys::order(order_id), expires: None };
        let mut writes = Vec::from_iter(names.by_ref().take(lookup::MAX_AT_ONCE).map(lookup));
        if names.next().is_some() {
            let (order_id, version) = (order_id.clone(), self.next.version);
            writes.push(Write::Chore { kind: ChoreKind::Lookups, order_id, version });
        }
        writes
    }

    fn feed_message(&self, inputs: &PlanInputs) -> Option<FeedMessage> {
        let before = &self.loaded.stored().order;
        match self.feed {
            _ if !inputs.policy.publishes_changes => None,
            Feed::IfItIsNews => FeedMessage::of(before, &self.next, inputs.now),
            Feed::InAnyCase => Some(FeedMessage::new(before, &self.next, inputs.now)),
            Feed::Silent => None,
        }
    }

    /// The email, if the order is newly found to be a second payment. It also dates the new case.
    fn paid_twice_email(&mut self, now: Time) -> Option<Write> {
        if self.paid_twice_email == PaidTwiceEmail::Skip {
            return None;
        }
        let (before, order) = (&self.loaded.stored().order, &mut self.next.order);
        let first_payment = order.newly_paid_twice_after(before)?.clone();
        order.note_news_for_cases(before, now);
        let alert = alert::paid_twice(order, &first_payment, now);
        Some(Write::Alert { pk: keys::order(&order.order_id), alert: alert.into() })
    }
}

impl<'a> OrderChange<'a> {
    /// A change that brings no news from Amwal: an act, a replay, or working the sale out again.
    pub fn new(loaded: &'a LoadedOrder, relatives: &'a Relatives, now: Time) -> Self {
        Self::to(loaded.order().clone(), loaded, relatives, now)
    }

    /// `merged` is the loaded order with the delivery merged in.
    pub fn by_delivery(
        loaded: &'a LoadedOrder,
        mut merged: Order,
        delivery: SourceDelivery,
        relatives: &'a Relatives,
        now: Time,
    ) -> Self {
        merged.note_news_for_cases(loaded.order(), delivery.stamp.time);
        let postings = Posting::between(&Balance::of(loaded.order()), &merged, delivery, now);
        let paid_twice_email = if loaded.was_paid_before_sales() {
            PaidTwiceEmail::Skip
        } else {
            PaidTwiceEmail::Send
        };
        Self {
            postings_of_delivery: Some(postings),
            paid_twice_email,
            ..Self::to(merged, loaded, relatives, now)
        }
    }

    /// `noted` is the loaded order with a note of what could not be read. No money has moved.
    pub fn by_refused_delivery(
        loaded: &'a LoadedOrder,
        mut noted: Order,
        relatives: &'a Relatives,
        now: Time,
    ) -> Self {
        noted.note_news_for_cases(loaded.order(), noted.last_event_at.unwrap_or(now));
        Self::to(noted, loaded, relatives, now)
    }

    fn to(next: Order, loaded: &'a LoadedOrder, relatives: &'a Relatives, now: Time) -> Self {
        Self {
            loaded,
            sale: SaleChange::new(loaded, next, relatives, now),
            postings_of_delivery: None,
            feed: Feed::IfItIsNews,
            paid_twice_email: PaidTwiceEmail::Skip,
            raises_version: false,
        }
    }

    /// The order as it is to be, with its sale's hold, shipment and state.
    pub fn order(&self) -> &Order {
        self.sale.order()
    }

    pub fn act(&mut self, act: Act) {
        self.sale.act(act);
    }

    /// Whether the table has all of it already.
    pub fn changes_nothing(&self, now: Time) -> bool {
        self.sale.changes_nothing()
            && self.loaded.owed_postings().is_empty()
            && self.loaded.listings_to_write(self.order(), now).is_empty()
    }

    /// Adds the order, its sale's names, and each other order of the sale that changes with it.
    /// Returns the order's own message for the change feed, if there is one.
    pub fn add_to(self, transaction: &mut Transaction, inputs: &PlanInputs) -> Option<FeedMessage> {
        transaction.add_all(self.sale.name_writes());
        let (own, others) = self.sale.into_orders();
        let write_of = |ChangedOrder { loaded, order, new_acts }, feed| OrderWrite {
            loaded,
            next: loaded.next_item(order),
            postings: loaded.owed_postings().to_vec(),
            acts: new_acts,
            feed,
            paid_twice_email: self.paid_twice_email,
        };

        let mut own = write_of(own, self.feed);
        if let Some(postings) = self.postings_of_delivery {
            own.postings.extend(postings);
            own.next.deliveries += 1;
        }
        if self.raises_version {
            own.next.raise_version_above_any_lost(inputs.now);
        }
        let (order_id, version) = (own.next.order.order_id.clone(), own.next.version);
        let feed_message = own.add_to(transaction, inputs);

        for other in others {
            let mut writes = Transaction::new(inputs.now);
            write_of(other, Feed::IfItIsNews).add_to(&mut writes, inputs);
            if !transaction.has_room_for(&writes) {
                // The sale's other orders do not fit this transaction, so the sweep writes them.
                // That is safe, because a shipment is always judged from all of the sale's orders.
                transaction.add(Write::Chore { kind: ChoreKind::Sale, order_id, version });
                break;
            }
            transaction.leave_to_sweep(writes);
        }
        feed_message
    }
}
