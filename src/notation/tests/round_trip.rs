//! Whatever is printed reads back as the same term, in every dialect, in Unicode and in ASCII.

use super::Fixture;
use super::generate::Generator;
use crate::base::error::Result;
use crate::notation::dialect::Dialect;
use crate::notation::{ParseMode, laid_out};
use crate::term::Term;

const SEEDS: u64 = 1_500;

/// Runs `case` on a generator for each dialect and seed, smallest terms first. It gets a depth, and whether to use ASCII.
fn for_all(fixture: impl Fn(&str) -> Fixture, case: impl Fn(&mut Generator, usize, bool)) {
    for dialect in Dialect::all() {
        let fixture = fixture(&dialect.name);
        for seed in 0..SEEDS {
            case(&mut Generator::new(&fixture, seed), 1 + (seed * 4 / SEEDS) as usize, seed % 2 == 1);
        }
    }
}

#[track_caller]
fn assert_reads_back(fixture: &Fixture, text: &str, read: Result<Term>, original: &Term) {
    let dialect = &fixture.syntax.dialect.name;
    match read {
        Ok(read) => assert!(read == *original, "{dialect}: {text}\n   was {original:?}\nis now {read:?}"),
        Err(error) => panic!("{dialect}: {text}\n{}", error.message),
    }
}

#[test]
fn terms() {
    for_all(Fixture::new, |generator, depth, ascii| {
        let (fixture, term) = (generator.fixture, generator.term(depth));
        let text = fixture.printer().ascii(ascii).print(&term);
        assert_reads_back(fixture, &text, fixture.term(&text), &term);
        assert!(!ascii || text.replace(['ñ', 'σ', 'ρ'], "").is_ascii(), "{text}");
        let bracketed = fixture.printer().ascii(ascii).fully_bracketed().print(&term);
        assert_reads_back(fixture, &bracketed, fixture.term(&bracketed), &term);
    });
}

#[test]
fn terms_that_are_broken_into_lines() {
    let broken = std::cell::Cell::new(0);
    for_all(Fixture::new, |generator, depth, ascii| {
        let (fixture, term, width) = (generator.fixture, generator.term(depth), 4 + 5 * depth);
        let formula = fixture.printer().ascii(ascii).marking_breaks(true).formula(&term);
        let text = laid_out(&formula, 0, Some(width));
        assert_reads_back(fixture, &text, fixture.term(&text), &term);
        assert!(text.lines().skip(1).all(|line| line.starts_with(' ')), "it would be two messages:\n{text}");
        assert_eq!(laid_out(&formula, 0, Some(formula.len())), fixture.printer().ascii(ascii).print(&term));
        broken.update(|count| count + usize::from(text.contains('\n')));
    });
    assert!(broken.get() > SEEDS as usize);
}

#[test]
fn terms_after_substitution() {
    for_all(Fixture::new, |generator, depth, ascii| {
        let (fixture, name) = (generator.fixture, generator.variable());
        let term = generator.term(depth).substitute(name, &generator.term(2));
        let text = fixture.printer().ascii(ascii).print(&term);
        assert_reads_back(fixture, &text, fixture.term(&text), &term);
    });
}

#[test]
fn types() {
    for_all(Fixture::new, |generator, depth, ascii| {
        let (fixture, written) = (generator.fixture, generator.type_term(depth));
        let text = fixture.printer().ascii(ascii).print(&written);
        for mode in [ParseMode::Program, ParseMode::Judgment] {
            assert_reads_back(fixture, &text, fixture.type_term(&text, mode), &written);
        }
    });
}

fn judgments_in(fixture: impl Fn(&str) -> Fixture) {
    for_all(&fixture, |generator, depth, ascii| {
        generator.in_judgment = true;
        let holds_values = generator.random.bool();
        let (context, term) = (generator.context(depth / 2, holds_values), generator.term(depth));
        let mut printer = generator.fixture.printer().ascii(ascii).for_judgments();
        if generator.random.bool() {
            printer = printer.naming_long_contexts();
        }
        let (left, right) = (printer.print(&context), printer.formula_in(&context, &term));

        let mut reader = fixture(&generator.fixture.syntax.dialect.name);
        for (name, entries) in printer.legend() {
            let named = reader.context(entries).unwrap_or_else(|error| panic!("{entries}\n{}", error.message));
            reader.abbreviations.insert((&**name).into(), named);
        }
        let text = format!("{left} ⊢ {right} with {:?}", printer.legend());
        assert_reads_back(&reader, &text, reader.context(&left), &context);
        let written = reader.parse(&right, ParseMode::Judgment, |parser, tokens| parser.term(tokens));
        assert_reads_back(&reader, &text, written.and_then(|term| reader.scope().term_in(&context, &term)), &term);
    });
}

#[test]
fn judgments() {
    judgments_in(Fixture::new);
}

#[test]
fn judgments_when_fix_is_a_constant() {
    judgments_in(|dialect| {
        let mut fixture = Fixture::new(dialect);
        if !fixture.syntax.is_reserved("fix") {
            fixture.define("fix");
        }
        fixture
    });
}

#[test]
fn sessions() {
    for_all(Fixture::new, |generator, depth, ascii| {
        let (fixture, session) = (generator.fixture, generator.session(depth.min(3), false));
        let text = fixture.printer().ascii(ascii).for_judgments().print(&session);
        let written = fixture.parse(&text, ParseMode::Judgment, |parser, tokens| parser.session(tokens));
        assert_reads_back(fixture, &text, written.and_then(|session| fixture.scope().term(&session)), &session);
    });
}
