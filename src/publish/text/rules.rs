//! Inference rules, each with its premises over a bar and its side conditions after its name.

use unicode_width::UnicodeWidthStr;

use super::{GAP, Ink, Page};
use crate::base::error::Result;
use crate::base::settings::Format;
use crate::notation::Formula;
use crate::notation::document::{RuleSection, RuleText};

impl Page<'_> {
    pub(super) fn rules(&mut self, sections: &[RuleSection]) -> Result<()> {
        for section in sections {
            self.out.gap()?;
            self.heading(section)?;
            section.lines.iter().try_for_each(|line| self.declaration(line))?;
            for rule in &section.rules {
                self.out.gap()?;
                match self.options.format {
                    Some(Format::Outline) => self.rule_outline(rule)?,
                    _ => self.rule_figure(rule)?,
                }
            }
        }
        Ok(())
    }

    fn heading(&mut self, section: &RuleSection) -> Result<()> {
        let RuleSection { word, name, notation, about, .. } = section;
        if word.is_empty() {
            self.paint(Ink::Faint, "-- ")?;
            self.paint(Ink::Strong, name)?;
            self.out.put(&format!("{:GAP$}{notation}", ""))?;
        } else {
            self.paint(Ink::Strong, word)?;
            self.out.put(format!(" {notation}").trim_end())?;
        }
        match (word.is_empty(), name.is_empty()) {
            (true, _) if !about.is_empty() => self.paint(Ink::Faint, &format!("{:GAP$}{about}", ""))?,
            (false, false) => self.paint(Ink::Faint, &format!("{:GAP$}-- {name}", ""))?,
            _ => {}
        }
        self.out.put("\n")
    }

    /// A long sort goes on under its `=`.
    fn declaration(&mut self, line: &Formula) -> Result<()> {
        let Some(indent) = line.find("::=").map(|at| line[..at].width() + 4) else {
            return self.out.line(&format!("  {line}"));
        };
        let mut row = String::new();
        for alternative in line.split(" | ") {
            if row.is_empty() {
                row = format!("  {alternative}");
            } else if row.width() + 3 + alternative.width() <= self.width() {
                row += &format!(" | {alternative}");
            } else {
                self.out.line(&std::mem::replace(&mut row, format!("{:indent$}| {alternative}", "")))?;
            }
        }
        self.out.line(&row)
    }

    fn rule_figure(&mut self, rule: &RuleText) -> Result<()> {
        let name = self.sign(&rule.name) + &rule.modes;
        let room = self.width().saturating_sub(name.width() + 3);
        let mut lines: Vec<String> = Vec::new();
        let guards: Vec<Formula> = rule.guards.iter().map(|guard| Formula::prose("when ") + guard).collect();
        for premise in guards.iter().chain(&rule.premises) {
            match lines.last_mut() {
                Some(line) if line.width() + GAP + premise.width() <= room => *line += &format!("{:GAP$}{premise}", ""),
                _ => lines.push(premise.to_string()),
            }
        }
        let bar =
            lines.iter().map(String::as_str).chain([&*rule.conclusion]).map(|line| line.width()).max().unwrap_or(0);
        let centred = |line: &str| " ".repeat(2 + (bar - line.width()) / 2) + line;
        lines.iter().try_for_each(|line| self.out.line(&centred(line)))?;
        self.out.put("  ")?;
        self.paint(Ink::Faint, &self.sign("─").repeat(bar))?;
        self.paint(Ink::Rule, &format!(" {name}"))?;
        let conditions = Formula::joined(&rule.conditions, &", ".into());
        let is_beside = bar + conditions.width() + 6 <= room;
        if !conditions.is_empty() && is_beside {
            self.paint(Ink::Faint, "   if ")?;
            self.out.put(&conditions)?;
        }
        self.out.put("\n")?;
        self.out.line(&centred(&rule.conclusion))?;
        if is_beside { Ok(()) } else { self.conditions(rule) }
    }

    fn rule_outline(&mut self, rule: &RuleText) -> Result<()> {
        self.out.put(&format!("  {}", rule.conclusion))?;
        self.end_line(0, 0, &rule.name, None)?;
        rule.premises.iter().try_for_each(|premise| self.out.line(&format!("    {premise}")))?;
        self.conditions(rule)
    }

    fn conditions(&mut self, rule: &RuleText) -> Result<()> {
        rule.conditions.iter().try_for_each(|condition| {
            self.paint(Ink::Faint, "    if ")?;
            self.out.line(condition)
        })
    }
}
