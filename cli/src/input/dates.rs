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

/// The least step between two times in the table.
const MICROSECOND: Duration = Duration::from_micros(1);

const HIJRI_YEARS: std::ops::Range<&str> = "1300".."1600";
const HIJRI: &str = "looks like a Hijri date, and only Gregorian ones are read";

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
    /// As `Through`, but a time of day is itself left out, so that the next period can start there.
    Before,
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
        self.read_with(Meaning::Through, zone)
    }

    /// For periods that must not overlap.
    pub fn read_as_period(&self, zone: &TimeZone) -> Result<Range> {
        self.read_with(Meaning::Before, zone)
    }

    fn read_with(&self, until: Meaning, zone: &TimeZone) -> Result<Range> {
        let now = Time::now();
        let from = self
            .since
            .as_deref()
            .map(|text| read("--since", text, Meaning::Since, zone, now))
            .transpose()?;
        let to = self
            .until
            .as_deref()
            .map(|text| read("--until", text, until, zone, now))
            .transpose()?;
        ensure!(to.is_none() || from <= to, "--since is after --until. Swap them");
        Ok(Range { from, to })
    }
}

impl Range {
    /// Reads the value of `--month`.
    pub fn of_month(text: &str, zone: &TimeZone) -> Result<Self> {
        parse_month(&typed::with_ascii_digits(text), zone)
            .map_err(|problem| anyhow!("--month {text} {problem}. Write it as 2026-11"))
    }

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
                Meaning::Since | Meaning::Through | Meaning::Before => {
                    age.map(|age| now.minus(age)).ok_or("is more than 1,000 years ago")
                }
                Meaning::ComesBack | Meaning::Deadline => {
                    age.map(|age| now.plus(age)).ok_or("is more than 1,000 years ahead")
                }
            };
        }
    }
    let (date, rest) = text.split_at(text.find(['T', 't', ' ']).unwrap_or(text.len()));
    let text = match date.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if [year, month, day].into_iter().all(is_number) => match year.len() {
            4 if HIJRI_YEARS.contains(&year) => return Err(HIJRI),
            4 => format!("{year}-{month:0>2}-{day:0>2}{rest}"),
            _ => {
                return Err(
                    "is ambiguous: with the year not first, the day cannot be told from the month",
                );
            }
        },
        _ => text.to_owned(),
    };
    // A year with a sign would not sort in an index.
    if text.starts_with(['-', '+']) {
        return Err(NOT_A_DATE);
    }
    let time = match (rest, meaning) {
        ("", Meaning::Since | Meaning::ComesBack) => {
            text.parse().and_then(|day| start_of(day, zone))
        }
        ("", _) => text.parse().and_then(|day| end_of(day, zone)),
        (_, Meaning::Before) => moment(&text, zone).map(|time| time.minus(MICROSECOND)),
        _ => moment(&text, zone),
    };
    time.map_err(|_| NOT_A_DATE)
}

fn parse_month(text: &str, zone: &TimeZone) -> Result<Range, &'static str> {
    const NOT_A_MONTH: &str = "is not a month";

    let [year, month] = text.trim().split(['-', '/', '.']).collect::<Vec<_>>()[..] else {
        return Err(NOT_A_MONTH);
    };
    if year.len() != 4 || !is_number(year) || !is_number(month) {
        return Err(NOT_A_MONTH);
    }
    if HIJRI_YEARS.contains(&year) {
        return Err(HIJRI);
    }
    let range = format!("{year}-{month:0>2}-01").parse().and_then(|first: Date| {
        let (from, to) = (start_of(first, zone)?, end_of(first.last_of_month(), zone)?);
        Ok(Range { from: Some(from), to: Some(to) })
    });
    range.map_err(|_| NOT_A_MONTH)
}

fn moment(text: &str, zone: &TimeZone) -> Result<Time, jiff::Error> {
    let with_its_own_zone = text.parse::<Timestamp>();
    with_its_own_zone.or_else(|_| zone.to_timestamp(text.parse::<DateTime>()?)).map(Time::from)
}

fn start_of(day: Date, zone: &TimeZone) -> Result<Time, jiff::Error> {
    zone.to_timestamp(day.into()).map(Time::from)
}

/// It is counted back from the next day, because a day's last hour comes twice where summer time
/// ends at midnight.
fn end_of(day: Date, zone: &TimeZone) -> Result<Time, jiff::Error> {
    Ok(start_of(day.tomorrow()?, zone)?.minus(MICROSECOND))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_every_zone_a_period_starts_just_where_the_last_one_ends() {
        let (now, first_day) = (Time::now(), jiff::civil::date(2026, 1, 1));
        for name in jiff::tz::db().available() {
            let zone = zone(name.as_str()).unwrap();
            for month in 1..12 {
                let [one, next] = [month, month + 1]
                    .map(|month| Range::of_month(&format!("2026-{month}"), &zone).unwrap());
                assert_eq!(one.to.map(|to| to.plus(MICROSECOND)), next.from, "{name} {month}");
            }
        }
        // In these, summer time starts and ends at midnight.
        for name in ["Africa/Cairo", "Asia/Beirut", "America/Santiago"] {
            let zone = zone(name).unwrap();
            let read = |text: String, meaning| parse(&text, meaning, &zone, now).unwrap();
            for day in first_day.series(jiff::Span::new().days(1)).take(365) {
                let next_start = read(day.tomorrow().unwrap().to_string(), Meaning::Since);
                assert_eq!(read(day.to_string(), Meaning::Before).plus(MICROSECOND), next_start);

                let cut_off = format!("{day}T18:00");
                let end = read(cut_off.clone(), Meaning::Before);
                assert_eq!(end.plus(MICROSECOND), read(cut_off, Meaning::Since));
            }
        }
    }
}
