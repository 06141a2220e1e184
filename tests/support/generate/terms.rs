//! A term for a type: by making a value of it, by taking another value apart, or from what is in scope.

use super::Options;
use super::dialects::{ABSTRACT_TYPES, AbstractType, Dialect, Feature};
use super::phrase::Phrase;
use super::types::{Fields, Type};

/// The global constants are among them, so that a binder may hide one or capture it.
pub const NAMES: [&str; 6] = ["x", "y", "z", "x'", "f", "g"];

pub struct Generator {
    pub dialect: Dialect,
    pub random: fastrand::Rng,
    pub options: Options,
    pub abstract_type: Option<&'static AbstractType>,
    pub scope: Vec<Known>,
    /// The type variables in scope.
    pub parameters: Vec<usize>,
}

/// A term that may be used as long as none of its names is hidden: a variable, or a call that is sure to end.
#[derive(Clone)]
pub struct Known {
    pub text: String,
    pub names: Vec<&'static str>,
    pub its_type: Type,
    /// The type variable in which it is polymorphic.
    pub generic: Option<usize>,
}

impl Known {
    pub fn variable(name: &'static str, its_type: &Type) -> Known {
        Known { text: name.to_owned(), names: vec![name], its_type: its_type.clone(), generic: None }
    }
}

impl Generator {
    pub fn new(dialect: Dialect, seed: u64, options: Options) -> Generator {
        let mut random = fastrand::Rng::with_seed(seed);
        let abstract_type = ABSTRACT_TYPES.get(random.usize(..=ABSTRACT_TYPES.len()));
        let abstract_type = abstract_type
            .filter(|chosen| dialect.has(Feature::AbstractTypes) && (options.recursion || !chosen.is_recursive));
        Generator { dialect, random, options, abstract_type, scope: Vec::new(), parameters: Vec::new() }
    }

    /// An atom, or a term in brackets.
    pub fn term(&mut self, goal: &Type, size: usize) -> Phrase {
        let mut phrase = loop {
            let choice = if size <= 1 { self.random.usize(..6) } else { self.random.usize(3..24) };
            let size = size.saturating_sub(1);
            let made = match choice {
                0..=4 => self.known(goal, size).filter(|_| size == 0 || self.random.bool()),
                5..=8 => Some(self.value(goal, size)),
                9..=11 => self.primitive(goal, size),
                12..=13 => Some(self.application(goal, size)),
                14 => self.conditional(goal, size),
                15..=17 => self.selection(goal, size),
                18 => self.change(goal, size),
                19..=20 => self.definition_in(goal, size),
                21..=22 => self.recursion(goal, size),
                _ => self.failure(),
            };
            // A leaf would waste the room that is left.
            if let Some(made) = made.filter(|made| size < 3 || made.parts().len() > 1 || self.one_in(size)) {
                break made;
            }
        };
        phrase.simplest = Some(self.simplest(goal));
        phrase
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.dialect.has(feature)
    }

    pub fn has_objects(&self) -> bool {
        self.has(Feature::Records) && self.options.recursion
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    /// A term under a binder of `names`, which makes `known` available.
    pub fn under(&mut self, names: &[&str], known: Vec<Known>, goal: &Type, size: usize) -> Phrase {
        let outer = self.scope.clone();
        self.scope.retain(|known| !known.names.iter().any(|name| names.contains(name)));
        self.scope.extend(known);
        let term = self.term(goal, size);
        self.scope = outer;
        term
    }

    /// `x`, or `x:A`.
    pub fn binder(&mut self, name: &str, its_type: &Type) -> String {
        let written = self.written(its_type).filter(|_| self.one_in(4));
        written.map_or(name.to_owned(), |written| format!("{name}:{written}"))
    }

    fn terms<'t>(&mut self, goals: impl IntoIterator<Item = &'t Type>, size: usize) -> Vec<Phrase> {
        let goals: Vec<&Type> = goals.into_iter().collect();
        goals.iter().map(|goal| self.term(goal, size / goals.len())).collect()
    }

    /// Something in scope, applied to as many arguments as make it a `goal`.
    fn known(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let mut candidates = Vec::new();
        let instances = [goal.clone(), goal.parts().first().map_or_else(|| self.any_type(0), |part| (*part).clone())];
        for instance in &instances {
            let at =
                |known: &Known| known.generic.map_or(known.its_type.clone(), |own| known.its_type.with(own, instance));
            candidates.extend(self.scope.iter().map(|known| (known.text.clone(), at(known))));
            let operations = self
                .abstract_type
                .into_iter()
                .flat_map(|declared| (declared.operations)(instance.clone(), Type::Abstract(instance.clone().into())));
            candidates.extend(operations.filter(|_| size > 0).map(|(name, its_type)| (name.to_owned(), its_type)));
        }
        self.random.shuffle(&mut candidates);
        candidates.into_iter().find_map(|(text, whole)| {
            let (mut result, mut arguments) = (&whole, Vec::new());
            while result != goal {
                let Type::Function(parameter, rest) = result else { return None };
                arguments.push(&**parameter);
                result = rest;
            }
            match arguments.len() {
                0 => Some(Phrase::text(text)),
                _ if size == 0 => None,
                count => Some(Phrase::new(format!("({text}{})", " $".repeat(count)), self.terms(arguments, size))),
            }
        })
    }

    fn value(&mut self, goal: &Type, size: usize) -> Phrase {
        let pattern = match goal {
            Type::Number => return Phrase::text(self.numeral()),
            Type::Bool => return Phrase::text(self.pick(&["true", "false"])),
            Type::Unit | Type::Parameter(_) => return Phrase::text(self.simplest(goal)),
            Type::Function(parameter, result) => return self.abstraction(parameter, result, size),
            Type::Union(left, right) => {
                let (pattern, part) = if self.random.bool() { ("(inl $)", left) } else { ("(inr $)", right) };
                return Phrase::new(pattern, [self.term(part, size)]);
            }
            Type::Object(methods) => return self.object(methods, size),
            Type::Counter => {
                let pattern = "{n = $, next = σs.s(n ← σt.s#n + 1)}";
                return Phrase::new(pattern, [self.term(&Type::Number, size)]);
            }
            Type::Abstract(item) if self.abstract_type.is_some_and(|declared| declared.name == "list") => {
                let count = self.random.usize(..4);
                return Phrase::new(
                    format!("[{}]", vec!["$"; count].join(", ")),
                    self.terms(vec![&**item; count], size),
                );
            }
            Type::Record(fields) => {
                let mut fields = fields.clone();
                self.random.shuffle(&mut fields);
                let shuffled = Type::Record(fields);
                return Phrase::new(self.constructor(&shuffled), self.terms(shuffled.parts(), size));
            }
            Type::Pair(..) if self.has(Feature::PrefixForms) && self.random.bool() => "(pair $ $)".to_owned(),
            _ => self.constructor(goal),
        };
        Phrase::new(pattern, self.terms(goal.parts(), size))
    }

    /// The pattern that makes a value from one of each of the type's parts.
    fn constructor(&self, goal: &Type) -> String {
        let row = |fields: &Fields, content| {
            fields.iter().map(|(label, _)| format!("{label} = {content}")).collect::<Vec<_>>().join(", ")
        };
        match goal {
            Type::Tuple(parts) => format!("⟨{}⟩", vec!["$"; parts.len()].join(", ")),
            Type::Record(fields) => format!("{{{}}}", row(fields, "$")),
            Type::Object(methods) => format!("{{{}}}", row(methods, "σs.$")),
            Type::Abstract(_) => self.abstract_type.expect("the type was declared").wrap.to_owned(),
            _ => "($, $)".to_owned(),
        }
    }

    fn simplest(&self, goal: &Type) -> String {
        match goal {
            Type::Number => "1".to_owned(),
            Type::Bool => "true".to_owned(),
            Type::Unit => if self.has(Feature::Unit) { "()" } else { "(λu.u)" }.to_owned(),
            Type::Parameter(index) => format!("p{index}"),
            Type::Function(_, result) => format!("(λu.{})", self.simplest(result)),
            Type::Union(left, _) => format!("(inl {})", self.simplest(left)),
            Type::Counter => "{n = 1, next = σs.s}".to_owned(),
            _ => {
                let parts = goal.parts().into_iter().map(|part| Phrase::text(self.simplest(part)));
                Phrase::new(self.constructor(goal), parts).to_string()
            }
        }
    }

    fn numeral(&mut self) -> String {
        match self.random.usize(..24) {
            0 if self.has(Feature::Integers) => "(-3)".to_owned(),
            // Just past what a machine word holds, tagged or not.
            1 if !self.has(Feature::Peano) => self.pick(&["4611686018427387904", "9223372036854775808"]).to_owned(),
            2..=4 if self.has(Feature::Peano) => "zero".to_owned(),
            2 if self.has(Feature::PrefixForms) => "(num 7)".to_owned(),
            _ => self.random.usize(..5).to_string(),
        }
    }

    fn primitive(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let (patterns, operand) = match goal {
            Type::Number if self.options.failures && self.one_in(10) => (self.dialect.partial, Type::Number),
            Type::Number => (self.dialect.arithmetic, Type::Number),
            Type::Bool if self.random.bool() => (self.dialect.tests, Type::Number),
            Type::Bool => (self.dialect.logic, Type::Bool),
            _ => return None,
        };
        let pattern = *self.random.choice(patterns)?;
        Some(Phrase::new(pattern, self.terms(vec![&operand; pattern.matches('$').count()], size)))
    }

    fn application(&mut self, goal: &Type, size: usize) -> Phrase {
        let argument = self.any_type(1);
        let function = self.term(&Type::function([argument.clone()], goal.clone()), size * 2 / 3);
        Phrase::new("($ $)", [function, self.term(&argument, size / 3)])
    }

    fn conditional(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let (pattern, condition) = match () {
            () if self.has(Feature::PrefixForms) && self.random.bool() => ("(if $ $ $)", Type::Bool),
            () if self.has(Feature::Booleans) => ("(if $ then $ else $)", Type::Bool),
            () if self.has(Feature::Ifz) => ("(ifz $ then $ else $)", Type::Number),
            () => return None,
        };
        Some(Phrase::new(pattern, self.terms([&condition, goal, goal], size)))
    }

    /// A part of a larger value, which is one in scope if there is such a one.
    fn selection(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let holders =
            self.scope.iter().filter(|known| known.generic.is_none() && known.its_type.parts().contains(&goal));
        let holders: Vec<Type> = holders.map(|known| known.its_type.clone()).collect();
        let whole = self.random.choice(holders).filter(|_| self.random.bool()).unwrap_or_else(|| self.holder(goal));
        let index = whole.parts().iter().position(|part| *part == goal).unwrap_or(0);
        let pattern = match &whole {
            Type::Pair(..) => ["(fst $)", "(snd $)"][index].to_owned(),
            Type::Union(left, right) => return Some(self.case(left, right, goal, size)),
            Type::Tuple(_) => format!("($.{index})"),
            Type::Record(fields) => format!("(${}{})", self.pick(&["·", "."]), fields[index].0),
            Type::Object(methods) => format!("($#{})", methods[index].0),
            Type::Counter => if *goal == Type::Number { "($#n)" } else { "($#next)" }.to_owned(),
            _ => return None,
        };
        Some(Phrase::new(pattern, [self.term(&whole, size)]))
    }

    /// A type from which a `goal` can be selected, or else a function type.
    fn holder(&mut self, goal: &Type) -> Type {
        let (mut fields, other) = (self.any_fields(1), Box::new(self.any_type(1)));
        let place = self.random.usize(..fields.len());
        fields[place].1 = goal.clone();
        match self.random.usize(..6) {
            _ if self.has(Feature::Tuples) => Type::Tuple(fields.into_iter().map(|(_, field)| field).collect()),
            0 if self.has(Feature::Pairs) => Type::Pair(goal.clone().into(), other),
            1 if self.has(Feature::Pairs) => Type::Pair(other, goal.clone().into()),
            2 if self.has(Feature::Unions) => Type::Union(self.any_type(1).into(), other),
            3 if self.has(Feature::Records) => Type::Record(fields),
            4 if self.has_objects() => Type::Object(fields),
            5 if self.has_objects() && matches!(goal, Type::Number | Type::Counter) => Type::Counter,
            _ => Type::Function(other, goal.clone().into()),
        }
    }

    /// An update, which may change the field's type, or an override.
    fn change(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let (Type::Record(fields) | Type::Object(fields)) = goal else { return None };
        let place = self.random.usize(..fields.len());
        let (label, content) = &fields[place];
        if matches!(goal, Type::Object(_)) {
            let (own, method) = self.method(fields, place, size / 2);
            return Some(Phrase::new(format!("($({label} ← σ{own}.$))"), [self.term(goal, size / 2), method]));
        }
        let mut old = fields.clone();
        old[place].1 = if self.random.bool() { content.clone() } else { self.any_type(1) };
        Some(Phrase::new(format!("($({label} ← $))"), self.terms([&Type::Record(old), content], size)))
    }

    fn failure(&mut self) -> Option<Phrase> {
        let failure = self.random.choice(self.dialect.failures)?;
        (self.options.failures && self.one_in(3)).then(|| Phrase::text(*failure))
    }
}
