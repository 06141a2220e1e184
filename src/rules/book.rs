//! The rules of a session: its dialect's files and those that the user added, compiled when first needed.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::World;
use super::compile::compile;
use super::compile::index::Index;
use super::compile::metavariables::Metavariables;
use super::compile::pattern::{Pattern, Sort};
use super::compile::rule::Rule;
use super::extend::additions::Additions;
use super::judgment::JudgmentKind;
use super::language::Language;
use super::read::module::RuleModule;
use super::read::{Mode, Modes, RuleFile, TermForm};
use super::template::Hole;
use crate::base::error::{Error, Result};
use crate::notation::Syntax;
use crate::term::{Binary, Op, Symbol, Term};

const CHECKED: &str = "the tests compile every embedded rule, and `extend` every added one";

#[derive(Default)]
pub struct RuleBook {
    embedded: OnceCell<Vec<RuleModule>>,
    pub added: Vec<RuleModule>,
    /// That of a language file, which has all the rules if there is one.
    pub language: Option<Language>,
    /// What each of `added` brings.
    additions: Vec<Additions>,
    /// One for each choice of modes.
    systems: [OnceCell<Box<RuleSystem>>; 16],
}

/// The rules that hold under one choice of modes.
pub struct RuleSystem {
    pub modes: Modes,
    /// Tells what this system has noted on a term from what another has.
    pub id: u32,
    rules: [OnceCell<Index<Rc<Rule>>>; JudgmentKind::ALL.len()],
    unrestricted: OnceCell<Index<Rc<Rule>>>,
    values: OnceCell<Index<Rc<CompiledForm>>>,
    errors: OnceCell<Index<Rc<CompiledForm>>>,
}

/// A form of values, or of error states.
pub struct CompiledForm {
    pub pattern: Pattern,
    pub slots: usize,
    pub written: Term,
    pub operator: Option<Binary>,
    pub message: Option<String>,
}

impl RuleBook {
    pub fn is_extended(&self) -> bool {
        !self.added.is_empty() || self.language.is_some()
    }

    /// Whether a derivation must name its rules exactly, and have their premises in order.
    pub fn is_strict(&self) -> bool {
        self.language.as_ref().is_some_and(|own| own.is_strict)
    }

    /// One for each file that a user added, oldest first.
    pub fn additions(&self) -> &[Additions] {
        &self.additions
    }

    /// Whether a user's rules change this judgment even for terms without the user's constructors.
    pub fn alters(&self, kind: JudgmentKind) -> bool {
        self.additions.iter().any(|file| file.altered.contains(&kind))
    }

    /// The rules of a judgment under the world's settings, in the order in which they are tried.
    pub fn in_force<'w>(&'w self, world: &World, kind: JudgmentKind) -> &'w [Rc<Rule>] {
        &self.system(Modes::of(world.dialect(), &world.settings)).rules(world, kind).all
    }

    pub fn add(&mut self, module: RuleModule, additions: Additions) {
        self.added.push(module);
        self.additions.push(additions);
        self.systems = Default::default();
    }

    pub fn system(&self, modes: Modes) -> &RuleSystem {
        static NEXT_ID: AtomicU32 = AtomicU32::new(1);
        let number = (modes.strategy as usize) << 3
            | (modes.types as usize - Mode::Simple as usize) << 1
            | usize::from(modes.pred_zero);
        self.systems[number].get_or_init(|| {
            let (rules, unrestricted, values, errors) = Default::default();
            Box::new(RuleSystem {
                modes,
                id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
                rules,
                unrestricted,
                values,
                errors,
            })
        })
    }

    pub fn modules(&self, syntax: &Syntax) -> impl Iterator<Item = &RuleModule> {
        let names = syntax.dialect.rules.iter().chain(&syntax.dialect.session_rules);
        let embedded =
            self.embedded.get_or_init(|| names.map(|name| RuleModule::embedded(name).expect(CHECKED)).collect());
        embedded.iter().chain(&self.added)
    }

    /// A file's rules take the place of earlier rules of the same name.
    fn gather(&self, syntax: &Syntax, kind: JudgmentKind, modes: Modes) -> Index<Rc<Rule>> {
        let mut rules: Vec<Rc<Rule>> = Vec::new();
        let session_only = syntax.dialect.rules.len()..syntax.dialect.rules.len() + syntax.dialect.session_rules.len();
        for (number, module) in self.modules(syntax).enumerate() {
            rules.retain(|rule| !module.file.remove.iter().any(|name| rule.answers_to(&name.value)));
            let admitted = module.file.rules.iter().filter(|rule| modes.admit(&rule.only, &rule.unless));
            let own: Vec<Rule> =
                admitted.flat_map(|rule| compile(module, rule, Some(kind), syntax).expect(CHECKED)).collect();
            let mut replaced: Vec<Vec<Rc<Rule>>> =
                rules.iter().map(|rule| vec![rule.clone()]).chain([Vec::new()]).collect();
            let mut is_kept = vec![true; rules.len()];
            for rule in own {
                let namesakes: Vec<usize> =
                    (0..rules.len()).filter(|at| rules[*at].written.key == rule.written.key).collect();
                if session_only.contains(&number) && !namesakes.is_empty() {
                    continue;
                }
                namesakes.iter().filter(|at| std::mem::take(&mut is_kept[**at])).for_each(|at| replaced[*at].clear());
                replaced[namesakes.first().copied().unwrap_or(rules.len())].push(Rc::new(rule));
            }
            rules = replaced.concat();
        }
        Index::new(rules, |rule| &rule.conclusion.subject, kind == JudgmentKind::TermType)
    }

    fn forms(&self, syntax: &Syntax, modes: Modes, listed: fn(&RuleFile) -> &[TermForm]) -> Index<Rc<CompiledForm>> {
        let of_module = |module| {
            let admitted =
                listed(&(module as &RuleModule).file).iter().filter(move |form| modes.admit(&form.only, &form.unless));
            admitted.flat_map(move |form| compile_form(module, form, syntax).expect(CHECKED))
        };
        Index::new(self.modules(syntax).flat_map(of_module).map(Rc::new).collect(), |form| &form.pattern, false)
    }
}

pub fn compile_form(module: &RuleModule, form: &TermForm, session: &Syntax) -> Result<Vec<CompiledForm>> {
    let phrase = module.phrase(&form.form)?;
    phrase.check_calls()?;
    let mut written = phrase.placed(phrase.parser(&module.syntax).term(&phrase.tokens))?;
    if form.has_independent_parts {
        written = with_parts_apart(&written, &mut Vec::new());
    }
    phrase.check_any_operator(&form.operators)?;
    let compiled = |operator| {
        let mut names = Metavariables::new(&module.syntax, operator, false, [&written].into_iter());
        let pattern = phrase.placed(names.place(Hole::Term, &written))?;
        let says_nothing = matches!(pattern, Pattern::Meta(_, Sort::Value | Sort::Term));
        if pattern.computes() || pattern.loose_family().is_some() || says_nothing {
            return Err(phrase
                .fault("", Error::syntax("expected a constructor with metavariables for its parts, as in `V :: W`")));
        }
        Ok(CompiledForm {
            pattern,
            slots: names.all.len(),
            written: written.clone(),
            operator,
            message: form.message.clone(),
        })
    };
    module.operators(&form.operators, session)?.into_iter().map(compiled).collect()
}

/// `two(V, V')` for `two(V, V)`.
fn with_parts_apart(term: &Term, seen: &mut Vec<Symbol>) -> Term {
    let Op::Var(name) = term.op() else { return term.map_children(|part| with_parts_apart(part, seen)) };
    seen.push(name.fresh(|name| seen.contains(&name)));
    term.with_op(Op::Var(seen[seen.len() - 1]))
}

impl RuleSystem {
    #[inline]
    pub fn rules<'s>(&'s self, world: &World, kind: JudgmentKind) -> &'s Index<Rc<Rule>> {
        self.rules[kind.index()].get_or_init(|| world.rules.gather(&world.syntax, kind, self.modes))
    }

    /// The reduction rules with no strategy.
    pub fn unrestricted<'s>(&'s self, world: &World) -> &'s Index<Rc<Rule>> {
        let modes = Modes { strategy: Mode::Unrestricted, ..self.modes };
        self.unrestricted.get_or_init(|| world.rules.gather(&world.syntax, JudgmentKind::Step, modes))
    }

    #[inline]
    pub fn values<'s>(&'s self, world: &World) -> &'s Index<Rc<CompiledForm>> {
        self.values.get_or_init(|| world.rules.forms(&world.syntax, self.modes, |file| &file.values))
    }

    pub fn errors<'s>(&'s self, world: &World) -> &'s Index<Rc<CompiledForm>> {
        self.errors.get_or_init(|| world.rules.forms(&world.syntax, self.modes, |file| &file.errors))
    }
}

impl CompiledForm {
    /// Whether only an interpreter has values of this form.
    pub fn has_closure(&self) -> bool {
        self.written.nodes().any(|node| *node.op() == Op::Closure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::embedded::RULES;
    use crate::notation::dialect::Dialect;

    #[test]
    fn every_embedded_rule_compiles_and_belongs_to_a_dialect() {
        for name in RULES.names().into_iter() {
            let module = RuleModule::embedded(name).unwrap();
            let dialect =
                Dialect::all().iter().find(|dialect| dialect.rules.iter().any(|own| own == name)).expect(name);
            let syntax = Syntax::new(dialect);
            for rule in &module.file.rules {
                let compiled = compile(&module, rule, None, &syntax).unwrap();
                let found = |kind| compile(&module, rule, Some(kind), &syntax).unwrap().len();
                assert_eq!(JudgmentKind::ALL.map(found).iter().sum::<usize>(), compiled.len(), "{}", rule.name.value);
            }
            for form in module.file.values.iter().chain(&module.file.errors) {
                assert!(!compile_form(&module, form, &syntax).unwrap().is_empty(), "{}", form.form.value);
            }
        }
    }

    #[test]
    fn a_dialect_renames_only_rules_that_it_has() {
        for dialect in Dialect::all() {
            let world = World::new(dialect);
            let written: Vec<_> = world.rules.modules(&world.syntax).flat_map(|module| &module.file.rules).collect();
            for name in dialect.rename.values().flat_map(|names| names.keys()) {
                assert!(written.iter().any(|rule| rule.name.value == *name), "{name} in {}", dialect.name);
            }
        }
    }
}
