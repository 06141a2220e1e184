//! Resolves the names in a match, which tells constructors from variables, and has it translated.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Scope;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::base::wording::{counted, did_you_mean, quoted, series};
use crate::notation::Printer;
use crate::notation::patterns::{Clause, Head, Pattern, clause, holes, translate};
use crate::term::globals::Constructors;
use crate::term::{Op, Style, Symbol, Term};

/// The variables of one clause.
struct Variables<'t> {
    /// The name that is bound for each name still to come in the patterns. A substitution may have renamed it.
    binders: std::vec::IntoIter<Symbol>,
    seen: FxHashMap<Symbol, &'t Term>,
    bound: Vec<Symbol>,
}

impl Scope<'_> {
    /// Whether a `λ` is the last of a function with patterns, or has a constructor for its parameter.
    pub(super) fn has_patterns(&self, function: &Term) -> bool {
        let is_of_parameters = *function[0][0].op() == Op::Match && function[0][0].span() == function.span();
        is_of_parameters || function[0].name().is_some_and(|name| self.constructor(name).is_some())
    }

    pub(super) fn function_of_patterns(&mut self, function: &Term) -> Result<Term> {
        let (binder, span) = (&function[0], function.span());
        let name = binder.name().expect("a λ binds a name");
        if self.constructor(name).is_some() {
            let parameter = Symbol::new("x").fresh(|name| binder.free().contains(name));
            let subjects = Term::new(Op::Seq, [Term::var(parameter).placed(binder.span())]);
            let only = clause(vec![Term::leaf(Op::Label(name)).placed(binder.span())], binder[0].clone(), span);
            let matched = Term::new(Op::Match, [subjects, only]).placed(span);
            return self.function_of_patterns(&function.with_child(0, Term::bind(parameter, matched)));
        }
        let (core, written) = self.under([name], |scope| scope.translated(&binder[0], binder[0][0].children()))?;
        let [core, written] = [core, written].map(|body| function.with_child(0, binder.with_child(0, body)));
        self.remember(&core, written, "no clause of this function matches its arguments");
        Ok(core)
    }

    /// `case t of …`. Unless `t` is a variable, a `λ` names it, so that it is evaluated once.
    pub(super) fn case_of(&mut self, matched: &Term) -> Result<Term> {
        let (subject, span) = (self.term(&matched[0][0])?, matched.span());
        let is_variable = matches!(subject.op(), Op::Var(_));
        let name = subject.name().unwrap_or_else(|| Symbol::new("s").fresh(|name| matched.free().contains(name)));
        let (mut core, written) = self.translated(matched, &[Term::var(name).placed(subject.span())])?;
        // The translation is known by its place, which a clause's body does not have.
        if !is_variable || core.span() != span {
            core = Term::new(Op::App, [Term::binding(Op::Lam, name, core).placed(span), subject.clone()]).placed(span);
        }
        self.remember(&core, written.with_child(0, Term::new(Op::Seq, [subject])), "no arm of this `case` matches");
        Ok(core)
    }

    /// Notes the constructors of an `Abstype` in a session, which are no constants here.
    pub(super) fn declare_constructors(&mut self, abstype: &Term) {
        let messages = std::iter::successors(Some(&abstype[2]), |link| link.children().get(1));
        let made = messages.filter_map(|link| link.children().first()).filter(|one| one.style() == Style::Generated);
        let fields = |body| {
            std::iter::successors(Some(body), |body: &&Term| (*body.op() == Op::Lam).then(|| &body[0][0])).count() - 1
        };
        let all = made.filter_map(|define| Some((define[0].name()?, fields(&define[1])))).collect();
        let Some(type_name) = abstype[0].children().first().and_then(Term::name) else { return };
        let all = Rc::new(Constructors { type_name, all });
        self.declared_constructors
            .extend(all.all.iter().enumerate().map(|(index, (name, _))| (*name, (all.clone(), index))));
    }

    /// The constructors of an `abstype` are its `abs` and `rep`.
    pub(super) fn check_visible(&self, constructors: &Constructors, place: &Term) -> Result<()> {
        let Some(declared) = self.globals.abstract_type(constructors.type_name).filter(|found| !self.can_open(found))
        else {
            return Ok(());
        };
        let (own, name) = (place.name().map_or("", Symbol::as_str), self.globals.type_name(declared.name));
        let operations = series(declared.operations.iter().map(|id| quoted(self.globals.constant_name(*id))), "and");
        Err(Error::new(Code::Encapsulation, format!("the constructor `{own}` is used outside the `with` of `{name}`"))
            .label(place.span(), "the representation is hidden here")
            .label(declared.span, format!("`{name}` is defined here"))
            .hints((!operations.is_empty()).then(|| format!("use its operations: {operations}")))
            .hint("a `datatype` leaves its constructors visible"))
    }

    fn remember(&self, core: &Term, written: Term, failure: &str) {
        if let Some(notebook) = self.notebook.filter(|_| !self.in_judgment) {
            notebook.remember(core, written, failure.to_owned());
        }
    }

    fn constructor(&self, name: Symbol) -> Option<(Rc<Constructors>, usize)> {
        let global = || self.globals.find_constant(name)?.constructor.clone().filter(|_| !self.bound.contains(name));
        name.as_str()
            .starts_with(char::is_uppercase)
            .then(|| self.declared_constructors.get(&name).cloned().or_else(global))?
    }

    /// The match in the core, and as it was written but with its names resolved.
    fn translated(&mut self, matched: &Term, subjects: &[Term]) -> Result<(Term, Term)> {
        let (mut clauses, mut written) = (Vec::new(), vec![matched[0].clone()]);
        for own in &matched.children()[1..] {
            let (mut binders, mut body) = (Vec::new(), &own[1]);
            for _ in holes(&own[0]) {
                binders.extend(body.name());
                body = &body[0];
            }
            let mut variables =
                Variables { binders: binders.into_iter(), seen: FxHashMap::default(), bound: Vec::new() };
            let resolved = own[0].children().iter().map(|pattern| self.pattern(pattern, &mut variables));
            let (patterns, shown): (Vec<_>, Vec<_>) = resolved.collect::<Result<Vec<_>>>()?.into_iter().unzip();
            let body = self.under(variables.bound, |scope| scope.term(body))?;
            written.push(clause(shown, body.clone(), own.span()));
            clauses.push(Clause { patterns, body });
        }
        let translation = translate(subjects, &clauses, matched.span(), self.globals)?;
        let written = matched.with_children(written);
        if let Some(patterns) = translation.missing {
            self.note(matched.span(), format!("this match leaves out `{}`, on which it fails", patterns.join(" ")));
        }
        let clauses = written.children()[1..].iter().filter(|_| translation.unreachable.is_empty());
        for (hole, body) in clauses.flat_map(|clause| holes(&clause[0]).into_iter().map(move |hole| (hole, &clause[1])))
        {
            let is_unused = |name: &Symbol| body.nodes().all(|node| *node.op() != Op::Var(*name));
            let is_suspect = |name: &Symbol| name.as_str().starts_with(char::is_uppercase) && name.as_str().len() > 1;
            if let Some(name) = hole.name().filter(is_suspect).filter(is_unused) {
                self.note(hole.span(), format!("`{name}` is no constructor, so it is a variable and matches anything"));
            }
        }
        for index in translation.unreachable {
            self.note(written[index + 1].span(), self.never_reached(&written, index));
        }
        Ok((translation.core, written))
    }

    /// The likeliest cause is an earlier name that was meant as a constructor.
    fn never_reached(&self, written: &Term, index: usize) -> String {
        let clauses = &written.children()[1..];
        let patterns = Printer::new(self.syntax, self.globals).cut_after(40).patterns_of(&clauses[index]);
        let is_suspect =
            |name: &Symbol| name.as_str().starts_with(char::is_uppercase) || self.globals.has_own_constant(*name);
        let mut earlier = clauses[..index].iter().flat_map(|clause| clause[0].children()).filter_map(Term::name);
        let cause = match earlier.find(is_suspect) {
            Some(name) => format!("`{name}` is no constructor, so it is a variable and matches anything"),
            None => "the cases before it cover it".to_owned(),
        };
        format!("the case `{patterns}` is never reached: {cause}")
    }

    /// The pattern for the translation, and for printing.
    fn pattern<'t>(&mut self, written: &'t Term, variables: &mut Variables<'t>) -> Result<(Rc<Pattern>, Term)> {
        let span = written.span();
        let shaped = |head, parts| Rc::new(Pattern::Shaped { head, parts, span });
        let head = match written.op() {
            Op::Label(name) => return self.name_in_pattern(*name, written, variables),
            Op::App if written.style() == Style::Quoted => {
                let literal = self.term(written)?;
                return Ok((shaped(Head::Text(literal.clone()), Vec::new()), literal));
            }
            Op::App => return self.constructor_pattern(written, variables),
            Op::HasType => {
                let ((inner, shown), annotation) =
                    (deep(|| self.pattern(&written[0], variables))?, self.term(&written[1])?);
                return Ok((
                    Rc::new(Pattern::Typed(inner, annotation.clone())),
                    written.with_children([shown, annotation]),
                ));
            }
            Op::Num(number) => Head::Number(number.clone()),
            Op::True | Op::False => Head::Boolean(*written.op() == Op::True),
            Op::Unit => Head::Unit,
            Op::Pair => Head::Pair,
            Op::Inl => Head::Left,
            Op::Inr => Head::Right,
            _ => Head::Cons,
        };
        let (parts, shown) = self.patterns(written.children().iter(), variables)?;
        let pattern = match written.op() {
            Op::ListValue if written.style() != Style::Operator => parts
                .into_iter()
                .rfold(shaped(Head::Nil, Vec::new()), |rest, item| shaped(Head::Cons, vec![item, rest])),
            _ => shaped(head, parts),
        };
        Ok((pattern, written.with_children(shown)))
    }

    fn patterns<'t>(
        &mut self,
        written: impl Iterator<Item = &'t Term>,
        variables: &mut Variables<'t>,
    ) -> Result<(Vec<Rc<Pattern>>, Vec<Term>)> {
        written.map(|part| deep(|| self.pattern(part, variables))).collect()
    }

    fn name_in_pattern<'t>(
        &mut self,
        name: Symbol,
        written: &'t Term,
        variables: &mut Variables<'t>,
    ) -> Result<(Rc<Pattern>, Term)> {
        let bound = variables.binders.next().unwrap_or(name);
        if self.constructor(name).is_some() {
            return self.constructor_pattern(written, variables);
        } else if name.as_str() == "_" {
            return Ok((Rc::new(Pattern::Any(None)), written.clone()));
        } else if name.as_str().contains(['@', '?']) {
            return Err(Error::syntax("a new name cannot hold `@` or `?`").at(written.span()));
        }
        if let Some(first) = variables.seen.insert(name, written) {
            let error = Error::new(Code::Scope, format!("`{name}` comes twice in one pattern"));
            let error = error.label(written.span(), "again here").label(first.span(), "first here");
            return Err(error.hint("give the second another name, and compare the two"));
        }
        variables.bound.push(bound);
        Ok((Rc::new(Pattern::Any(Some(bound))), written.with_op(Op::Label(bound))))
    }

    fn constructor_pattern<'t>(
        &mut self,
        written: &'t Term,
        variables: &mut Variables<'t>,
    ) -> Result<(Rc<Pattern>, Term)> {
        let (mut own, mut arguments) = (written, Vec::new());
        while *own.op() == Op::App && own.style() != Style::Quoted {
            arguments.push(&own[1]);
            own = &own[0];
        }
        let name = own.name().expect("the builder applies only a name to patterns");
        let (all, index) = self.constructor(name).ok_or_else(|| self.unknown_constructor(name, own.span()))?;
        self.check_visible(&all, own)?;
        let fields = all.all[index].1;
        if arguments.len() != fields {
            let message =
                format!("`{name}` has {}, but this pattern gives it {}", counted(fields, "field"), arguments.len());
            let hint =
                format!("write `({name}{})`, with `_` for a field that is not needed", " _".repeat(fields.min(20)));
            return Err(Error::new(Code::Type, message).at(written.span()).hints((fields > 0).then_some(hint)));
        }
        let (parts, shown) = self.patterns(arguments.into_iter().rev(), variables)?;
        let constant = self.globals.find_constant(name).map_or(Op::User(name), |constant| Op::Const(constant.id));
        let shown = shown.into_iter().fold(own.with_op(constant), |applied, part| Term::new(Op::App, [applied, part]));
        Ok((Rc::new(Pattern::Shaped { head: Head::Constructor(all, index), parts, span: written.span() }), shown))
    }

    fn unknown_constructor(&self, name: Symbol, span: Span) -> Error {
        if let Some(error) = self.failed_definition(name, span) {
            return error;
        }
        let constructors = self.globals.types().iter().flat_map(|declared| &declared.constructors);
        let guess = did_you_mean(name.as_str(), constructors.map(|id| id.name.as_str()));
        let is_function = self.globals.find_constant(name).is_some();
        let cause = is_function.then(|| format!("`{name}` is a function, and a pattern cannot call one"));
        Error::new(Code::Scope, format!("unknown constructor `{name}`")).at(span).hints(guess.or(cause))
    }
}
