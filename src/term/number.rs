//! Arithmetic, written once for every engine.

use dashu_int::ops::BitTest;

use super::Binary;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::{Budget, NUMBER_BITS};

pub type Number = dashu_int::IBig;

/// Operands longer than this take long enough that the clock is read for each operation.
const SLOW_BITS: usize = 1 << 12;

pub enum Scalar {
    Number(Number),
    Boolean(bool),
}

/// `left ⊕ right` for an arithmetic operator or a comparison. With `naturals`, subtraction stops at 0.
#[inline]
pub fn calculate(
    operator: Binary,
    left: &Number,
    right: &Number,
    naturals: bool,
    budget: &mut Budget,
) -> Result<Scalar> {
    let bits = left.bit_len() + right.bit_len();
    if bits > SLOW_BITS {
        budget.poll()?;
    }
    let number = match operator {
        Binary::Add => left + right,
        Binary::Sub if naturals && left < right => Number::ZERO,
        Binary::Sub => left - right,
        Binary::Mul if bits > NUMBER_BITS + 1 => return Err(too_large()),
        Binary::Mul => left * right,
        Binary::Div | Binary::Rem if right.is_zero() => return Err(Error::new(Code::Fail, "division by zero")),
        Binary::Div => left / right,
        Binary::Rem => left % right,
        Binary::Eq => return Ok(Scalar::Boolean(left == right)),
        Binary::Ne => return Ok(Scalar::Boolean(left != right)),
        Binary::Lt => return Ok(Scalar::Boolean(left < right)),
        Binary::Le => return Ok(Scalar::Boolean(left <= right)),
        Binary::Gt => return Ok(Scalar::Boolean(left > right)),
        Binary::Ge => return Ok(Scalar::Boolean(left >= right)),
        Binary::And | Binary::Or | Binary::Implies => {
            return Err(Error::new(Code::Stuck, format!("`{}` needs booleans, not numbers", operator.symbol())));
        }
    };
    within_limit(number).map(Scalar::Number)
}

/// The number that a run of decimal digits stands for.
pub fn parse(digits: &str) -> Result<Number> {
    // A digit is worth more than three bits, so a longer run need not be converted to be refused.
    if digits.trim_start_matches('0').len() > NUMBER_BITS / 3 {
        return Err(too_large());
    }
    within_limit(digits.parse().map_err(|_| Error::syntax("expected a number"))?)
}

/// The bytes that a number holds beyond its own two words.
#[inline]
pub fn heap_bytes(number: &Number) -> usize {
    let bits = number.bit_len();
    if bits > 128 { bits / 8 } else { 0 }
}

#[inline]
fn within_limit(number: Number) -> Result<Number> {
    if number.bit_len() > NUMBER_BITS { Err(too_large()) } else { Ok(number) }
}

fn too_large() -> Error {
    Error::limit("a number is larger than 2²⁴ bits, the most that one may have")
}
