//! All that a message is read, typed and evaluated in: the notation, the rules, ρ and the settings.

use rustc_hash::FxHashMap;

use super::RuleBook;
use super::language::Language;
use crate::base::settings::Settings;
use crate::notation::Notebook;
use crate::notation::dialect::Dialect;
use crate::notation::scope::Scope;
use crate::notation::{Formula, Printer, Syntax, to_ascii};
use crate::term::globals::Globals;
use crate::term::{Symbol, Term};

pub struct World {
    pub syntax: Syntax,
    pub rules: RuleBook,
    pub globals: Globals,
    /// The contexts that `:let` has named.
    pub named_contexts: FxHashMap<Symbol, Term>,
    /// The abstract type whose `with` is open at the prompt.
    pub open_type: Option<Symbol>,
    pub notebook: Notebook,
    pub settings: Settings,
}

impl World {
    /// The dialect with its defaults, and nothing defined.
    pub fn new(dialect: &'static Dialect) -> World {
        let (syntax, rules) = (Syntax::new(dialect), RuleBook::default());
        World {
            syntax,
            rules,
            globals: Globals::default(),
            named_contexts: FxHashMap::default(),
            open_type: None,
            notebook: Notebook::default(),
            settings: dialect.settings(),
        }
    }

    pub fn of_language(language: Language) -> World {
        let mut world = World::new(Dialect::blank());
        (world.syntax.grammar, world.rules.language) = (Some(language.grammar.clone()), Some(language));
        world
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.syntax.dialect
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.syntax, &self.globals).ascii(self.settings.ascii)
    }

    /// A table's cell in a notation other than the language's, such as machine code. It is in ASCII if that is set.
    pub fn cell(&self, text: &str) -> Formula {
        Formula::written(&if self.settings.ascii { to_ascii(text) } else { text.to_owned() }, &self.syntax)
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.syntax, &self.globals).within(self.open_type).noting_in(&self.notebook)
    }
}
