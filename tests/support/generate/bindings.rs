//! The terms and messages that bind names.

use super::dialects::Feature;
use super::phrase::Phrase;
use super::terms::{Generator, Known, NAMES};
use super::types::{Fields, Type};

/// What is written between the keyword of a definition and its `in`.
struct Definitions {
    pattern: String,
    bodies: Vec<Phrase>,
    names: Vec<&'static str>,
    known: Vec<Known>,
}

impl Generator {
    /// A few `define`s, which stay in scope.
    pub fn definitions(&mut self) -> Vec<Phrase> {
        let size = self.options.size / 3;
        let define = |_| {
            let defined = if self.options.recursion && self.has(Feature::Numbers) && self.one_in(3) {
                let result = self.any_type(1);
                self.recursive_functions(&result, " also ", size)
            } else {
                self.plain_definition(true, size)
            };
            self.scope.retain(|known| !known.names.iter().any(|name| defined.names.contains(name)));
            self.scope.extend(defined.known);
            Phrase::new(format!("define {}", defined.pattern), defined.bodies)
        };
        (0..size % 2 + 2).map(define).collect()
    }

    pub fn abstraction(&mut self, parameter: &Type, result: &Type, size: usize) -> Phrase {
        if let Type::Tuple(parts) = parameter
            && self.random.bool()
        {
            let names = self.distinct_names(parts.len());
            let known = names.iter().zip(parts).map(|(name, part)| Known::variable(name, part)).collect();
            return Phrase::new(format!("(λ⟨{}⟩.$)", names.join(", ")), [self.under(&names, known, result, size)]);
        }
        let name = self.pick(&NAMES);
        let body = self.under(&[name], vec![Known::variable(name, parameter)], result, size);
        Phrase::new(format!("(λ{}.$)", self.binder(name, parameter)), [body])
    }

    pub fn case(&mut self, left: &Type, right: &Type, goal: &Type, size: usize) -> Phrase {
        let union = self.term(&Type::Union(left.clone().into(), right.clone().into()), size / 3);
        let [(x, first), (y, second)] = [left, right].map(|part| {
            let name = self.pick(&NAMES);
            (name, self.under(&[name], vec![Known::variable(name, part)], goal, size / 3))
        });
        Phrase::new(format!("(case $ ({x}.$) ({y}.$))"), [union, first, second])
    }

    pub fn object(&mut self, methods: &Fields, size: usize) -> Phrase {
        let method = |place: usize| {
            let (own, body) = self.method(methods, place, size / methods.len());
            (format!("{} = σ{own}.$", methods[place].0), body)
        };
        let (patterns, bodies): (Vec<String>, Vec<Phrase>) = (0..methods.len()).map(method).unzip();
        Phrase::new(format!("{{{}}}", patterns.join(", ")), bodies)
    }

    /// The name of self and the body of a method. It mostly calls earlier methods only, so that it ends.
    pub fn method(&mut self, methods: &Fields, place: usize, size: usize) -> (&'static str, Phrase) {
        let own = self.pick(&NAMES);
        let call = |(label, its_type): &(&str, Type)| Known {
            text: format!("({own}#{label})"),
            ..Known::variable(own, its_type)
        };
        let mut known: Vec<Known> = methods[..place].iter().map(call).collect();
        known.extend(self.one_in(4).then(|| Known::variable(own, &Type::Object(methods.clone()))));
        (own, self.under(&[own], known, &methods[place].1, size))
    }

    /// A `let` or `local` that is not recursive.
    pub fn definition_in(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let keyword = [(Feature::Local, "local"), (Feature::Let, "let")].into_iter().find(|(own, _)| self.has(*own))?.1;
        let defined = if self.has(Feature::Tuples) && self.one_in(3) {
            let (names, types) = (self.distinct_names(2), [self.any_type(1), self.any_type(1)]);
            let known = names.iter().zip(&types).map(|(name, its_type)| Known::variable(name, its_type)).collect();
            let bodies = types.iter().map(|its_type| self.term(its_type, size / 4)).collect();
            Definitions { pattern: format!("{} = $, {} = $", names[0], names[1]), bodies, names, known }
        } else {
            self.plain_definition(keyword == "local", size / 2)
        };
        Some(self.definitions_in(keyword, defined, goal, size / 2))
    }

    pub fn recursion(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        if !self.options.recursion || !self.has(Feature::Numbers) {
            return None;
        }
        if self.one_in(8) {
            return self.unguarded_recursion(goal, size);
        }
        if self.has(Feature::Fix) || (self.has(Feature::Letrec) && self.random.bool()) {
            let (name, count) = (self.pick(&NAMES), self.random.usize(..4));
            let function = self.countdown(&[name], goal, size);
            let pattern = if self.has(Feature::Fix) {
                format!("((µ{name}.$) {count})")
            } else {
                format!("(rec (λ{name}.$) {count})")
            };
            return Some(Phrase::new(pattern, [function]));
        }
        let (keyword, separator) = if self.has(Feature::Local) { ("local", " also ") } else { ("letrec", ", ") };
        let defined = self.recursive_functions(goal, separator, size * 2 / 3);
        Some(self.definitions_in(keyword, defined, goal, size / 3))
    }

    /// A fixed point that is free to use itself, and may not end.
    fn unguarded_recursion(&mut self, goal: &Type, size: usize) -> Option<Phrase> {
        let name = self.pick(&NAMES);
        let pattern = match goal {
            _ if self.has(Feature::Fix) => format!("(µ{}.$)", self.binder(name, goal)),
            _ if self.has(Feature::Local) => format!("(local {name} = $ in {name})"),
            Type::Function(..) => format!("(rec (λ{name}.$))"),
            _ => return None,
        };
        Some(Phrase::new(pattern, [self.under(&[name], vec![Known::variable(name, goal)], goal, size)]))
    }

    fn definitions_in(&mut self, keyword: &str, defined: Definitions, goal: &Type, size: usize) -> Phrase {
        let body = self.under(&defined.names, defined.known, goal, size);
        Phrase::new(format!("({keyword} {} in $)", defined.pattern), defined.bodies.into_iter().chain([body]))
    }

    /// One name for a value or for a polymorphic function. A constant's name `is_bound` in its own definition.
    fn plain_definition(&mut self, is_bound: bool, size: usize) -> Definitions {
        let name = self.pick(&NAMES);
        let hidden = if is_bound { vec![name] } else { Vec::new() };
        if self.random.bool() {
            let its_type = self.any_type(2);
            let (bodies, known) =
                (vec![self.under(&hidden, Vec::new(), &its_type, size)], Known::variable(name, &its_type));
            return Definitions { pattern: format!("{name} = $"), bodies, names: vec![name], known: vec![known] };
        }
        let index = self.parameters.len();
        self.parameters.push(index);
        let result = if self.random.bool() { Type::Parameter(index) } else { self.any_type(1) };
        let body = self.under(&hidden, Vec::new(), &result, size);
        self.parameters.pop();
        let known =
            Known { generic: Some(index), ..Known::variable(name, &Type::function([Type::Parameter(index)], result)) };
        Definitions {
            pattern: format!("{name} = λp{index}.$"),
            bodies: vec![body],
            names: vec![name],
            known: vec![known],
        }
    }

    /// One function, or two that call each other. They are known only as applied to a small number.
    fn recursive_functions(&mut self, result: &Type, separator: &str, size: usize) -> Definitions {
        let count = if self.options.mutual { self.random.usize(1..=2) } else { 1 };
        let names = self.distinct_names(count);
        let functions: Vec<Phrase> = names.iter().map(|_| self.countdown(&names, result, size / count)).collect();
        let call = |name: &&'static str| Known {
            text: format!("({name} {})", self.random.usize(..4)),
            ..Known::variable(name, result)
        };
        let known = names.iter().map(call).collect();
        let pattern = names.iter().map(|name| format!("{name} = $")).collect::<Vec<_>>().join(separator);
        Definitions { pattern, bodies: functions, names, known }
    }

    /// A function of a number, which may call each of `names` on that number less one, until it is 0.
    fn countdown(&mut self, names: &[&'static str], result: &Type, size: usize) -> Phrase {
        let others: Vec<&str> = NAMES.into_iter().filter(|name| !names.contains(name)).collect();
        let n = self.pick(&others);
        let (test, smaller) = match () {
            () if self.has(Feature::Peano) => (format!("if isZero({n})"), format!("pred({n})")),
            () if self.has(Feature::Ifz) => (format!("ifz {n}"), format!("({n} - 1)")),
            () => (format!("if {n} ≤ 0"), format!("({n} - 1)")),
        };
        let hidden: Vec<&str> = names.iter().copied().chain([n]).collect();
        let counter = Known::variable(n, &Type::Number);
        let call = |name: &&'static str| Known {
            text: format!("({name} {smaller})"),
            names: vec![name, n],
            ..Known::variable(n, result)
        };
        // Each call is listed several times, so that it is likely to be chosen.
        let calls = names.iter().cycle().take(4).map(call).chain([counter.clone()]).collect();
        let branches =
            [self.under(&hidden, vec![counter], result, size / 3), self.under(&hidden, calls, result, size * 2 / 3)];
        Phrase::new(format!("(λ{n}.{test} then $ else $)"), branches)
    }

    fn distinct_names(&mut self, count: usize) -> Vec<&'static str> {
        let mut names = NAMES.to_vec();
        self.random.shuffle(&mut names);
        names.truncate(count);
        names
    }
}
