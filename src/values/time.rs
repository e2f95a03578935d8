//! Points in time, and the clock that one invocation passes down.

use std::{fmt, str::FromStr, time::Duration};

use jiff::{
    Timestamp,
    civil::{Date, DateTime},
    tz::{Offset, offset},
};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

pub(crate) const HOUR: Duration = Duration::from_secs(60 * 60);
pub(crate) const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// Riyadh has no summer time, so the function needs no database of zones.
const RIYADH: Offset = offset(3);

/// A moment, to the microsecond. Its text is UTC and of fixed width, so it sorts in a key.
///
/// ```
/// use amwal_webhooks::values::time::Time;
///
/// let in_riyadh: Time = "2026-05-01T12:00:00+03:00".parse()?;
/// assert_eq!(in_riyadh.to_string(), "2026-05-01T09:00:00.000000Z");
/// # Ok::<(), jiff::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Time(Timestamp);

impl Time {
    pub(crate) const UNIX_EPOCH: Self = Self(Timestamp::UNIX_EPOCH);

    /// The system's time.
    pub fn now() -> Self {
        Timestamp::now().into()
    }

    /// That much later.
    pub fn plus(self, span: Duration) -> Self {
        self.0.checked_add(span).map_or(Self(Timestamp::MAX), Self::from)
    }

    /// That much earlier.
    pub fn minus(self, span: Duration) -> Self {
        self.0.checked_sub(span).map_or(Self(Timestamp::MIN), Self::from)
    }

    /// The same moment, for calendar work.
    pub fn timestamp(self) -> Timestamp {
        self.0
    }

    /// Whether it is less than a minute old at `now`.
    pub fn is_just_before(self, now: Self) -> bool {
        now < self.plus(Duration::from_secs(60))
    }

    pub(crate) fn in_riyadh(self) -> DateTime {
        RIYADH.to_datetime(self.0)
    }

    /// The first and the last moment of that day in Riyadh. `None` at the calendar's very ends.
    pub(crate) fn ends_of_day_in_riyadh(day: Date) -> Option<(Self, Self)> {
        let start = RIYADH.to_timestamp(day.into()).ok()?;
        let end = start.checked_add(DAY - Duration::from_micros(1)).ok()?;
        Some((Self(start), Self(end)))
    }

    /// Microseconds since 1970, which take less room in an item than the text.
    pub(crate) fn micros(self) -> i64 {
        self.0.as_microsecond()
    }

    pub(crate) fn from_micros(micros: i64) -> Option<Self> {
        Timestamp::from_microsecond(micros).ok().map(Self)
    }

    /// How far apart the two are, whichever is first.
    pub(crate) fn distance(self, other: Self) -> Duration {
        self.0.duration_since(other.0).unsigned_abs()
    }
}

impl From<Timestamp> for Time {
    fn from(exact: Timestamp) -> Self {
        Self(Timestamp::from_microsecond(exact.as_microsecond()).unwrap_or(exact))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6}", self.0)
    }
}

impl FromStr for Time {
    type Err = jiff::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<Timestamp>().map(Self::from)
    }
}

impl From<Time> for String {
    fn from(time: Time) -> Self {
        time.to_string()
    }
}

impl TryFrom<String> for Time {
    type Error = jiff::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// Tells the time from the start of an invocation, so that no logic reads the system's clock.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub started_at: Time,
    started: Instant,
}

impl Clock {
    pub fn start(now: Time) -> Self {
        Self { started_at: now, started: Instant::now() }
    }

    pub fn now(self) -> Time {
        self.at(Instant::now())
    }

    /// The time at another instant of this invocation.
    pub fn at(self, instant: Instant) -> Time {
        self.started_at.plus(instant.saturating_duration_since(self.started))
    }

    /// The deadline that falls `span` after the start.
    pub fn after(self, span: Duration) -> Instant {
        self.started + span
    }
}
