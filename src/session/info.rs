//! `:info` and `:context`: what is defined.

use super::define::{interface, signature, signatures};
use super::library::module_named;
use super::log::{Event, comment_above};
use super::{Answer, Session};
use crate::base::error::{Code, Error, Result};
use crate::base::source::Span;
use crate::base::wording::did_you_mean;
use crate::notation::scope::module_defining;
use crate::term::globals::{AbstractType, Constant};
use crate::term::{Op, Symbol, Term};

impl Session {
    /// The dialect, the settings that are not its defaults, and each definition that is not the library's.
    pub(super) fn context(&self) -> Answer {
        let (world, log) = (self.world(), &self.state.log);
        let mut lines = vec![format!(":dialect {}", world.dialect().name)];
        lines.extend(self.changed_settings(&world.dialect().settings(), |_| true));
        lines.extend(self.state.library.loaded().map(|module| format!(":load {module}")));
        for entry in &log.entries {
            let line = match &entry.event {
                Event::Definition(..) => signatures(world, &entry.made),
                Event::Extension(source) => format!(":extend {}", source.name),
                Event::Abbreviation(_, name) => self.abbreviation(*name).unwrap_or_default(),
                Event::Module(_) => continue,
            };
            if !line.starts_with(':') || !lines.contains(&line) {
                lines.push(line);
            }
        }
        Answer::text(lines.join("\n"))
    }

    /// Everything that goes by this name: a constant, a type, a context, a module of the library.
    pub(super) fn info(&self, text: &str) -> Result<Answer> {
        let (world, name) = (self.world(), Symbol::new(text));
        let paragraphs = [
            world.globals.find_constant(name).map(|constant| self.about_constant(constant)),
            world.globals.find_type(name).map(|declared| self.about_type(declared)),
            self.abbreviation(name),
            self.about_module(text),
            self.about_word(text),
        ];
        let paragraphs: Vec<String> = paragraphs.into_iter().flatten().collect();
        if !paragraphs.is_empty() {
            return Ok(Answer::text(paragraphs.join("\n\n")));
        }
        let module = module_named(text).or_else(|| module_defining(&world.syntax, text));
        Err(Error::new(Code::Scope, format!("unknown name `{text}`"))
            .hints(module.map(|module| format!("`:load {module}` brings it in")))
            .hints(did_you_mean(text, world.globals.constant_names().chain(world.globals.type_names()))))
    }

    fn about_word(&self, word: &str) -> Option<String> {
        let syntax = &self.world().syntax;
        let is_added = syntax.constructor(word).is_some() || syntax.type_constructor(word).is_some();
        let origin = if is_added { "comes from a rule file" } else { "is built into this dialect" };
        (is_added || syntax.is_reserved(word)).then(|| format!("`{word}` {origin}; `:rules` has its rules"))
    }

    fn about_constant(&self, constant: &Constant) -> String {
        let world = self.world();
        let owner = world.globals.types().iter().find(|declared| declared.operations.contains(&constant.id));
        let owner = owner.map(|declared| format!("an operation of {}, ", world.printer().print(&declared.header)));
        let definition = Term::new(Op::Define, [Term::var(constant.id.name), constant.body.clone()]);
        let mut lines = vec![signature(world, constant), format!("  {}", world.printer().print(&definition))];
        lines.extend(self.remarks(constant.span, &owner.unwrap_or_default()));
        lines.join("\n")
    }

    fn about_type(&self, declared: &AbstractType) -> String {
        let representation = self.world().printer().print(&declared.representation);
        let mut lines = vec![interface(self.world(), declared)];
        lines.extend(self.remarks(declared.span, &format!("represented as {representation}, ")));
        lines.join("\n")
    }

    /// The constants of a loaded module that are not the operations of a type.
    fn about_module(&self, name: &str) -> Option<String> {
        let plain = self.state.library.made_by(name)?.iter().filter(|made| made.types.is_empty());
        let lines: Vec<String> = plain.map(|made| signatures(self.world(), made).replace('\n', "\n  ")).collect();
        (!lines.is_empty()).then(|| format!("the module {name} also defines\n  {}", lines.join("\n  ")))
    }

    /// The comment above a definition, and where it stands.
    fn remarks(&self, span: Span, role: &str) -> Vec<String> {
        let Some(source) = self.sources.containing(span) else { return Vec::new() };
        let place = format!("{role}defined at {}:{}", source.name, source.line(span));
        comment_above(source, span).into_iter().chain([place.as_str()]).map(|line| format!("  -- {line}")).collect()
    }

    fn abbreviation(&self, name: Symbol) -> Option<String> {
        let mut printer = self.world().printer();
        let entries = printer.print(self.state.abbreviations.get(&name)?);
        Some(format!(":let {name} = {}", if entries.is_empty() { printer.sign("∅") } else { entries }))
    }
}
