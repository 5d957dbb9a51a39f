//! Times that are counted from a date, as in `hours since 1970-01-01 06:00 +1`.

use super::calendar::{Calendar, Date};

/// Times are held in nanoseconds.
const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;

/// Further than this from its origin, a time is no date: it is nearly three billion years.
const FURTHEST: f64 = (1_000_000_000_000 * DAY) as f64;

pub(super) struct Clock {
    calendar: Calendar,
    unit: i128,
    /// In UTC, from the start of the calendar's day 0.
    origin: i128,
}

impl Clock {
    pub fn of(unit: &str, origin: &str, calendar: &str) -> Option<Self> {
        let calendar = Calendar::named(calendar)?;
        Some(Self { calendar, unit: length(unit, calendar)?, origin: instant(origin, calendar)? })
    }

    pub fn after_whole(&self, count: i128) -> Option<i128> {
        ((count as f64 * self.unit as f64).abs() < FURTHEST)
            .then(|| self.origin + count * self.unit)
    }

    /// `count` was rounded to a relative `precision`, which must not turn 06:00 into 05:59:59.998.
    pub fn after(&self, count: f64, precision: f64) -> Option<i128> {
        let whole = self.after_whole(count.is_finite().then_some(count.trunc() as i128)?)?;
        let time = whole + (count.fract() * self.unit as f64).round() as i128;
        let error =
            if count.fract() == 0.0 { 0.0 } else { count.abs() * precision * self.unit as f64 };
        let nearest = |step: i128| (time + step / 2).div_euclid(step) * step;
        let mut rounded = [MINUTE, SECOND, SECOND / 1000, 1000].map(nearest).into_iter();
        Some(rounded.find(|rounded| (rounded - time).abs() as f64 <= error).unwrap_or(time))
    }

    /// In ISO 8601, each with as much of the time of day as any of them needs.
    pub fn show(&self, times: &[Option<i128>]) -> Vec<String> {
        let needs = |step: i128| times.iter().flatten().any(|time| time % step != 0);
        let (has_minutes, has_seconds) = (needs(DAY), needs(MINUTE));
        let digits =
            3 * [SECOND, SECOND / 1000, 1000].into_iter().filter(|&step| needs(step)).count();
        let show = |time: i128| {
            let Date { year, month, day } = self.calendar.date(time.div_euclid(DAY) as i64);
            let (time, width) = (time.rem_euclid(DAY), 4 + usize::from(year < 0));
            let mut text = format!("{year:0width$}-{month:02}-{day:02}");
            if has_minutes {
                text += &format!("T{:02}:{:02}", time / HOUR, time % HOUR / MINUTE);
            }
            if has_seconds {
                text += &format!(":{:02}", time % MINUTE / SECOND);
            }
            if digits > 0 {
                text += &format!(".{:09}", time % SECOND)[..=digits];
            }
            text
        };
        times.iter().map(|time| time.map_or_else(|| "NaT".into(), show)).collect()
    }
}

/// Months and years have a length only in calendars where all are alike.
fn length(unit: &str, calendar: Calendar) -> Option<i128> {
    let unit = unit.trim().to_ascii_lowercase();
    let singular = unit.strip_suffix('s').filter(|stem| stem.len() > 1).unwrap_or(&unit);
    Some(match (singular, calendar) {
        ("nanosecond" | "nsec" | "ns", _) => 1,
        ("microsecond" | "microsec" | "usec" | "us", _) => 1000,
        ("millisecond" | "millisec" | "msec" | "ms", _) => SECOND / 1000,
        ("second" | "sec" | "s", _) => SECOND,
        ("minute" | "min", _) => MINUTE,
        ("hour" | "hr" | "h", _) => HOUR,
        ("day" | "d", _) => DAY,
        ("week", _) => 7 * DAY,
        ("month", Calendar::Days360) => 30 * DAY,
        ("year", Calendar::Days360) => 360 * DAY,
        ("common_year", _) | ("year", Calendar::NoLeap) => 365 * DAY,
        _ => return None,
    })
}

/// A date, then perhaps a time of day, then perhaps a zone. Leading zeros may be left out.
fn instant(text: &str, calendar: Calendar) -> Option<i128> {
    let mut rest = text.trim();
    let is_negative = skip(&mut rest, "-");
    let (first, digits) = whole(&mut rest)?;
    let mut next = |separator| {
        if skip(&mut rest, separator) { whole(&mut rest).map(|n| n.0) } else { Some(1) }
    };
    let mut date = match digits {
        8 => Date { year: first / 10_000, month: first / 100 % 100, day: first % 100 },
        _ => Date { year: first, month: next("-")?, day: next("-")? },
    };
    if is_negative {
        // In these two calendars the conventions put year −1 just before year 1.
        date.year =
            i64::from(matches!(calendar, Calendar::Standard | Calendar::Julian)) - date.year;
    }
    let mut time = i128::from(calendar.number(date)?) * DAY;
    rest = rest.trim_start_matches(['T', 't', ' ', '_']);
    if rest.starts_with(|c: char| c.is_ascii_digit()) {
        time += time_of_day(&mut rest)?;
    }
    rest = rest.trim_start();
    if let Some(name) =
        ["UTC", "utc", "GMT", "Z", "z"].into_iter().find(|name| rest.starts_with(name))
    {
        rest = rest[name.len()..].trim_start();
    }
    if !rest.is_empty() {
        let sign = if skip(&mut rest, "-") { -1 } else { 1 };
        skip(&mut rest, "+");
        time -= sign * time_of_day(&mut rest)?;
    }
    rest.is_empty().then_some(time)
}

/// Such as `6`, `0630`, `6:30` or `06:30:15.25`.
fn time_of_day(rest: &mut &str) -> Option<i128> {
    let (first, digits) = whole(rest)?;
    let mut next = || if skip(rest, ":") { whole(rest).map(|n| n.0) } else { Some(0) };
    let (hours, minutes, seconds) = match digits {
        1 | 2 => (first, next()?, next()?),
        3 | 4 => (first / 100, first % 100, 0),
        _ => (first / 10_000, first / 100 % 100, first % 100),
    };
    let mut time = i128::from(3600 * hours + 60 * minutes + seconds) * SECOND;
    if skip(rest, ".") {
        let (fraction, digits) = whole(rest).unwrap_or((0, 0));
        time += i128::from(fraction) * 10i128.pow(9 - digits);
        *rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    (hours <= 24 && minutes < 60 && seconds <= 60).then_some(time)
}

fn skip(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

/// Takes up to nine digits, and gives their value and their number.
fn whole(rest: &mut &str) -> Option<(i64, u32)> {
    let length = rest.bytes().take(9).take_while(u8::is_ascii_digit).count();
    let (digits, after) = rest.split_at(length);
    *rest = after;
    Some((digits.parse().ok()?, length as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(units: &str, calendar: &str, count: f64) -> Option<String> {
        let (unit, origin) = units.split_once(" since ")?;
        let clock = Clock::of(unit, origin, calendar)?;
        clock.show(&[clock.after(count, f32::EPSILON.into())]).pop()
    }

    #[test]
    fn origins_are_read_as_they_are_written() {
        for (units, calendar, count, expected) in [
            ("days since 2020-02-27", "", 3.0, "2020-03-01"),
            ("Days since 2020-2-27 0:0:0", "360_day", 3.0, "2020-02-30"),
            ("hours since 1-1-1 00:00:0.0", "gregorian", 17_067_072.0, "1948-01-01"),
            ("s since 1992-10-8 15:15:42.5 -6:00", "", 0.0, "1992-10-08T21:15:42.500"),
            ("min since 19700101T000000Z", "noleap", -1.0, "1969-12-31T23:59"),
            ("ms since 2000-01-01T00:00:00+0530", "", 1000.0, "1999-12-31T18:30:01"),
            ("months since 1960", "360", 0.5, "1960-01-16"),
            ("days since -4713-01-01 12:00 UTC", "", 2_451_545.0, "2000-01-01T12:00"),
            ("days since 2000-01-01", "", f64::from(100.0f32 + 1.0 / 24.0), "2000-04-10T01:00"),
            ("days since 2000-01-01", "", 1e30, "NaT"),
        ] {
            assert_eq!(shown(units, calendar, count).unwrap(), expected, "{units}");
        }
        for units in [
            "months since 2000-1-1",
            "days since 2001-2-29",
            "d since launch",
            "d since 1-1-1 noon",
        ] {
            assert_eq!(shown(units, "", 1.0), None, "{units}");
        }
    }
}
