//! Dates as people type and read them.

use std::time::Duration;

use amwal_webhooks::values::time::Time;
use anyhow::{Result, anyhow, ensure};
use jiff::{
    Timestamp,
    civil::{Date, DateTime},
    tz::TimeZone,
};

use crate::input::typed;

const MAX_AGE: Duration = Duration::from_secs(1000 * 365 * 86_400);

pub fn zone(name: &str) -> Result<TimeZone, &'static str> {
    TimeZone::get(name).map_err(|_| "use an IANA name, such as Asia/Riyadh or UTC")
}

pub fn zone_name(zone: &TimeZone) -> &str {
    zone.iana_name().unwrap_or("UTC")
}

/// For a table, which states the zone once.
pub fn short(time: Time, zone: &TimeZone) -> String {
    zone.to_datetime(time.timestamp()).strftime("%Y-%m-%d %H:%M:%S").to_string()
}

/// For a sentence: the time, its zone, and how long ago that was.
pub fn with_age(time: Time, zone: &TimeZone) -> String {
    let now = Time::now();
    let age = if time.is_just_before(now) {
        "just now".into()
    } else {
        format!("{} ago", time.age_at(now))
    };
    format!("{} {}, {age}", short(time, zone), zone_name(zone))
}

/// What a flag means by a date without an hour, and by a span such as `7d`.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// The start of the day, or so long ago.
    Since,
    /// The end of the day, or so long ago.
    Through,
    /// The start of the day, or so long from now.
    ComesBack,
    /// The end of the day, or so long from now.
    Deadline,
}

/// Reads the value of `flag`.
pub fn read(flag: &str, text: &str, meaning: Meaning, zone: &TimeZone, now: Time) -> Result<Time> {
    parse(&typed::with_ascii_digits(text), meaning, zone, now).map_err(|problem| {
        anyhow!("{flag} {text} {problem}. Write it as 2026-04-01, 2026-04-01T09:30 or 7d")
    })
}

#[derive(clap::Args)]
pub struct RangeArgs {
    /// From this time: 2026-04-01, 2026-04-01T09:30, 2026-04-01T06:30Z, or 30m, 12h, 7d, 2w ago
    #[arg(long, visible_alias = "from", value_name = "WHEN")]
    since: Option<String>,
    /// Up to this time. A date includes the whole of that day
    #[arg(long, visible_alias = "to", value_name = "WHEN")]
    until: Option<String>,
}

/// A span of time that includes both its ends.
#[derive(Clone, Copy)]
pub struct Range {
    pub from: Option<Time>,
    pub to: Option<Time>,
}

impl RangeArgs {
    pub fn read(&self, zone: &TimeZone) -> Result<Range> {
        let now = Time::now();
        let from = self
            .since
            .as_deref()
            .map(|text| read("--since", text, Meaning::Since, zone, now))
            .transpose()?;
        let to = self
            .until
            .as_deref()
            .map(|text| read("--until", text, Meaning::Through, zone, now))
            .transpose()?;
        ensure!(to.is_none() || from <= to, "--since is after --until. Swap them");
        Ok(Range { from, to })
    }
}

impl Range {
    pub fn contains(self, time: Time) -> bool {
        self.from.is_none_or(|from| from <= time) && self.to.is_none_or(|to| time <= to)
    }
}

/// The error says what is wrong with the text.
fn parse(text: &str, meaning: Meaning, zone: &TimeZone, now: Time) -> Result<Time, &'static str> {
    const NOT_A_DATE: &str = "is not a date";

    for (unit, seconds) in [('m', 60), ('h', 3_600), ('d', 86_400), ('w', 604_800)] {
        if let Some(count) =
            text.strip_suffix(unit).filter(|count| is_number(count.trim_start_matches('+')))
        {
            let age = count.parse::<u64>().ok().and_then(|count| count.checked_mul(seconds));
            let age = age.map(Duration::from_secs).filter(|age| *age <= MAX_AGE);
            return match meaning {
                Meaning::Since | Meaning::Through => {
                    age.map(|age| now.minus(age)).ok_or("is more than 1,000 years ago")
                }
                Meaning::ComesBack | Meaning::Deadline => {
                    age.map(|age| now.plus(age)).ok_or("is more than 1,000 years ahead")
                }
            };
        }
    }
    let hour = match meaning {
        Meaning::Since | Meaning::ComesBack => jiff::civil::Time::MIN,
        Meaning::Through | Meaning::Deadline => jiff::civil::Time::MAX,
    };
    let (date, rest) = text.split_at(text.find(['T', 't', ' ']).unwrap_or(text.len()));
    let text = match date.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if [year, month, day].into_iter().all(is_number) => match year.len() {
            4 if ("1300".."1600").contains(&year) => {
                return Err("looks like a Hijri date, and only Gregorian ones are read");
            }
            4 => format!("{year}-{month:0>2}-{day:0>2}{rest}"),
            _ => {
                return Err(
                    "is ambiguous: with the year not first, the day cannot be told from the month",
                );
            }
        },
        _ => text.to_owned(),
    };
    let exact = text.parse::<Timestamp>().or_else(|_| match rest {
        "" => zone.to_timestamp(text.parse::<Date>()?.to_datetime(hour)),
        _ => zone.to_timestamp(text.parse::<DateTime>()?),
    });
    // A year with a sign would not sort in an index.
    exact.ok().filter(|_| !text.starts_with(['-', '+'])).map(Time::from).ok_or(NOT_A_DATE)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
