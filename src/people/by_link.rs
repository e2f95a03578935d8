//! A request from the desk, and what its link allows.

use serde::{Deserialize, Deserializer};
use serde_json::json;

use super::{Deed, Refused, Request, request::MAX_ACTS_BY_LINK};
use crate::{
    cases::CaseKind,
    link::{Link, Role},
    order::{FulfillmentReason, Order},
    sales::rules::SaleState,
    values::{text, time::Time},
};

/// What a person has filled into a form, and what the page had put there.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct FilledIn {
    pub view: String,
    /// When the page with this form was made.
    pub shown_at: Option<Time>,
    pub name: String,
    pub note: String,
    pub carrier: String,
    pub tracking: String,
    #[serde(rename = "confirmed", deserialize_with = "is_ticked")]
    pub is_confirmed: bool,
    /// The person has said that the tracking number is right, though it is an order's number too.
    #[serde(rename = "tracking_confirmed", deserialize_with = "is_ticked")]
    pub is_tracking_confirmed: bool,
}

fn is_ticked<'de, D: Deserializer<'de>>(checkbox: D) -> Result<bool, D::Error> {
    Ok(String::deserialize(checkbox)? == "yes")
}

impl Deed {
    /// The one table of what each role may do.
    pub(crate) fn is_open_to(self, link: &Link) -> bool {
        match self {
            Self::Close(_)
            | Self::Snooze(..)
            | Self::Note(..)
            | Self::Reopen(_)
            | Self::Answered => link.role != Some(Role::Warehouse),
            Self::NoteOnOrder => matches!(link.role, Some(Role::Support | Role::Supervisor)),
            Self::Hold => link.role.is_some(),
            Self::Ship
            | Self::MarkShippedEarlier
            | Self::UndoShipment
            | Self::ShipAnotherParcel
            | Self::CorrectShipment
            | Self::TakeGoodsBack => link.role == Some(Role::Warehouse),
            Self::Release => link.role == Some(Role::Supervisor),
            Self::ShipAnyway => false,
        }
    }
}

impl Order {
    /// Whether a supervisor may lift its hold, or else release it. A rejection comes before a
    /// chargeback and a refund in the decision table, so the reason alone does not rule those out.
    pub(crate) fn may_be_released_by_link(&self) -> bool {
        let account = self.account();
        let is_for_a_supervisor = matches!(
            self.fulfillment_reason,
            Some(FulfillmentReason::InstallmentRejected | FulfillmentReason::Unreadable)
        );
        let keeps_the_money = account.is_paid && !self.is_disputed() && !account.is_all_promised;
        self.is_held() || (is_for_a_supervisor && keeps_the_money && self.overruled.is_none())
    }
}

impl Request {
    pub(crate) fn by_link(link: &Link, pk: &str, deed: Deed, form: &FilledIn) -> Self {
        let name = form.name.trim();
        let request = Self {
            act_id: idempotency_key(&link.made_for, deed, form),
            pk: pk.to_owned(),
            // A hold needs no view of the order, because no news can make it unsafe.
            view: (deed != Deed::Hold).then(|| form.view.clone()),
            deed,
            by: if name.is_empty() { link.made_for.clone() } else { name.to_owned() },
            note: None,
            carrier: None,
            tracking: None,
            link: Some(link.clone()),
            is_confirmed: form.is_confirmed,
        };
        request.with_note(&form.note).with_parcel(&form.carrier, &form.tracking)
    }

    /// Refuses what the link cannot do, whatever the order.
    pub(super) fn check_role(&self) -> Result<(), Refused> {
        let allows = |link: &Link| link.opens(&self.pk) && self.deed.is_open_to(link);
        if self.link.as_ref().is_none_or(allows) { Ok(()) } else { Err(Refused::BeyondTheLink) }
    }

    /// Refuses what the link cannot do to this order.
    pub(super) fn check_link(&self, order: &Order, now: Time) -> Result<(), Refused> {
        let Some(link) = &self.link else { return Ok(()) };
        let is_its_case =
            |kind| order.cases(now).iter().any(|case| case.kind == kind && link.may_act_on(case));
        if !self.deed.case().is_none_or(is_its_case) {
            return Err(Refused::BeyondTheLink);
        }
        let may_have_left = order.sale_state() == SaleState::CheckFirst;
        let acts_so_far = order.casework.acts_by_link.unwrap_or_default();
        match self.deed {
            Deed::Ship if may_have_left && !self.is_confirmed => Err(Refused::MayHaveLeft),
            Deed::MarkShippedEarlier if !may_have_left => Err(Refused::BeyondTheLink),
            Deed::Release if !order.may_be_released_by_link() => Err(Refused::NotForASupervisor),
            // A hold and a shipment are allowed past the limit on acts, so that many notes cannot
            // block them. Neither can be done twice in a row, so they cannot fill the table.
            Deed::Hold | Deed::Ship => Ok(()),
            _ if acts_so_far >= MAX_ACTS_BY_LINK => Err(Refused::TooManyActsByLink),
            Deed::Close(CaseKind::Chargeback) if !self.is_confirmed => {
                Err(Refused::ChargebackIsUndecided)
            }
            _ => Ok(()),
        }
    }
}

/// The same form gives the same key, and so acts only once. Two people who share a link have two
/// forms, shown at different times, so only one of them is told that the goods may go out.
///
/// It is made from the values alone, so that a form keeps its key across a deployment.
fn idempotency_key(link_for: &str, deed: Deed, form: &FilledIn) -> String {
    let FilledIn { view, shown_at, name, note, carrier, tracking, is_confirmed, .. } = form;
    let what = json!([deed.name(), deed.case(), deed.day()]);
    let values =
        json!([what, link_for, view, shown_at, name, note, carrier, tracking, is_confirmed]);
    let mut key = text::hash(values.to_string().as_bytes());
    key.truncate(16);
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected key is the start of what `sha256sum` gives for the list of values.
    #[test]
    fn a_form_has_the_same_idempotency_key_in_every_release() {
        let form =
            FilledIn { view: "1a2b3c4d".into(), note: "Paid.".into(), ..FilledIn::default() };
        assert_eq!(
            idempotency_key("support", Deed::Close(CaseKind::RefundFailed), &form),
            "048482bf3db0e26e"
        );
    }
}
