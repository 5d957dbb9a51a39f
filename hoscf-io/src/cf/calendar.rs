//! The calendars of the CF conventions. Years are numbered as in ISO 8601, with a year 0.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Calendar {
    /// Julian until 4 October 1582, and Gregorian from the next day, 15 October.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    /// Twelve months of 30 days.
    Days360,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

const REFORM: Date = Date { year: 1582, month: 10, day: 15 };

impl Calendar {
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "" | "standard" | "gregorian" | "utc" | "tai" => Self::Standard,
            "proleptic_gregorian" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" | "365" => Self::NoLeap,
            "all_leap" | "366_day" | "366" => Self::AllLeap,
            "360_day" | "360" => Self::Days360,
            _ => return None,
        })
    }

    /// The day's number, if the calendar has such a date.
    pub fn number(self, date: Date) -> Option<i64> {
        let number = (1..=12).contains(&date.month).then(|| self.count(date))?;
        (self.date(number) == date).then_some(number)
    }

    pub fn date(self, number: i64) -> Date {
        if self == Self::Standard {
            let is_reformed = number >= Self::Gregorian.count(REFORM);
            return if is_reformed { Self::Gregorian } else { Self::Julian }.date(number);
        }
        let days_in_400_years = self.new_year(400) - self.new_year(0);
        let mut year = (number * 400).div_euclid(days_in_400_years) + 1;
        while self.new_year(year) > number {
            year -= 1;
        }
        let (mut month, mut day) = (1, number - self.new_year(year) + 1);
        while day > self.days_in(year, month) {
            day -= self.days_in(year, month);
            month += 1;
        }
        Date { year, month, day }
    }

    fn count(self, date: Date) -> i64 {
        if self == Self::Standard {
            return if date >= REFORM { Self::Gregorian } else { Self::Julian }.count(date);
        }
        let months: i64 = (1..date.month).map(|month| self.days_in(date.year, month)).sum();
        self.new_year(date.year) + months + date.day - 1
    }

    /// The number of 1 January. A day has the same number in the Julian and Gregorian calendars.
    fn new_year(self, year: i64) -> i64 {
        let earlier_multiples_of = |period: i64| (year + period - 1).div_euclid(period);
        match self {
            Self::Standard | Self::Gregorian => {
                365 * year + earlier_multiples_of(4) - earlier_multiples_of(100)
                    + earlier_multiples_of(400)
            }
            Self::Julian => 365 * year + earlier_multiples_of(4) - 2,
            Self::NoLeap => 365 * year,
            Self::AllLeap => 366 * year,
            Self::Days360 => 360 * year,
        }
    }

    fn days_in(self, year: i64, month: i64) -> i64 {
        match month {
            _ if self == Self::Days360 => 30,
            2 => self.new_year(year + 1) - self.new_year(year) - 337,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Calendar::*;
    use super::*;

    #[test]
    fn each_day_is_followed_by_the_next() {
        for calendar in [Standard, Gregorian, Julian, NoLeap, AllLeap, Days360] {
            for number in (-1500..1500).chain(577_000..585_000) {
                let (today, next) = (calendar.date(number), calendar.date(number + 1));
                assert_eq!(calendar.number(today), Some(number));
                assert!(
                    next > today && (next.day == today.day + 1 || next.day == 1 || next == REFORM)
                );
            }
        }
    }

    #[test]
    fn the_calendars_differ_where_they_should() {
        let has = |calendar: Calendar, year, month, day| calendar.number(Date { year, month, day });
        let leaps = |year| {
            [Standard, Gregorian, Julian, NoLeap, AllLeap].map(|c| has(c, year, 2, 29).is_some())
        };
        assert_eq!(leaps(1500), [true, false, true, false, true]);
        assert_eq!(leaps(1900), [false, false, true, false, true]);
        assert_eq!(leaps(2000), [true, true, true, false, true]);
        assert_eq!(has(Standard, 1582, 10, 4).map(|n| n + 1), has(Standard, 1582, 10, 15));
        assert_eq!((has(Standard, 1582, 10, 10), has(Days360, 1, 1, 31)), (None, None));
    }
}
