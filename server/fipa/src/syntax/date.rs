//! Reads dates and durations, checks that they exist, and puts them into words.

use simlens_sim::words::{counted, listed};

const UNITS: [&str; 7] = [
    "year",
    "month",
    "day",
    "hour",
    "minute",
    "second",
    "millisecond",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    /// A duration has one.
    sign: Option<char>,
    /// One for each of [`UNITS`].
    fields: [u32; 7],
    zone: Option<char>,
}

impl Date {
    pub fn read(text: &str) -> Option<Self> {
        let sign = text
            .chars()
            .next()
            .filter(|first| matches!(first, '+' | '-'));
        let zone = text.chars().next_back().filter(char::is_ascii_alphabetic);
        let inner = &text[usize::from(sign.is_some())..text.len() - usize::from(zone.is_some())];
        let is_expected = |(at, byte): (usize, u8)| {
            if at == 8 {
                byte == b'T'
            } else {
                byte.is_ascii_digit()
            }
        };
        if inner.len() != 18 || !inner.bytes().enumerate().all(is_expected) {
            return None;
        }
        let places = [0..4, 4..6, 6..8, 9..11, 11..13, 13..15, 15..18];
        Some(Self {
            sign,
            fields: places.map(|place| inner[place].parse().unwrap_or(0)),
            zone,
        })
    }

    /// Why there is no such day or time.
    pub fn flaw(&self) -> Option<String> {
        let [year, month, day, hour, minute, second, _] = self.fields;
        if self.sign.is_some() {
            return None;
        }
        if !(1..=12).contains(&month) {
            return Some(format!("there is no month {month}"));
        }
        if !(1..=days_in(year, month)).contains(&day) {
            return Some(format!("{year:04}-{month:02} has no day {day}"));
        }
        let is_time = hour < 24 && minute < 60 && second < 60;
        (!is_time).then(|| format!("there is no time {hour:02}:{minute:02}:{second:02}"))
    }

    pub fn in_words(&self) -> String {
        let [year, month, day, hour, minute, second, millisecond] = self.fields;
        match self.sign {
            Some('-') => format!("{} ago", self.length_in_words()),
            Some(_) => format!("{} from now", self.length_in_words()),
            None => {
                let zone = match self.zone {
                    Some('Z' | 'z') => "UTC".into(),
                    Some(letter) => format!("in zone {letter}"),
                    None => "local time".into(),
                };
                let time = format!("{hour:02}:{minute:02}:{second:02}.{millisecond:03}");
                format!("{year:04}-{month:02}-{day:02} {time} {zone}")
            }
        }
    }

    fn length_in_words(&self) -> String {
        let present = self
            .fields
            .iter()
            .zip(UNITS)
            .filter(|(count, _)| **count > 0);
        let parts: Vec<_> = present.map(|(count, unit)| counted(count, unit)).collect();
        if parts.is_empty() {
            "0 seconds".into()
        } else {
            listed(&parts, "and")
        }
    }

    /// Durations come before dates, and each kind is in the order of time.
    pub fn order(&self) -> impl Ord + use<> {
        let direction = if self.sign == Some('-') { -1 } else { 1 };
        (
            self.sign.is_none(),
            self.fields.map(|field| direction * i64::from(field)),
            self.zone,
            self.sign,
        )
    }
}

fn days_in(year: u32, month: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
