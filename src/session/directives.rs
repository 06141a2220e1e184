//! Says what each directive does.

use super::load::{Journal, locate};
use super::log::{Defined, Event, MessageText};
use super::setting::{self, Setting, Takes};
use super::{Access, Answer, Session, help};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::notation::dialect::Dialect;
use crate::notation::document::{Document, Partial};
use crate::notation::{Argument, Directive};
use crate::rules;

impl Session {
    pub(super) fn directive(&mut self, directive: &Directive, written: &MessageText) -> Result<Answer> {
        match &directive.argument {
            Argument::Query(query) => self.query(&directive.name, query),
            Argument::Terms(left, right) => self.alpha(left, right),
            Argument::Equations(equations) => self.unify(equations),
            Argument::Abbreviation(name, context) => {
                let scope = self.world().scope().for_judgments();
                let context = scope.with_abbreviations(self.abbreviations()).context(context)?;
                self.state.abbreviations.insert(*name, context);
                self.state
                    .log
                    .push(Event::Abbreviation(written.clone(), *name), Defined::nothing_yet(&self.state.world.globals));
                self.remember(written);
                Ok(Answer::default())
            }
            Argument::Text(text, place) => {
                let place = if text.is_empty() { directive.span } else { *place };
                self.command(directive, text, written).map_err(|error| error.at(place))
            }
        }
    }

    /// A directive whose argument is not in the language.
    fn command(&mut self, directive: &Directive, text: &str, written: &MessageText) -> Result<Answer> {
        let name = directive.name.as_str();
        if let Some(setting) = Setting::named(name) {
            return self.set(setting, text, written);
        }
        match (name, text) {
            ("dialect", "") => Ok(Answer::text(format!(":dialect {}", self.world().dialect().name))),
            ("dialect", _) => {
                let dialect = setting::dialect(text)?;
                self.reset(dialect, self.flags.over(dialect.adapt(&self.world().settings), dialect))
            }
            ("reset", "") => self.reset(self.world().dialect(), self.world().settings.clone()),
            ("load" | "extend" | "info" | "save" | "export", "") => Err(misused(directive, "needs an argument")),
            ("load", _) => self.load(text, written).inspect(|_| self.remember(written)),
            ("extend", _) => self.extend(&locate(text, "ron", written)).inspect(|_| self.remember(written)),
            ("reload", "") => self.reload(),
            ("derive session", _) => self.derive_session(),
            ("rules", _) => {
                let sections = rules::listing(self.world(), Some(text).filter(|text| !text.is_empty()))?;
                self.show(Partial { shown: Document::Rules(sections), error: None })
            }
            ("info", _) => self.info(text),
            ("context", "") => Ok(self.context()),
            ("save", _) => self.save(text, written),
            ("export", _) => self.export(text, written),
            ("help", _) => self.help(text),
            ("quit" | "q", "") => Ok(Answer { quits: true, ..Answer::default() }),
            _ if help::usage(name).is_some() => Err(misused(directive, "takes no argument")),
            _ => Err(Error::syntax(format!("unknown directive `:{name}`")).at(directive.span).hint(
                help::likely_directive(name)
                    .map_or("`:help` lists the directives".to_owned(), |likely| format!("did you mean `:{likely}`?")),
            )),
        }
    }

    /// With no value, a switch goes on and any other setting is shown.
    fn set(&mut self, setting: &Setting, text: &str, written: &MessageText) -> Result<Answer> {
        let world = &mut self.state.world;
        let text = match (text, setting.takes) {
            ("", Takes::Switch) => "on",
            ("", _) => return Ok(Answer::text(format!(":{} {}", setting.name, setting.get(&world.settings)))),
            _ => text,
        };
        setting.set(&mut world.settings, world.syntax.dialect, text)?;
        self.remember(written);
        Ok(Answer::default())
    }

    fn reset(&mut self, dialect: &'static Dialect, settings: Settings) -> Result<Answer> {
        self.start_over(dialect, settings)?;
        if self.access != Access::Loaded {
            self.journal = Journal::from(&self.state);
        }
        Ok(Answer::default())
    }
}

fn misused(Directive { name, .. }: &Directive, complaint: &str) -> Error {
    Error::syntax(format!("`:{name}` {complaint}")).hints(help::usage(name).map(|usage| format!("write `{usage}`")))
}
