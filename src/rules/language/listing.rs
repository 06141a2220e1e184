//! Prints a language as a language file: its grammar, and each judgment with its rules.

use super::Language;
use crate::notation::document::{RuleSection, RuleText};
use crate::notation::grammar::{Grammar, SortBody};
use crate::notation::shape::Excerpt;
use crate::notation::{Associates, Class, Formula, Lexeme};
use crate::rules::Rule;
use crate::rules::read::language::{Figure, UNCHECKED};

/// A rule's parts as its file has them.
#[derive(Default)]
pub struct Drawn {
    pub premises: Vec<String>,
    pub conditions: Vec<String>,
    pub conclusion: String,
    /// The drawing, if it stands for other rules too.
    pub family: Option<Figure>,
    pub is_obligation: bool,
}

impl Drawn {
    fn listed(&self, rule: &Rule, grammar: &Grammar, ascii: bool) -> RuleText {
        let Some(figure) = &self.family else { return self.text(rule, grammar, ascii) };
        let formula = |own: &Excerpt| classed(grammar, &own.text, ascii);
        let premises = figure.premises.iter().chain(&figure.conditions).map(formula).collect();
        RuleText {
            name: figure.name.text.clone(),
            premises,
            conclusion: formula(&figure.conclusion),
            ..RuleText::default()
        }
    }

    pub fn text(&self, rule: &Rule, grammar: &Grammar, ascii: bool) -> RuleText {
        let all = |texts: &[String]| texts.iter().map(|text| classed(grammar, text, ascii)).collect();
        let (premises, conditions, conclusion) =
            (all(&self.premises), all(&self.conditions), classed(grammar, &self.conclusion, ascii));
        RuleText { name: rule.name.to_string(), premises, conclusion, conditions, ..RuleText::default() }
    }
}

impl Language {
    pub fn sections(&self, ascii: bool) -> Vec<RuleSection> {
        let (grammar, files) = (&*self.grammar, || self.files.iter().map(|file| &file.declarations));
        let alternatives = |all: &[&Excerpt]| {
            Formula::joined(
                &all.iter().map(|own| classed(grammar, &own.text, ascii)).collect::<Vec<_>>(),
                &" | ".into(),
            )
        };
        let section = |word, notation: Formula, lines| RuleSection { word, notation, lines, ..RuleSection::default() };
        let mut sorts = Vec::new();
        for sort in &grammar.sorts[..grammar.declared_sorts] {
            let lines: Vec<_> = files()
                .flat_map(|file| &file.sorts)
                .filter(|line| line.roots.iter().any(|root| sort.roots.contains(&root.text.replace('µ', "μ"))))
                .collect();
            let productions = lines.iter().fold(Vec::new(), |so_far: Vec<&Excerpt>, line| {
                line.productions()
                    .iter()
                    .flat_map(|own| if own.is_ellipsis() { so_far.clone() } else { vec![own] })
                    .collect()
            });
            let roots = classed(grammar, &sort.roots.join(", "), ascii) + " ";
            let order = if lines.iter().any(|line| line.is_unordered) { "   unordered" } else { "" };
            sorts.push(match lines.last().map(|line| &line.body) {
                Some(SortBody::BuiltIn(name)) => roots + ": " + name.text.as_str(),
                _ => roots + &Formula::token(Class::OwnSign, "::=") + " " + &alternatives(&productions) + order,
            });
        }
        let fixity = |(side, line): &(Associates, Vec<usize>)| {
            let productions: Vec<Formula> =
                line.iter().map(|own| classed(grammar, &grammar.quoted_text_of(*own), ascii)).collect();
            Formula::default() + side.word() + " " + &Formula::joined(&productions, &" | ".into())
        };
        let mut sections = vec![section("syntax", Formula::default(), sorts)];
        sections.extend(
            (!grammar.precedence.is_empty())
                .then(|| section("precedence", Formula::default(), grammar.precedence.iter().map(fixity).collect())),
        );
        let shorthand = |sides: &[Excerpt; 2]| {
            classed(grammar, &sides[0].text, ascii)
                + &Formula::prose("   for   ")
                + &classed(grammar, &sides[1].text, ascii)
        };
        let shorthands: Vec<Formula> = grammar.shorthands.iter().map(|own| shorthand(&own.written)).collect();
        sections.extend((!shorthands.is_empty()).then(|| section("shorthand", Formula::default(), shorthands)));
        sections.extend(self.is_strict.then(|| section("strict", Formula::default(), Vec::new())));
        for (notation, rules) in grammar.notations.iter().zip(&self.rules) {
            let mut own: Vec<&Rule> =
                rules.all.iter().map(|rule| &**rule).filter(|rule| !rule.is_obligation()).collect();
            own.dedup_by_key(|rule| rule.origin);
            let texts = own.into_iter().filter_map(|rule| Some(rule.drawn.as_ref()?.listed(rule, grammar, ascii)));
            let declaration = classed(grammar, &notation.declaration.text, ascii);
            let equation =
                |text: RuleText| match Formula::joined(&[text.premises, text.conditions].concat(), &", ".into()) {
                    conditions if conditions.is_empty() => text.conclusion,
                    conditions => text.conclusion + "   if " + &conditions,
                };
            sections.push(match notation.is_function {
                true => section("function", declaration, texts.map(equation).collect()),
                false => {
                    RuleSection { rules: texts.map(as_drawn).collect(), ..section("judgment", declaration, Vec::new()) }
                }
            });
        }
        sections
    }
}

/// With its conditions among its premises.
fn as_drawn(text: RuleText) -> RuleText {
    RuleText { premises: [text.premises, text.conditions].concat(), conditions: Vec::new(), ..text }
}

/// A text of the file, with a class for each word and sign. Two spaces or more stay apart, as before a role.
fn classed(grammar: &Grammar, text: &str, ascii: bool) -> Formula {
    let written = Excerpt { text: text.to_owned(), span: crate::base::source::Span { start: 0, end: 0 } };
    let is_metavariable = |word: &str| grammar.metavariable(word, grammar.has_sequences).is_some();
    let (mut formula, mut end) = (Formula::default(), 0);
    for atom in written.atoms(&is_metavariable) {
        let range = written.range_of(atom.span);
        let gap = &text[std::mem::replace(&mut end, range.end)..range.start];
        formula.push_notation(
            if gap.len() > 1 && ["types", "evaluates", "steps", "binds", UNCHECKED].contains(&&*atom.text) {
                "    "
            } else if gap.is_empty() {
                ""
            } else {
                " "
            },
            false,
        );
        let literal = grammar.literals.iter().find(|literal| literal.text == atom.text);
        match (literal, atom.kind) {
            (_, Lexeme::Word) if is_metavariable(&atom.text) && !grammar.has_literal(&atom.text) => {
                formula.push(Class::Name, &atom.text)
            }
            // An ASCII word would run into its neighbour, or be taken for the language's own.
            (Some(literal), _) => literal.print(
                &mut formula,
                ascii
                    && !matches!(
                        atom.kind,
                        Lexeme::Mu
                            | Lexeme::And
                            | Lexeme::Or
                            | Lexeme::Not
                            | Lexeme::Forall
                            | Lexeme::Empty
                            | Lexeme::LeftAngle
                            | Lexeme::RightAngle
                            | Lexeme::Other
                            | Lexeme::Word
                    )
                    && grammar.has_one_spelling(literal),
                false,
            ),
            (_, Lexeme::Word) => formula.push(Class::Word, &atom.text),
            _ => formula.append(&Formula::from(&*atom.text)),
        }
    }
    formula
}
