//! What a person asks for, and each reason for refusing it.

use std::time::Duration;

use crate::{
    link::Link,
    order::{CaseKind, FulfillmentReason, Order},
    store::keys,
    values::{
        text,
        time::{DAY, Time},
    },
};

/// The longest note. The summary must have room for many.
pub const MAX_NOTE_CHARS: usize = 500;
/// The longest name of a person.
pub const MAX_NAME_CHARS: usize = 200;
/// How often links may act on one order, so that a leaked link cannot fill the table.
pub(crate) const MAX_ACTS_BY_LINK: u32 = 50;
pub(crate) const MAX_PUT_OFF: Duration = DAY.saturating_mul(30);

/// What a person wants done.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Deed {
    /// Close the case.
    Close(CaseKind),
    /// Keep the case out of the summary until this time.
    Snooze(CaseKind, Time),
    /// Add a note to the case, and perhaps a deadline.
    Note(CaseKind, Option<Time>),
    /// Open a case that was closed or put off.
    Reopen(CaseKind),
    /// Keep the goods from going out.
    Hold,
    /// Lift the hold if there is one, and otherwise let the goods go.
    Release,
    /// Record that the chargeback's evidence was sent.
    Answered,
}

/// One deed, by one person, on the order as they saw it. It acts once, however often it is made.
#[derive(Clone)]
pub struct Request {
    pub(super) act_id: String,
    pub(super) pk: String,
    /// `None` for a hold that is to be placed whatever the news.
    pub(super) view: Option<String>,
    pub(super) deed: Deed,
    pub(super) by: String,
    pub(super) note: Option<String>,
    /// The link that let the person in, at the desk.
    pub(super) link: Option<Link>,
}

/// Why an act is not allowed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Refused {
    #[error("a note is needed, to say why")]
    NoNote,
    #[error("the note has {0} characters, and may have at most {MAX_NOTE_CHARS}")]
    NoteTooLong(usize),
    #[error("the name of who does it must have 1 to {MAX_NAME_CHARS} characters")]
    BadName,
    #[error("that day is in the past, or has begun already")]
    PutOffToThePast,
    #[error("a case can be put off for at most 30 days")]
    PutOffTooLong,
    #[error(
        "the case is due on {}, and cannot be put off into the last two days before that deadline",
        .0.in_riyadh().date()
    )]
    PutOffPastDeadline(Time),
    #[error("that deadline is in the past")]
    DueInThePast,
    #[error("the table has no such order")]
    NoOrder,
    #[error("the order has changed since you looked at it. Look again, so that you see the news")]
    OutOfDate,
    #[error(
        "another release wrote this order last, and its archive says more. Replay it, and look again"
    )]
    NeedsReplay,
    #[error("the order has no {0} case")]
    NoSuchCase(CaseKind),
    #[error("the {0} case is closed already")]
    ClosedAlready(CaseKind),
    #[error("the {0} case is open already")]
    OpenAlready(CaseKind),
    #[error("the order is on hold already")]
    HeldAlready,
    #[error("the order is ready already")]
    ReadyAlready,
    #[error("the order's money is gone ({0}), so its goods cannot be released")]
    MoneyIsGone(FulfillmentReason),
    #[error("this delivery has no order, so there are no goods to hold or release")]
    NoGoods,
    #[error("this link cannot do that. Use the link in a newer email, or ask an engineer for one")]
    BeyondTheLink,
    #[error(
        "links may add at most {MAX_ACTS_BY_LINK} notes and other acts to one order, and have. Ask an engineer to add this one"
    )]
    TooManyActsByLink,
}

impl Request {
    /// `seen` is the order as the person saw it at `seen_at`.
    pub fn new(seen: &Order, seen_at: Time, deed: Deed, by: &str) -> Self {
        Self {
            act_id: format!("{:016x}", fastrand::u64(..)),
            pk: keys::partition_of(seen),
            view: Some(seen.view(seen_at)),
            deed,
            by: by.trim().to_owned(),
            note: None,
            link: None,
        }
    }

    /// What a form of the desk asks for. The same form gives the same id, and so acts only once.
    /// Any act changes the view, so the same words on a later page are another form.
    pub(crate) fn by_link(
        link: &Link,
        pk: &str,
        view: &str,
        deed: Deed,
        name: &str,
        note: &str,
    ) -> Self {
        let by = if name.trim().is_empty() { &link.made_for } else { name.trim() };
        let mut act_id =
            text::hash(format!("{:?}", (view, deed, by, &link.made_for, note)).as_bytes());
        act_id.truncate(16);
        let (pk, view, by) = (pk.to_owned(), Some(view.to_owned()), by.to_owned());
        Self { act_id, pk, view, deed, by, note: None, link: Some(link.clone()) }.with_note(note)
    }

    /// With the reason. A blank one counts as none.
    pub fn with_note(self, note: &str) -> Self {
        Self { note: Some(note.trim().to_owned()).filter(|note| !note.is_empty()), ..self }
    }

    /// For a person who looked earlier, and was then given this [`Order::view`].
    pub fn on_view(self, view: &str) -> Self {
        Self { view: Some(view.trim().to_ascii_lowercase()), ..self }
    }

    /// For a person who has named no view. No news makes a hold unsafe, so that is then placed on
    /// the order as it is. Any other deed is still refused if news overtakes it.
    pub fn holding_whatever_the_news(self) -> Self {
        Self { view: self.view.filter(|_| self.deed != Deed::Hold), ..self }
    }

    /// Refuses what is wrong whatever the order.
    pub fn check(&self, now: Time) -> Result<(), Refused> {
        if !(1..=MAX_NAME_CHARS).contains(&self.by.chars().count()) {
            return Err(Refused::BadName);
        }
        match self.note.as_ref().map(|note| note.chars().count()) {
            Some(length) if length > MAX_NOTE_CHARS => return Err(Refused::NoteTooLong(length)),
            None if !matches!(self.deed, Deed::Snooze(..) | Deed::Reopen(_)) => {
                return Err(Refused::NoNote);
            }
            _ => {}
        }
        match self.deed {
            Deed::Snooze(_, until) if until <= now => Err(Refused::PutOffToThePast),
            Deed::Snooze(_, until) if until > now.plus(MAX_PUT_OFF) => Err(Refused::PutOffTooLong),
            Deed::Note(_, Some(due)) if due < now => Err(Refused::DueInThePast),
            _ => Ok(()),
        }
    }
}
