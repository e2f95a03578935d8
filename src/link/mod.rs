//! The links that open the desk. A link is the key: it is signed, and names what it opens, for
//! whom and until when. It is never stored or logged, so neither type here has a `Debug`.

mod key;
mod signer;

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize};
pub(crate) use signer::Admission;
pub use signer::{DeskSettings, Signer};

use crate::{
    cases::{Case, CaseState},
    order::Order,
    store::{Alert, AlertKind, keys},
    values::{
        fingerprints::FactFingerprints,
        time::{DAY, Time},
    },
    words::link_names,
};

const ALERT_LINK_LASTS: Duration = DAY.saturating_mul(30);
/// A summary may come only once a week, and its link must work until the next one has come.
const SUMMARY_LINK_LASTS: Duration = DAY.saturating_mul(8);

/// What a link allows. The short names keep the address short.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    #[serde(rename = "for")]
    pub(crate) made_for: String,
    /// In seconds since 1970.
    #[serde(rename = "to")]
    expires_at: i64,
    /// The partition of the one order that it opens. `None` is every page.
    #[serde(rename = "only", default, skip_serializing_if = "Option::is_none")]
    pub(crate) only: Option<String>,
    /// The cases that it may act on: each kind, with some of the facts that the case rested on.
    /// `None` is any case of an order that it opens.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cases: Option<BTreeMap<String, FactFingerprints>>,
    /// A link without a role can work on cases, and never on the goods.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) role: Option<Role>,
}

/// The job that a link is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Records, corrects and takes back parcels, and holds goods. It cannot work on a case.
    Warehouse,
    /// Works on cases, adds a note to any order, and holds goods. It cannot record a shipment.
    Support,
    /// Does what support does. It also lifts a hold, and releases a paid order whose installment
    /// was rejected or whose delivery could not be read.
    Supervisor,
}

impl Link {
    /// A link that opens every page.
    pub fn to_every_page(made_for: &str, expires_at: Time) -> Self {
        let expires_at = expires_at.timestamp().as_second();
        Self { made_for: made_for.to_owned(), expires_at, only: None, cases: None, role: None }
    }

    /// The same link, for one job.
    pub fn in_role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    /// The same link, for this order alone.
    pub fn only_for(self, order: &Order) -> Self {
        Self { only: Some(keys::partition_of(order)), ..self }
    }

    /// The link in an email that goes out at `now`. `order` is what it is about, as it is then.
    pub(crate) fn in_email(alert: &Alert, order: Option<&Order>, now: Time) -> Option<Self> {
        if alert.kind == AlertKind::DailySummary {
            let made_for = link_names::of_summary(alert.created_at.in_riyadh().date());
            return Some(Self::to_every_page(&made_for, now.plus(SUMMARY_LINK_LASTS)));
        }
        let order = order?;
        let made_for = link_names::of_alert(&alert.alert_id);
        let link = Self::to_every_page(&made_for, now.plus(ALERT_LINK_LASTS)).only_for(order);
        let open = order.cases(now).into_iter().filter(|case| case.state != CaseState::Closed);
        let cases = open.map(|case| (case.kind.to_string(), case.fingerprints.a_few())).collect();
        Some(Self { cases: Some(cases), ..link })
    }

    pub(crate) fn expires_at(&self) -> Time {
        Time::from_micros(self.expires_at.saturating_mul(1_000_000)).unwrap_or_default()
    }

    pub(crate) fn opens_every_page(&self) -> bool {
        self.only.is_none()
    }

    pub(crate) fn opens_page_of_cases(&self) -> bool {
        self.opens_every_page() && !self.is_for_the_warehouse()
    }

    pub(crate) fn is_for_the_warehouse(&self) -> bool {
        self.role == Some(Role::Warehouse)
    }

    pub(crate) fn opens(&self, partition: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only == partition)
    }

    /// Whether the link was made for this very case, which is so while any of the facts that it
    /// names is still true. A later case of the same kind has its own email and its own link.
    pub(crate) fn may_act_on(&self, case: &Case) -> bool {
        let Some(cases) = &self.cases else { return true };
        cases
            .get(&case.kind.to_string())
            .is_some_and(|then| then.share_any_with(&case.fingerprints))
    }
}
