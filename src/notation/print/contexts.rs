//! Contexts, closures and sessions. In a derivation a long context gets a name, which a legend explains.

use rustc_hash::FxHashMap;

use super::Printer;
use crate::base::limits::deep;
use crate::notation::dialect::Construct;
use crate::notation::{Class, Formula, is_context_name};
use crate::term::{Op, Term, context};

/// The most characters that a context may take before it gets a name.
const WIDEST_UNNAMED: usize = 26;

#[derive(Default)]
pub(super) struct Legend {
    is_wanted: bool,
    /// How each context seen so far is written. The term is kept so that its address stays its own.
    written: FxHashMap<usize, (Term, Formula)>,
    names: FxHashMap<String, Formula>,
    /// Each name with what it stands for, which mentions earlier names only.
    entries: Vec<(Formula, Formula)>,
}

impl Printer<'_> {
    pub fn naming_long_contexts(mut self) -> Self {
        self.legend.is_wanted = true;
        self
    }

    pub fn legend(&self) -> &[(Formula, Formula)] {
        &self.legend.entries
    }

    /// A context's entries, or its name; nothing for an empty one.
    pub(super) fn context(&mut self, context: &Term) -> Formula {
        let [earlier, entry] = context.children() else { return Formula::default() };
        if let Some((_, text)) = self.legend.written.get(&context.address()) {
            return text.clone();
        }
        if !self.legend.is_wanted {
            let links: Vec<&Term> = std::iter::successors(Some(context), |link| link.children().first()).collect();
            let links = links.iter().rev().skip(1).take(self.nodes_left + 1);
            let entries: Vec<Formula> = links.map(|link| self.entry(&link[0], &link[1])).collect();
            return Formula::joined(&entries, &", ".into());
        }
        let mut text = deep(|| self.context(earlier));
        if !text.is_empty() {
            text = text + ", ";
        }
        text.append(&self.entry(earlier, entry));
        if text.chars().nth(WIDEST_UNNAMED).is_some() {
            let has_variables = matches!(entry.op(), Op::HasType | Op::Holds);
            let name = format!("{}{}", self.sign(if has_variables { "Γ" } else { "ρ" }), self.legend.entries.len() + 1);
            let Legend { names, entries, .. } = &mut self.legend;
            text = names
                .entry(text.to_string())
                .or_insert_with(|| {
                    let name = Formula::token(Class::Name, &name);
                    entries.push((name.clone(), text));
                    name
                })
                .clone();
        }
        self.legend.written.insert(context.address(), (context.clone(), text.clone()));
        text
    }

    fn entry(&mut self, earlier: &Term, entry: &Term) -> Formula {
        self.apart(earlier, entry, |printer| printer.whole(entry))
    }

    pub(super) fn context_part(&mut self, term: &Term) {
        match term.op() {
            Op::Context => {
                let text = self.context(term);
                self.text.append(&text);
            }
            Op::Closure => self.closure(&term[0], &term[1]),
            // In a pattern.
            Op::HasType if *term[1].op() == Op::Annotation => {
                self.enclosed("(", [&term[0]], ":");
                self.enclosed("", [&term[1]], ")");
            }
            Op::HasType => {
                self.key(term, ":");
                self.type_term(&term[1]);
            }
            Op::Defines if *term[1].op() == Op::Fix => {
                self.key(term, " ↦ ");
                self.fixed_point(&term[1]);
            }
            Op::Defines => self.between(term, " ↦ "),
            Op::Holds => self.between(term, " = "),
            // With `=`, it would be read as a variable and its value.
            _ => self.between(term, if self.ascii { " == " } else { " ≡ " }),
        }
    }

    /// What an entry or a definition is about, and the sign after it.
    fn key(&mut self, entry: &Term, sign: &str) {
        match entry[0].op() {
            Op::Var(name) => self.name(name.as_str()),
            _ => self.whole(&entry[0]),
        }
        self.write(sign);
    }

    fn between(&mut self, term: &Term, sign: &str) {
        self.key(term, sign);
        self.whole(&term[1]);
    }

    fn closure(&mut self, term: &Term, context: &Term) {
        let scope = if *context.op() == Op::Context { context.clone() } else { context::empty() };
        let code = self.apart(&scope, term, |printer| match term.children().first() {
            Some(binder)
                if printer.has(Construct::TripleClosures)
                    && *term.op() == Op::Lam
                    && binder.annotation().is_none()
                    && !term.is_sugared() =>
            {
                printer.binder(binder, ", ", Self::whole);
            }
            _ => printer.whole(term),
        });
        let entries =
            if *context.op() == Op::Context { self.context(context) } else { self.entry(&context::empty(), context) };
        self.write("⟨");
        // `<-` and `<=` are signs of their own.
        self.bracketed(self.ascii && code.starts_with(['-', '=']), |printer| printer.text.append(&code));
        self.write(", ");
        match &*entries {
            "" if !self.ascii => self.write("∅"),
            name if !self.ascii && is_context_name(name) && !name.contains(' ') => self.text.append(&entries),
            _ => self.text.append(&(Formula::from("[") + &entries + "]")),
        }
        self.write("⟩");
    }

    pub(super) fn session_part(&mut self, term: &Term) {
        // A session's names are written as they stand: its context closes them off only when a rule says so.
        let scope = std::mem::replace(&mut self.scope, context::empty());
        match term.op() {
            Op::Define => {
                self.write("define ");
                self.key(term, "");
                self.definition(term[0].name(), &term[1], false);
            }
            Op::Abstype => {
                self.enclosed("abstype ", [&term[0]], " ≡ ");
                self.enclosed("", [&term[1]], " with ");
                let rest = self.messages(&term[2]);
                if *rest.op() != Op::Session {
                    self.enclosed("", [rest], " ");
                }
                self.write("end");
            }
            _ => match self.messages(term) {
                rest if *rest.op() == Op::Session => self.write("ε"),
                rest => self.whole(rest),
            },
        }
        self.scope = scope;
    }

    /// Prints each message with its `;`, and returns what the session ends with.
    fn messages<'t>(&mut self, mut session: &'t Term) -> &'t Term {
        while let (Op::Session, [message, rest]) = (session.op(), session.children()) {
            self.enclosed("", [message], "; ");
            session = rest;
        }
        session
    }
}
