//! The notations of judgments and functions, and the roles that join a judgment to the usual commands.

use super::{Declarations, Grammar, Item, ItemKind, Meta, ProductionId, SortId, SortKind};
use crate::base::error::{Error, Result};
use crate::notation::Lexeme;
use crate::notation::shape::Excerpt;
use crate::term::{Op, Symbol};

const MOST_NOTATIONS: usize = 200;

pub struct JudgmentLine {
    pub notation: Excerpt,
    pub roles: Vec<WrittenRole>,
    pub is_unchecked: bool,
    /// With its roles.
    pub whole: Excerpt,
}

pub struct WrittenRole {
    pub kind: RoleKind,
    pub subject: Excerpt,
    pub finished: Option<Excerpt>,
    pub is_deterministic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RoleKind {
    Types,
    Evaluates,
    Steps,
}

pub struct Notation {
    pub production: ProductionId,
    /// The line that declares it, less its first word.
    pub declaration: Excerpt,
    pub roles: Vec<Role>,
    /// The notation up to its result, as `Γ ⊢ e` is of `Γ ⊢ e : τ`.
    pub opening: Option<ProductionId>,
    /// How many places come before its result.
    pub given: usize,
    /// Whether it is that of a function's equations, `dual(τ) = σ`.
    pub is_function: bool,
    /// Whether each instance that no rule proves is taken on trust, as an obligation.
    pub is_unchecked: bool,
}

#[derive(Clone, Copy)]
pub struct Role {
    pub kind: RoleKind,
    /// The place that a term message fills.
    pub subject: usize,
    pub finished: Option<SortId>,
    pub is_deterministic: bool,
}

impl Grammar {
    /// The judgment whose terms have this operator, or whose opening has.
    pub fn notation_of(&self, op: &Op) -> Option<usize> {
        (0..self.notations.len()).find(|notation| self.is_front_of(op, *notation))
    }

    /// Whether it is the operator of the judgment or of its opening.
    pub fn is_front_of(&self, op: &Op, notation: usize) -> bool {
        let (own, has) = (&self.notations[notation], |production: ProductionId| self.productions[production].op == *op);
        has(own.production) || own.opening.is_some_and(has)
    }

    pub fn has_roles(&self) -> bool {
        self.notations.iter().any(|notation| !notation.roles.is_empty())
    }

    /// The sort of each place of a judgment.
    pub fn places(&self, notation: usize) -> Vec<SortId> {
        self.productions[self.notations[notation].production].child_sorts().collect()
    }

    pub(super) fn declare_notations(&mut self, files: &[&Declarations]) -> Result<()> {
        self.starts.judgment = self.add_sort(SortKind::Phrase, "a judgment");
        self.starts.equation = self.add_sort(SortKind::Phrase, "an equation");
        self.starts.message = self.add_sort(SortKind::Phrase, "a term");
        files.iter().flat_map(|file| &file.judgments).try_for_each(|line| self.declare_judgment(line))?;
        files.iter().flat_map(|file| &file.functions).try_for_each(|signature| self.declare_function(signature))?;
        if let Some(extra) = self.notations.get(MOST_NOTATIONS) {
            return Err(Error::limit(format!("a language may have at most {MOST_NOTATIONS} judgments and functions"))
                .at(extra.declaration.span));
        }
        for index in 0..self.notations.len() {
            let places = self.places(index);
            let subjects: Vec<SortId> = self.notations[index].roles.iter().map(|role| places[role.subject]).collect();
            self.sorts[self.starts.message].includes.extend(subjects);
            self.add_opening(index);
        }
        Ok(())
    }

    fn declare_judgment(&mut self, line: &JudgmentLine) -> Result<()> {
        let items = self.items_of(&line.notation)?;
        if items.iter().all(Item::is_hole) || !items.iter().any(Item::is_hole) {
            let error =
                Error::syntax("a judgment needs both metavariables and a word or a sign").at(line.notation.span);
            return Err(error.hint("for example `judgment Γ ⊢ e : τ`; its metavariables are declared under `syntax`"));
        }
        let roles = line.roles.iter().map(|role| self.role(role, &items)).collect::<Result<Vec<_>>>()?;
        // An extension may state a judgment again, as a heading or to give it a role.
        if let Some(earlier) = self.notation_like(&items) {
            if !roles.is_empty() {
                (self.notations[earlier].roles, self.notations[earlier].declaration) = (roles, line.whole.clone());
            }
            return Ok(());
        }
        let op = Op::User(Symbol::new(&format!("judgment {}", self.notations.len())));
        let production = self.add_production(self.starts.judgment, op, items, line.notation.span);
        self.notations.push(Notation {
            production,
            declaration: line.whole.clone(),
            roles,
            opening: None,
            given: 0,
            is_function: false,
            is_unchecked: line.is_unchecked,
        });
        Ok(())
    }

    fn notation_like(&self, items: &[Item]) -> Option<usize> {
        let kinds = |items: &[Item]| items.iter().map(|item| item.kind).collect::<Vec<_>>();
        self.notations.iter().position(|notation| kinds(&self.productions[notation.production].items) == kinds(items))
    }

    fn role(&self, written: &WrittenRole, items: &[Item]) -> Result<Role> {
        let first = |excerpt: &Excerpt| {
            let is_metavariable = |word: &str| self.metavariable(word, false).is_some();
            excerpt.atoms(&is_metavariable).iter().find_map(|atom| self.metavariable(&atom.text, false))
        };
        let mut holes = items.iter().filter(|item| item.is_hole());
        let subject = first(&written.subject).and_then(|(name, _)| holes.position(|item| item.name == name.usual()));
        let Some(subject) = subject else {
            let error = Error::syntax(format!("`{}` is not a place of this judgment", written.subject.text));
            return Err(error.at(written.subject.span).hint("a role names the metavariable that a term stands for"));
        };
        let finished = written.finished.as_ref().map(|sort| {
            let error = || {
                Error::syntax(format!("`{}` is not a sort", sort.text))
                    .at(sort.span)
                    .hint("after `to` comes the sort of finished terms, such as `v`")
            };
            first(sort).map(|(_, sort)| sort).ok_or_else(error)
        });
        Ok(Role {
            kind: written.kind,
            subject,
            finished: finished.transpose()?,
            is_deterministic: written.is_deterministic,
        })
    }

    /// The result starts at the first arrow or colon after the subject, or else at the first word or sign set apart.
    fn add_opening(&mut self, index: usize) {
        use Lexeme::*;
        let Some(role) = self.notations[index].roles.first() else { return };
        let production = &self.productions[self.notations[index].production];
        let (items, span) = (production.items.clone(), production.span);
        let holes: Vec<usize> = (0..items.len()).filter(|at| items[*at].is_hole()).collect();
        let later = || holes[role.subject] + 1..=holes[holes.len() - 1];
        let is_arrow = |at: &usize| {
            self.literal_of(&items[*at]).is_some_and(|literal| {
                matches!(literal.lexeme(), Arrow | DoubleArrow | DownArrow | HookArrow | SquiggleArrow | MapsTo | Colon)
            })
        };
        let apart = || later().find(|at| items[*at].is_spaced && !items[*at].is_hole());
        let cut = later()
            .find(is_arrow)
            .map(|arrow| (holes[role.subject] + 1..=arrow).rfind(|at| items[*at].is_spaced).unwrap_or(arrow));
        let cut = cut.or_else(apart).unwrap_or(items.len());
        let given = holes.iter().filter(|at| **at < cut).count();
        self.notations[index].given = given;
        let is_like_it = |own: &super::Production| {
            own.items.iter().map(|item| item.kind).eq(items[..cut].iter().map(|item| item.kind))
        };
        // Big steps and small steps may start from the same `⟨e, s⟩`.
        let mut earlier = self.notations[..index].iter().filter_map(|own| own.opening);
        if let Some(shared) = earlier.find(|own| is_like_it(&self.productions[*own])) {
            self.notations[index].opening = Some(shared);
        } else if cut > 1 {
            // `⟨c, s⟩` may be a term of the language already.
            let is_alike = |own: &&super::Production| own.sort < self.declared_sorts && is_like_it(own);
            let op = self
                .productions
                .iter()
                .find(is_alike)
                .map_or_else(|| Op::User(Symbol::new(&format!("opening {index}"))), |own| own.op.clone());
            self.notations[index].opening =
                Some(self.add_production(self.starts.message, op, items[..cut].to_vec(), span));
        }
    }

    fn declare_function(&mut self, signature: &Excerpt) -> Result<()> {
        let items = self.items_of(signature)?;
        let is_equals = |item: &Item| self.literal_of(item).is_some_and(|literal| literal.text == "=");
        let (call, result) = match &items[..] {
            [call @ .., equals, Item { kind: ItemKind::Hole(result), .. }]
                if is_equals(equals) && call.iter().any(|item| !item.is_hole()) =>
            {
                (call.to_vec(), *result)
            }
            _ => {
                let error = Error::syntax("expected a signature, such as `dual(τ) = σ`").at(signature.span);
                return Err(error.hint("it ends in `=` and a metavariable of the result's sort"));
            }
        };
        if self.notation_like(&items).is_some() {
            return Ok(());
        }
        let index = self.notations.len();
        let call = self.add_production(result, Op::User(Symbol::new(&format!("call {index}"))), call, signature.span);
        self.productions[call].meta = Some(Meta::Call(index));
        let production = self.add_production(
            self.starts.equation,
            Op::User(Symbol::new(&format!("judgment {index}"))),
            items,
            signature.span,
        );
        let given = self.productions[call].holes().count();
        self.notations.push(Notation {
            production,
            declaration: signature.clone(),
            roles: Vec::new(),
            opening: None,
            given,
            is_function: true,
            is_unchecked: false,
        });
        Ok(())
    }
}
