//! The short number by which operators name a case.
//!
//! Weighting each digit by its position from the right, a code sums to a multiple of 11. As 11 is
//! prime and the weights differ, changing one digit or swapping any two, neighbours or not, never
//! gives another code.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

/// A valid code: three to nine digits, the first not zero, the last a check digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Code(u32);

impl Code {
    /// The numbers of digits that a code can have.
    pub const LENGTHS: RangeInclusive<u32> = 3..=9;

    /// Reads digits as typed. `None` if they are no code, which usually means a slip of the thumb.
    pub fn parse(digits: &str) -> Option<Self> {
        let plain = digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.starts_with('0');
        let fits = u32::try_from(digits.len()).is_ok_and(|length| Self::LENGTHS.contains(&length));
        let number = digits.parse().ok().filter(|_| plain && fits)?;
        (remainder(number) == 0).then_some(Self(number))
    }

    /// A code with `length` digits, chosen by `random`.
    pub fn draw(length: u32, random: u32) -> Self {
        let length = length.clamp(*Self::LENGTHS.start(), *Self::LENGTHS.end());
        let lowest = 10u32.pow(length - 2);
        let mut offset = random % (9 * lowest);
        loop {
            let stem = (lowest + offset) * 10;
            let check = (11 - remainder(stem)) % 11;
            if check < 10 {
                return Self(stem + check);
            }
            offset = (offset + 1) % (9 * lowest);
        }
    }
}

fn remainder(number: u32) -> u32 {
    (0..9).map(|place| number / 10u32.pow(place) % 10 * (place + 1)).sum::<u32>() % 11
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
