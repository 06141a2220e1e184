//! Inference rules, set side by side like the words of a centred paragraph.

use super::Sheet;
use super::lines::Line;
use super::split::{LABEL_GAP, SEPARATION};
use super::tree::rule_label;
use super::words::{part_of_rule, typeset};
use crate::base::error::Result;
use crate::notation::Formula;
use crate::notation::document::{RuleSection, RuleText};

impl Sheet {
    pub(super) fn rules(&mut self, section: &RuleSection) -> Result<()> {
        self.out.gap()?;
        self.out.line(&format!(r"\subsection*{{{}}}", typeset(&Formula::prose(&section.title())).line().tex))?;
        let about = if section.about.is_empty() { String::new() } else { format!(" ({})", section.about) };
        self.paragraphs("", &(section.notation.clone() + &Formula::prose(&about)))?;
        section.lines.iter().try_for_each(|line| self.paragraphs("", line))?;
        if section.rules.is_empty() {
            return Ok(());
        }
        self.out.line(r"\nopagebreak")?;
        self.out.line(r"\begin{center}\lineskiplimit=1.5em \lineskip=1.5em")?;
        for (index, rule) in section.rules.iter().enumerate() {
            if index > 0 {
                self.out.line(r"\hskip 2.5em plus 0.5fil\relax")?;
            }
            self.rule(rule)?;
        }
        self.out.line(r"\end{center}")
    }

    /// Side conditions follow the premises, in brackets.
    fn rule(&mut self, rule: &RuleText) -> Result<()> {
        let label = rule_label(&rule.name);
        let room = self.paper.tree_width.saturating_sub(label.width + LABEL_GAP);

        let set = |text: &Formula| Line::stacked(&part_of_rule(text).lines(room), 'l');
        let conditions = rule.conditions.iter().map(|condition| set(&(Formula::from("(") + condition + ")")));
        let mut rows: Vec<Line> = Vec::new();
        for premise in rule.premises.iter().map(set).chain(conditions) {
            match rows.last_mut() {
                Some(row) if row.width + SEPARATION + premise.width <= room => {
                    row.tex = format!(r"${}\hspace{{1.5em}}{}$", row.in_math(), premise.in_math());
                    row.width += SEPARATION + premise.width;
                }
                _ => rows.push(premise),
            }
        }
        let (conclusion, count) = (set(&rule.conclusion).in_math(), rows.len().min(1));
        self.out.line(r"\adjustbox{max width=\linewidth}{\begin{prooftree}[center=false]")?;
        if count > 0 {
            self.out.line(&format!(r"  \hypo{{{}}}", Line::stacked(&rows, 'c').in_math()))?;
        }
        self.out.line(&format!("  \\infer{{{count}}}[{}]{{{conclusion}}}\n\\end{{prooftree}}}}%", label.tex))
    }
}
