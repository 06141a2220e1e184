//! The reserved words. A word is reserved only in a dialect that has its construct.

use super::dialect::Construct::{self, *};
use super::dialect::Dialect;
use crate::term::{Binary, Number, Op};

pub struct Keyword {
    pub words: &'static [&'static str],
    /// Its terminal in `grammar.pest`.
    pub terminal: &'static str,
    pub op: Option<Op>,
    /// Any one of these reserves it; with none, it is always reserved.
    pub constructs: &'static [Construct],
}

const fn keyword(
    words: &'static [&'static str],
    terminal: &'static str,
    op: Option<Op>,
    constructs: &'static [Construct],
) -> Keyword {
    Keyword { words, terminal, op, constructs }
}

static KEYWORDS: [Keyword; 44] = [
    keyword(&["define"], "define", None, &[]),
    keyword(&["also"], "also", None, &[]),
    keyword(&["abstype"], "abstype", None, &[AbstractTypes]),
    keyword(&["with"], "with", None, &[AbstractTypes]),
    keyword(&["end"], "end", None, &[AbstractTypes]),
    keyword(&["abs"], "coercion", Some(Op::Abs), &[AbstractTypes]),
    keyword(&["rep"], "coercion", Some(Op::Rep), &[AbstractTypes]),
    keyword(&["fun", "lambda"], "λ", None, &[FunKeyword]),
    keyword(&["fix", "mu"], "µ", None, &[Fix]),
    keyword(&["fixfun"], "fixfun", None, &[Fix]),
    keyword(&["forall"], "∀", None, &[Annotations]),
    keyword(&["sigma"], "σ", None, &[Records]),
    keyword(&["true", "True"], "literal", Some(Op::True), &[Booleans]),
    keyword(&["false", "False"], "literal", Some(Op::False), &[Booleans]),
    keyword(&["tt"], "literal", Some(Op::True), &[Peano]),
    keyword(&["ff"], "literal", Some(Op::False), &[Peano]),
    keyword(&["fail"], "literal", Some(Op::Fail), &[Fail]),
    keyword(&["error"], "literal", Some(Op::Fail), &[Errors]),
    keyword(&["typeerror"], "literal", Some(Op::TypeError), &[Errors]),
    keyword(&["zero", "Zero"], "literal", Some(Op::Num(Number::ZERO)), &[Peano]),
    keyword(&["succ", "Succ"], "call", Some(Op::Succ), &[Peano]),
    keyword(&["pred", "Pred"], "call", Some(Op::Pred), &[Peano]),
    keyword(&["isZero", "iszero", "IsZero"], "call", Some(Op::IsZero), &[Peano]),
    keyword(&["if"], "if", Some(Op::If), &[Booleans]),
    keyword(&["ifz"], "if", Some(Op::Ifz), &[Ifz]),
    keyword(&["then"], "then", None, &[Booleans, Ifz]),
    keyword(&["else"], "else", None, &[Booleans, Ifz]),
    keyword(&["let"], "let", None, &[Let]),
    keyword(&["letrec"], "letrec", None, &[Letrec]),
    keyword(&["local"], "local", None, &[Local]),
    keyword(&["in"], "in", None, &[Let, Local]),
    keyword(&["rec"], "unary", Some(Op::Rec), &[Letrec]),
    keyword(&["num"], "num", None, &[PrefixForms]),
    keyword(&["pair"], "pair", Some(Op::Pair), &[PrefixForms]),
    keyword(&["fst"], "unary", Some(Op::Fst), &[Pairs]),
    keyword(&["snd"], "unary", Some(Op::Snd), &[Pairs]),
    keyword(&["inl"], "unary", Some(Op::Inl), &[Unions]),
    keyword(&["inr"], "unary", Some(Op::Inr), &[Unions]),
    keyword(&["case"], "case", Some(Op::Case), &[Unions]),
    // Where there are prefix forms, `not` is one; elsewhere it spells `¬`.
    keyword(&["not"], "unary", Some(Op::Not), &[PrefixForms]),
    keyword(&["not"], "¬", Some(Op::Not), &[Logic]),
    keyword(&["and"], "operator", Some(Op::Binary(Binary::And)), &[Logic]),
    keyword(&["or"], "operator", Some(Op::Binary(Binary::Or)), &[Logic]),
    keyword(&["rem"], "operator", Some(Op::Binary(Binary::Rem)), &[Integers]),
];

impl Keyword {
    fn is_in(&self, dialect: &Dialect) -> bool {
        self.constructs.is_empty() || self.constructs.iter().any(|construct| dialect.has(*construct))
    }
}

pub fn find(word: &str, dialect: &Dialect) -> Option<&'static Keyword> {
    KEYWORDS.iter().find(|keyword| keyword.words.contains(&word) && keyword.is_in(dialect))
}

pub fn of(dialect: &Dialect) -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().filter(|keyword| keyword.is_in(dialect)).flat_map(|keyword| keyword.words.iter().copied())
}
