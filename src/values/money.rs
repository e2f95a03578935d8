//! Exact amounts.

use std::{
    fmt,
    iter::Sum,
    ops::{Add, Neg, Sub},
    str::FromStr,
};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// An exact, non-negative decimal, written with at least two places.
///
/// ```
/// use amwal_webhooks::values::money::Money;
///
/// let sum = Money::try_from("0.1".to_owned())? + Money::try_from("0.20000".to_owned())?;
/// assert_eq!(sum.to_string(), "0.30");
/// # Ok::<(), rust_decimal::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Money(Decimal);

impl Money {
    /// So many hundredths.
    pub(crate) const fn halalas(count: u32) -> Self {
        Self(Decimal::from_parts(count, 0, 0, false, 2))
    }

    /// Reads an amount from a payload. Within these bounds, the sum of an order's refunds fits
    /// the 28 digits of a `Decimal`, so it can neither round nor overflow.
    pub(crate) fn read(text: &str) -> Option<Self> {
        const CEILING: u64 = 10_000_000_000;
        const MAX_PLACES: u32 = 15;

        if text.len() > 64 || text.contains('_') {
            return None;
        }
        let value = match text.split_once(['e', 'E']) {
            Some((_, exponent)) if exponent.len() > 3 => return None,
            Some(_) => Decimal::from_scientific(text),
            None => Decimal::from_str_exact(text),
        };
        let value = value.ok()?.normalize();
        let in_range = (Decimal::ZERO..Decimal::from(CEILING)).contains(&value);
        (in_range && value.scale() <= MAX_PLACES).then_some(Self(value))
    }

    pub(crate) fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    /// What is left when `other` is taken away, and never less than zero.
    pub(crate) fn less(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0).max(Decimal::ZERO))
    }
}

impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::default(), Add::add)
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut value = self.0.normalize();
        value.rescale(value.scale().max(2));
        write!(f, "{value}")
    }
}

impl From<Money> for String {
    fn from(money: Money) -> Self {
        money.to_string()
    }
}

impl TryFrom<String> for Money {
    type Error = rust_decimal::Error;

    fn try_from(stored: String) -> Result<Self, Self::Error> {
        Decimal::from_str(&stored).map(Self)
    }
}

/// An exact decimal that may be below zero: money that comes in, or money that goes out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct SignedMoney(Decimal);

impl SignedMoney {
    /// Neither in nor out.
    pub const ZERO: Self = Self(Decimal::ZERO);

    /// Reads an amount from a payload, within the bounds of [`Money`] on both sides of zero.
    pub(crate) fn read(text: &str) -> Option<Self> {
        match text.strip_prefix('-') {
            Some(size) => Money::read(size).map(|size| -Self::from(size)),
            None => Money::read(text).map(Self::from),
        }
    }

    /// `None` if it is below zero.
    pub(crate) fn unsigned(self) -> Option<Money> {
        (self >= Self::ZERO).then_some(Money(self.0))
    }
}

impl From<Money> for SignedMoney {
    fn from(money: Money) -> Self {
        Self(money.0)
    }
}

impl Add for SignedMoney {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for SignedMoney {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for SignedMoney {
    type Output = Self;

    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl fmt::Display for SignedMoney {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Money(self.0).fmt(f)
    }
}

impl From<SignedMoney> for String {
    fn from(money: SignedMoney) -> Self {
        money.to_string()
    }
}

impl TryFrom<String> for SignedMoney {
    type Error = rust_decimal::Error;

    fn try_from(stored: String) -> Result<Self, Self::Error> {
        Decimal::from_str(&stored).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::{Money, SignedMoney};

    #[test]
    fn a_signed_amount_keeps_its_sign_and_zero_has_none() {
        for (sent, stored) in [("-2.88", "-2.88"), ("97.1", "97.10"), ("-0", "0.00")] {
            assert_eq!(SignedMoney::read(sent).unwrap().to_string(), stored);
        }
        assert_eq!(SignedMoney::read("--1"), None);
    }

    #[test]
    fn amounts_are_exact_and_have_two_places_at_least() {
        for (sent, stored) in [
            ("250.00000", "250.00"),
            ("15", "15.00"),
            ("0.125", "0.125"),
            ("2.5e2", "250.00"),
            ("1E-2", "0.01"),
            ("-0.0", "0.00"),
        ] {
            assert_eq!(Money::read(sent).unwrap().to_string(), stored);
        }
    }

    #[test]
    fn what_is_not_plainly_an_amount_is_not_guessed() {
        for sent in ["", ".", "-1", "1,000.00", "1_0", "NaN", "1e99", "1e-4294967295", "1e10"] {
            assert_eq!(Money::read(sent), None, "{sent}");
        }
    }

    #[test]
    fn the_largest_sum_is_exact() {
        const MOST_REFUNDS_IN_AN_ORDER: usize = 500;
        let largest = Money::read("9999999999.999999999999999").unwrap();
        let sum: Money = std::iter::repeat_n(largest, MOST_REFUNDS_IN_AN_ORDER).sum();
        assert_eq!(sum.to_string(), "4999999999999.9999999999995");
    }
}
