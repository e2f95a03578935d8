//! A request from the desk, and what its link allows.

use super::{Deed, Refused, Request, request::MAX_ACTS_BY_LINK};
use crate::{
    cases::CaseKind,
    link::{Link, Role},
    order::Order,
    sales::rules::SaleState,
    values::{text, time::Time},
};

/// What a person has filled into a form, and what the page had put there.
#[derive(Clone, Debug, Default)]
pub(crate) struct FilledIn {
    pub view: String,
    /// When the page with this form was made.
    pub shown_at: Option<Time>,
    pub name: String,
    pub note: String,
    pub carrier: String,
    pub tracking: String,
    pub is_confirmed: bool,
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
            Self::NoteOnOrder => link.role == Some(Role::Support),
            Self::Hold => link.role.is_some(),
            Self::Ship | Self::MarkShippedEarlier | Self::UndoShipment => {
                link.role == Some(Role::Warehouse)
            }
            Self::Release | Self::ShipAnyway => false,
        }
    }
}

impl Request {
    /// The same form gives the same id, and so acts only once. Two people who share a link have
    /// two forms, so only one of them is told that the goods may go out.
    pub(crate) fn by_link(link: &Link, pk: &str, deed: Deed, form: &FilledIn) -> Self {
        let mut act_id = text::hash(format!("{:?}", (deed, &link.made_for, form)).as_bytes());
        act_id.truncate(16);
        let name = form.name.trim();
        let request = Self {
            act_id,
            pk: pk.to_owned(),
            // No news makes a hold unsafe.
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

    /// Refuses what the link cannot do to this order. `kind` is the case that the deed is about.
    pub(super) fn check_link(
        &self,
        order: &Order,
        kind: Option<CaseKind>,
        now: Time,
    ) -> Result<(), Refused> {
        let Some(link) = &self.link else { return Ok(()) };
        let is_its_case =
            |kind| order.cases(now).iter().any(|case| case.kind == kind && link.may_act_on(case));
        if !kind.is_none_or(is_its_case) {
            return Err(Refused::BeyondTheLink);
        }
        let may_have_left = order.sale_state() == SaleState::CheckFirst;
        let acts_so_far = order.casework.acts_by_link.unwrap_or_default();
        match self.deed {
            Deed::Ship if may_have_left && !self.is_confirmed => Err(Refused::MayHaveLeft),
            Deed::MarkShippedEarlier if !may_have_left => Err(Refused::BeyondTheLink),
            // Many notes must not stand in the way of these, and neither can be done twice in a row.
            Deed::Hold | Deed::Ship => Ok(()),
            _ if acts_so_far >= MAX_ACTS_BY_LINK => Err(Refused::TooManyActsByLink),
            Deed::Close(CaseKind::Chargeback) if !self.is_confirmed => {
                Err(Refused::ChargebackIsUndecided)
            }
            _ => Ok(()),
        }
    }
}
