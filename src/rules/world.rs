//! All that a message is read, typed and evaluated in: the notation, the rules, ρ and the settings.

use super::RuleBook;
use crate::base::settings::Settings;
use crate::notation::dialect::Dialect;
use crate::notation::scope::Scope;
use crate::notation::{Printer, Syntax};
use crate::term::globals::Globals;

pub struct World {
    pub syntax: Syntax,
    pub rules: RuleBook,
    pub globals: Globals,
    pub settings: Settings,
}

impl World {
    /// The dialect with its defaults, and nothing defined.
    pub fn new(dialect: &'static Dialect) -> World {
        let (syntax, rules) = (Syntax::new(dialect), RuleBook::default());
        World { syntax, rules, globals: Globals::default(), settings: dialect.settings() }
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.syntax.dialect
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.syntax, &self.globals).ascii(self.settings.ascii)
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.syntax, &self.globals)
    }
}
