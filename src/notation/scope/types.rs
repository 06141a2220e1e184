//! The names in types: parameters, abstract types, built-in types and the types that rule files add.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::wording::counted;
use crate::notation::built_in_type;
use crate::term::{Children, Op, Symbol, Term};

impl Scope<'_> {
    /// The representation in an `abstype` header, which may mention no variables but the parameters.
    pub fn representation(&mut self, parameters: &[Term], written: &Term) -> Result<Term> {
        let mut seen = FxHashMap::default();
        for (name, parameter) in parameters.iter().filter_map(|parameter| Some((parameter.name()?, parameter))) {
            if let Some(first) = seen.insert(name, parameter.span()) {
                let error =
                    Error::new(Code::Type, format!("the parameter `{name}` comes twice; parameters must be distinct"));
                return Err(error.label(parameter.span(), "again here").label(first, "first here"));
            }
        }
        self.in_header = true;
        let names: Vec<Symbol> = seen.into_keys().collect();
        let resolved = self.under_type_variables(&names, |scope| scope.type_term(written));
        self.in_header = false;
        resolved
    }

    pub fn type_term(&mut self, term: &Term) -> Result<Term> {
        let name = match term.op() {
            Op::Var(name) => *name,
            Op::Named => term[0].name().expect("a named type starts with its name"),
            Op::Bind(name) => {
                return self
                    .under_type_variables(&[*name], |scope| term.try_map_children(|body| scope.type_term(body)));
            }
            _ => return term.try_map_children(|child| self.type_term(child)),
        };
        let arguments = term.children().get(1..).unwrap_or_default();
        let (op, arity) = self.meaning(name, term)?;
        if arguments.len() != arity {
            let (expected, found) = (counted(arity, "argument"), arguments.len());
            let error = Error::new(Code::Type, format!("expected {expected} for the type `{name}`, found {found}"));
            return Err(error.at(term.span()).hints(self.how_to_write(&op)));
        }
        let head = Term::written(op, Children::new(), term.span(), term.style());
        if !matches!(head.op(), Op::TypeName(_)) {
            return Ok(head);
        }
        let arguments = arguments.iter().map(|argument| deep(|| self.type_term(argument)));
        let children = [Ok(head)].into_iter().chain(arguments).collect::<Result<_>>()?;
        Ok(Term::written(Op::Named, children, term.span(), term.style()))
    }

    pub(super) fn under_type_variables<T>(&mut self, names: &[Symbol], inner: impl FnOnce(&mut Self) -> T) -> T {
        names.iter().for_each(|name| self.type_variables.enter(*name));
        let result = inner(self);
        names.iter().for_each(|name| self.type_variables.leave(*name));
        result
    }

    /// What the name at the head of `term` stands for, and how many arguments that takes.
    fn meaning(&self, name: Symbol, term: &Term) -> Result<(Op, usize)> {
        if self.type_variables.contains(name) {
            return Ok((Op::Var(name), 0));
        }
        if let Some(found) = self.find_type(name) {
            return Ok((Op::TypeName(found.name), found.parameters().len()));
        }
        if let Some(added) = self.syntax.type_constructor(name.as_str()) {
            return Ok((Op::TypeName(name), added.arity));
        }
        match (term.op(), built_in_type(name.as_str())) {
            (Op::Var(_), _) if self.declared_types.contains(&name) => Ok((Op::TypeName(name), 0)),
            (Op::Var(_), _) if (!self.in_judgment || self.knows_all_types) && self.type_meant_by(name).is_some() => {
                Err(self.unknown_type(name, term))
            }
            (Op::Var(_), _) if self.in_header => {
                let error =
                    Error::new(Code::Type, format!("the type variable `{name}` is not a parameter of this abstype"));
                let lower = name.as_str().to_lowercase();
                let meant = self.find_type(Symbol::new(&lower)).map(|_| format!("did you mean `{lower}`?"));
                Err(error
                    .at(term.span())
                    .hint(meant.unwrap_or_else(|| format!("list `{name}` in brackets after the type's name"))))
            }
            (Op::Var(_), _) => Ok((Op::Var(name), 0)),
            (_, Some(op)) => Ok((op, 0)),
            _ if self.in_judgment && (!self.knows_all_types || self.declared_types.contains(&name)) => {
                Ok((Op::TypeName(name), term.children().len() - 1))
            }
            _ => Err(self.unknown_type(name, &term[0])),
        }
    }
}
