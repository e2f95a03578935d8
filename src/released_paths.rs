//! The paths and names under which earlier releases had what has since moved.
//!
//! A program that was written against a release must keep compiling. Nothing in this crate uses
//! these, and nothing is added here but what a release has had.

pub mod at_the_top {
    #[cfg(feature = "samples")]
    #[doc(hidden)]
    pub use crate::amwal::samples;
    #[doc(hidden)]
    pub use crate::archive::erase;
    #[doc(hidden)]
    pub use crate::archive::replay;
    #[doc(hidden)]
    pub use crate::context::settings;
    #[doc(hidden)]
    pub use crate::jobs::reconcile;
    #[doc(hidden)]
    pub use crate::notify::summary;
    #[doc(hidden)]
    pub use crate::values::money;
    #[doc(hidden)]
    pub use crate::values::pem;
    #[doc(hidden)]
    pub use crate::values::text;
    #[doc(hidden)]
    pub use crate::values::time;
}

pub mod in_aws {
    pub use crate::aws::Deadline as Limit;

    impl Limit {
        /// The same as [`Limit::interactive`].
        #[deprecated(note = "use `Deadline::interactive`")]
        pub fn patient() -> Self {
            Self::interactive()
        }
    }
}

pub mod in_order {
    pub use crate::{
        cases::{Act, Action, Case, CaseKind, CaseState, SuggestedRefund},
        ledger::rules as ledger,
        sales::rules::{SaleState, Shipment},
    };
    use crate::{order::Order, values::time::Time};

    impl Order {
        /// Since when a paid or approved order has been `waiting`, whether or not a person holds it.
        pub fn held_since(&self) -> Option<Time> {
            self.waiting_since()
        }
    }
}

pub mod in_people {
    pub use crate::sales::{FindError, Sale, SaleQuery, find_sale, sale_of};
}

pub mod in_store {
    pub use crate::store::CheckProgress as Tally;
    use crate::{
        aws::{Deadline, Fault},
        store::Store,
    };

    impl Store {
        /// Notes that every order has been replayed.
        #[doc(hidden)]
        pub async fn note_backlog_booked(&self, deadline: Deadline) -> Result<(), Fault> {
            self.mark_as_replayed(deadline).await
        }
    }
}
