//! Numbers of up to 252 bits, which lie in the heap and need no allocation of their own.
//!
//! Each of the four words is a small number, so the collector need not know them. The first holds the lowest 63 bits,
//! and the last has the sign.

use std::cmp::Ordering;

use dashu_int::ops::BitTest;
use dashu_int::{Sign, UBig, Word};

use super::value::Value;
use crate::term::{Binary, Number};

pub const WORDS: usize = 4;
const BITS: usize = 63;

/// Doubled, as in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wide([i64; WORDS]);

impl Wide {
    #[inline(always)]
    pub fn of_small(value: Value) -> Wide {
        let sign = value.doubled() >> BITS << 1;
        Wide([value.doubled(), sign, sign, sign])
    }

    #[inline(always)]
    pub fn of_words(words: &[Value]) -> Wide {
        Wide([words[0].doubled(), words[1].doubled(), words[2].doubled(), words[3].doubled()])
    }

    pub fn of_number(number: &Number) -> Option<Wide> {
        if number.bit_len() >= WORDS * BITS {
            return None;
        }
        let (sign, words) = number.as_sign_words();
        let mut digits = [0; WORDS];
        for (at, word) in words.iter().enumerate() {
            let (place, shift) = (at * Word::BITS as usize / BITS, at * Word::BITS as usize % BITS);
            let bits = i128::from(*word) << shift;
            digits[place] += bits;
        }
        Wide::carried(|at| if sign == Sign::Negative { -digits[at] } else { digits[at] })
    }

    fn of_halves(low: i128, high: i128) -> Wide {
        Wide([low, low >> BITS, high, high >> BITS].map(|part| (part as i64) << 1))
    }

    #[inline(always)]
    pub fn words(self) -> [Value; WORDS] {
        let [a, b, c, d] = self.0;
        [Value::from_doubled(a), Value::from_doubled(b), Value::from_doubled(c), Value::from_doubled(d)]
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<Value> {
        let [low, a, b, c] = self.0;
        let sign = low >> BITS << 1;
        if (a ^ sign) | (b ^ sign) | (c ^ sign) == 0 { Some(Value::from_doubled(low)) } else { None }
    }

    pub fn number(self) -> Number {
        if let Some(number) = self.as_i128() {
            return number.into();
        }
        let (low, high) = self.halves();
        (Number::from(high) << (2 * BITS)) + UBig::from(low as u128)
    }

    #[inline(always)]
    fn digit(self, at: usize) -> i64 {
        if at + 1 == WORDS { self.0[at] >> 1 } else { (self.0[at] as u64 >> 1) as i64 }
    }

    fn halves(self) -> (i128, i128) {
        let half = |at| i128::from(self.digit(at)) | i128::from(self.digit(at + 1)) << BITS;
        (half(0), half(2))
    }

    fn as_i128(self) -> Option<i128> {
        let (low, high) = self.halves();
        (-2..2).contains(&high).then_some(high << (2 * BITS) | low)
    }

    #[inline(always)]
    pub fn compare(self, other: Wide) -> Ordering {
        let key = |Wide([a, b, c, d]): Wide| (d, c as u64, b as u64, a as u64);
        key(self).cmp(&key(other))
    }

    /// `None` leaves the operation to `term::number`.
    #[inline(always)]
    pub fn calculate(self, operator: Binary, other: Wide) -> Option<Wide> {
        let digits = |at| (i128::from(self.digit(at)), i128::from(other.digit(at)));
        match (operator, self.as_small(), other.as_small()) {
            (Binary::Add, ..) => Wide::carried(|at| digits(at).0 + digits(at).1),
            (Binary::Sub, ..) => Wide::carried(|at| digits(at).0 - digits(at).1),
            (Binary::Mul, _, Some(factor)) => Wide::carried(|at| digits(at).0 * i128::from(factor.as_small())),
            (Binary::Mul, Some(factor), _) => Wide::carried(|at| digits(at).1 * i128::from(factor.as_small())),
            _ => self.calculate_in_two_words(operator, other),
        }
    }

    #[inline(never)]
    fn calculate_in_two_words(self, operator: Binary, other: Wide) -> Option<Wide> {
        let (left, right) = (self.as_i128()?, other.as_i128()?);
        let result = match operator {
            Binary::Mul => left.checked_mul(right),
            Binary::Div => left.checked_div(right),
            _ => left.checked_rem(right),
        }?;
        Some(Wide::of_halves(result, result >> (2 * BITS)))
    }

    #[inline(always)]
    fn carried(column: impl Fn(usize) -> i128) -> Option<Wide> {
        let (mut words, mut carry) = ([0; WORDS], 0);
        for (at, word) in words.iter_mut().enumerate() {
            let sum = column(at) + carry;
            (*word, carry) = ((sum as i64) << 1, sum >> BITS);
        }
        (carry == i128::from(words[WORDS - 1] >> BITS)).then_some(Wide(words))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::limits::Budget;
    use crate::term::number::{Scalar, calculate};

    #[test]
    fn agrees_with_unbounded_numbers() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || {
            let size = (Number::from(random.u8(..3)) << random.usize(..250)) + random.i64(..) % (1 << random.u8(..62));
            if random.bool() { -size } else { size }
        };
        let mut answered = 0;
        for _ in 0..20_000 {
            let (left, right) = (number(), number());
            let [a, b] = [&left, &right].map(|number| Wide::of_number(number).expect("it has at most 251 bits"));
            assert_eq!((a.number(), a.compare(b)), (left.clone(), left.cmp(&right)));
            assert_eq!(a.as_small(), i64::try_from(&left).ok().and_then(Value::small));
            for operator in Binary::ALL.into_iter().filter(|operator| operator.is_arithmetic()) {
                let Some(result) = a.calculate(operator, b) else { continue };
                let expected = calculate(operator, &left, &right, false, &mut Budget::default());
                assert!(
                    matches!(expected, Ok(Scalar::Number(own)) if own == result.number()),
                    "{left} {operator:?} {right}"
                );
                answered += 1;
            }
        }
        assert!(answered > 60_000);
    }
}
