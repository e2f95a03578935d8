//! What a person asks for, and each reason for refusing it.

use std::time::Duration;

use crate::{
    cases::CaseKind,
    link::Link,
    order::{FulfillmentReason, Order},
    sales::rules::{MAX_PARCELS, SaleState},
    store::keys,
    values::{
        text,
        time::{DAY, Time},
    },
    words::{code_in_words, say},
};

/// The longest note. The summary must have room for many.
pub const MAX_NOTE_CHARS: usize = 500;
/// The longest name of a person.
pub const MAX_NAME_CHARS: usize = 200;
/// The longest name of a carrier, and the longest tracking number.
pub const MAX_PARCEL_CHARS: usize = 100;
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
    /// Record a shipment, if the sale is `to_ship` or `check_first`.
    Ship,
    /// Record that the goods have left all the same, or leave a second time.
    ShipAnyway,
    /// Record that the goods left before the merchant began to record. It has no date.
    MarkShippedEarlier,
    /// Take back the sale's last shipment.
    UndoShipment,
    /// Add a note that belongs to no case.
    NoteOnOrder,
    /// Record a second box or a replacement, for a sale that has shipped and could still ship.
    ShipAnotherParcel,
    /// Change the carrier or the tracking number of the sale's last parcel.
    CorrectShipment,
    /// Record that every parcel has come back, and hold the sale.
    TakeGoodsBack,
}

/// One deed, by one person, on the order as they saw it. It acts once, however often it is made.
#[derive(Clone)]
pub struct Request {
    pub(super) act_id: String,
    pub(super) pk: String,
    /// `None` for a deed that is judged on the order as it is, whatever the news.
    pub(super) view: Option<String>,
    pub(super) deed: Deed,
    pub(super) by: String,
    pub(super) note: Option<String>,
    pub(super) carrier: Option<String>,
    pub(super) tracking: Option<String>,
    /// The link that let the person in, at the desk.
    pub(super) link: Option<Link>,
    /// At the desk: the person has ticked the box of a deed that asks first.
    pub(super) is_confirmed: bool,
}

/// Why an act is not allowed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Refused {
    #[error("{}", say("refused-no-note"))]
    NoNote,
    #[error("{}", say("refused-note-too-long").with("length", .0).with("most", MAX_NOTE_CHARS))]
    NoteTooLong(usize),
    #[error("{}", say("refused-bad-name").with("most", MAX_NAME_CHARS))]
    BadName,
    #[error("{}", say("refused-put-off-to-the-past"))]
    PutOffToThePast,
    #[error("{}", say("refused-put-off-too-long"))]
    PutOffTooLong,
    #[error("{}", say("refused-put-off-past-deadline").with("date", .0.in_riyadh().date()))]
    PutOffPastDeadline(Time),
    #[error("{}", say("refused-due-in-the-past"))]
    DueInThePast,
    #[error("{}", say("refused-no-order"))]
    NoOrder,
    #[error("{}", say("refused-out-of-date"))]
    OutOfDate,
    #[error("{}", say("refused-needs-replay"))]
    NeedsReplay,
    #[error("{}", say("refused-no-such-case").with("kind", code_in_words(.0)))]
    NoSuchCase(CaseKind),
    #[error("{}", say("refused-closed-already").with("kind", code_in_words(.0)))]
    ClosedAlready(CaseKind),
    #[error("{}", say("refused-open-already").with("kind", code_in_words(.0)))]
    OpenAlready(CaseKind),
    #[error("{}", say("refused-held-already"))]
    HeldAlready,
    #[error("{}", say("refused-held-by-another-sale"))]
    HeldByAnotherSale,
    #[error("{}", say("refused-ready-already"))]
    ReadyAlready,
    #[error("{}", say("refused-money-is-gone").with("reason", .0))]
    MoneyIsGone(FulfillmentReason),
    #[error("{}", say("refused-no-goods"))]
    NoGoods,
    #[error("{}", say("refused-beyond-the-link"))]
    BeyondTheLink,
    #[error("{}", say("refused-too-many-acts").with("most", MAX_ACTS_BY_LINK))]
    TooManyActsByLink,
    #[error("{}", say("refused-carrier-too-long").with("length", .0).with("most", MAX_PARCEL_CHARS))]
    CarrierTooLong(usize),
    #[error("{}", say("refused-tracking-too-long").with("length", .0).with("most", MAX_PARCEL_CHARS))]
    TrackingTooLong(usize),
    #[error("{}", say("refused-shipped-already"))]
    ShippedAlready,
    #[error("{}", say("refused-sale-is-held"))]
    SaleIsHeld,
    #[error("{}", say("refused-not-ready").with("state", .0).with("reason", .1))]
    NotReady(SaleState, FulfillmentReason),
    #[error("{}", say("refused-not-shipped"))]
    NotShipped,
    #[error("{}", say("refused-chargeback-is-undecided"))]
    ChargebackIsUndecided,
    #[error("{}", say("refused-may-have-left"))]
    MayHaveLeft,
    #[error("{}", say("refused-not-for-a-supervisor"))]
    NotForASupervisor,
    #[error("{}", say("refused-larger-payment"))]
    LargerPaymentIsNotReady,
    #[error("{}", say("refused-too-many-parcels").with("most", MAX_PARCELS))]
    TooManyParcels,
    #[error("{}", say("refused-empty-correction"))]
    EmptyCorrection,
    #[error("{}", say("refused-correct-already"))]
    CorrectAlready,
}

impl Deed {
    /// Its name in the desk's forms and addresses. Links that were sent have these, so none may change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Close(_) => "close",
            Self::Snooze(..) => "snooze",
            Self::Note(_, Some(_)) => "deadline",
            Self::Note(_, None) | Self::NoteOnOrder => "note",
            Self::Reopen(_) => "reopen",
            Self::Answered => "answered",
            Self::Hold => "hold",
            Self::Release => "release",
            Self::Ship => "ship",
            Self::ShipAnyway => "ship_anyway",
            Self::MarkShippedEarlier => "shipped_earlier",
            Self::UndoShipment => "undo_shipment",
            Self::ShipAnotherParcel => "another_parcel",
            Self::CorrectShipment => "correct_shipment",
            Self::TakeGoodsBack => "returned",
        }
    }

    /// The case that it is about. `None` if it is about the order or its goods.
    pub(crate) fn case(self) -> Option<CaseKind> {
        match self {
            Self::Close(kind)
            | Self::Snooze(kind, _)
            | Self::Note(kind, _)
            | Self::Reopen(kind) => Some(kind),
            Self::Answered => Some(CaseKind::Chargeback),
            _ => None,
        }
    }

    /// The deadline that it sets, or the time until which it puts its case off.
    pub(crate) fn day(self) -> Option<Time> {
        match self {
            Self::Snooze(_, day) | Self::Note(_, Some(day)) => Some(day),
            _ => None,
        }
    }

    /// Whether it takes a carrier and a tracking number at the desk.
    pub(crate) fn has_a_parcel(self) -> bool {
        self.sends_goods() || self == Self::CorrectShipment
    }

    /// Whether a parcel goes out if it is saved.
    pub(crate) fn sends_goods(self) -> bool {
        matches!(self, Self::Ship | Self::ShipAnotherParcel)
    }

    /// Whether the deed is refused without a note. At the desk, a button that says everything needs
    /// none.
    pub(crate) fn needs_a_note(self, is_at_the_desk: bool) -> bool {
        match self {
            Self::Snooze(..)
            | Self::Reopen(_)
            | Self::Ship
            | Self::ShipAnotherParcel
            | Self::CorrectShipment => false,
            Self::Note(_, Some(_)) | Self::Answered | Self::MarkShippedEarlier => !is_at_the_desk,
            Self::Close(_)
            | Self::Note(_, None)
            | Self::NoteOnOrder
            | Self::Hold
            | Self::Release
            | Self::ShipAnyway
            | Self::UndoShipment
            | Self::TakeGoodsBack => true,
        }
    }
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
            carrier: None,
            tracking: None,
            link: None,
            is_confirmed: false,
        }
    }

    /// With the reason. A blank one counts as none.
    pub fn with_note(self, note: &str) -> Self {
        Self { note: unless_blank(note), ..self }
    }

    /// For a shipment. A blank one of the two counts as none. Either may come from a scanner.
    pub fn with_parcel(self, carrier: &str, tracking: &str) -> Self {
        let (carrier, tracking) = (text::plain(carrier), text::as_scanned(tracking));
        Self { carrier: unless_blank(&carrier), tracking: unless_blank(&tracking), ..self }
    }

    /// For a person who looked earlier, and was then given this [`Order::view`].
    pub fn on_view(self, view: &str) -> Self {
        Self { view: Some(view.trim().to_ascii_lowercase()), ..self }
    }

    /// For a person who did not give `--view`. A hold and a plain shipment are then judged on the
    /// order as it is, since no news makes a hold unsafe and a shipment checks the sale's state.
    /// Any other deed is refused if news arrives while it is carried out.
    pub fn without_a_named_view(self) -> Self {
        let needs_no_view = matches!(self.deed, Deed::Hold | Deed::Ship | Deed::MarkShippedEarlier);
        Self { view: self.view.filter(|_| !needs_no_view), ..self }
    }

    /// Refuses what is wrong whatever the order.
    pub fn check(&self, now: Time) -> Result<(), Refused> {
        if !(1..=MAX_NAME_CHARS).contains(&self.by.chars().count()) {
            return Err(Refused::BadName);
        }
        match self.note.as_ref().map(|note| note.chars().count()) {
            Some(length) if length > MAX_NOTE_CHARS => return Err(Refused::NoteTooLong(length)),
            None if self.deed.needs_a_note(self.link.is_some()) => return Err(Refused::NoNote),
            _ => {}
        }
        if let Some(length) = length_past_limit(&self.carrier) {
            return Err(Refused::CarrierTooLong(length));
        }
        if let Some(length) = length_past_limit(&self.tracking) {
            return Err(Refused::TrackingTooLong(length));
        }
        match self.deed {
            Deed::Snooze(_, until) if until <= now => Err(Refused::PutOffToThePast),
            Deed::Snooze(_, until) if until > now.plus(MAX_PUT_OFF) => Err(Refused::PutOffTooLong),
            Deed::CorrectShipment if self.carrier.is_none() && self.tracking.is_none() => {
                Err(Refused::EmptyCorrection)
            }
            Deed::Note(_, Some(due)) if due < now => Err(Refused::DueInThePast),
            _ => Ok(()),
        }
    }
}

fn length_past_limit(of_parcel: &Option<String>) -> Option<usize> {
    Some(of_parcel.as_ref()?.chars().count()).filter(|length| *length > MAX_PARCEL_CHARS)
}

fn unless_blank(text: &str) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
