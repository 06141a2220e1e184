//! `:help`. An example is run when it is shown, so its output is always the program's own.

use super::setting::{self, SETTINGS, Setting};
use super::{Answer, Flags, Session};
use crate::base::embedded::PRELUDE;
use crate::base::error::{Error, Result};
use crate::base::wording::{closest, quoted, series};
use crate::notation::to_ascii;

pub struct Topic {
    /// A directive's name, or the word that starts another kind of message.
    pub name: &'static str,
    usage: &'static str,
    summary: &'static str,
    example: Example,
}

enum Example {
    Run(&'static [&'static str]),
    /// It needs a file or a terminal.
    Shown(&'static [&'static str]),
}

use Example::{Run, Shown};

const fn topic(name: &'static str, usage: &'static str, summary: &'static str, example: Example) -> Topic {
    Topic { name, usage, summary, example }
}

#[rustfmt::skip]
static SECTIONS: [(&str, &[Topic]); 4] = [
    ("Messages", &[
        topic("term", "t", "evaluates a term; `\\` is λ", Run(&["(\\x.x * x) 7", "map (+ 1) [1, 2, 3]"])),
        topic("define", "define f x = t", "names a term, which may be recursive",
            Run(&["define fact n = if n = 0 then 1 else n * fact (n - 1)", "fact 20"])),
        topic("abstype", "abstype T(X) = A with … end", "makes a type that only its operations can open",
            Run(&["abstype box(X) = X with define wrap x = abs(box) x define open b = rep(box) b end", "open (wrap 1)"])),
    ]),
    ("About a term", &[
        topic("type", ":type [Γ ⊢] t", "its principal type", Run(&[":type \\f.\\x.f (f x)", ":type n:number |- n + 1"])),
        topic("derive", ":derive eval t | type [Γ ⊢] t | session", "a derivation",
            Run(&[":derive eval (\\x.x + 1) 2", ":derive type b:bool |- not b"])),
        topic("steps", ":steps t", "its reduction sequence", Run(&[":steps (\\x.x + x) (2 * 3)"])),
        topic("walk", ":walk t", "the same, a step at a time", Shown(&[":walk (\\x.x + x) (2 * 3)"])),
        topic("graph", ":graph t", "every reduction path", Run(&[":dialect lambda", ":graph (\\x.x x) ((\\y.y) z)"])),
        topic("infer", ":infer t", "the equations and the unification behind its type",
            Run(&[":dialect pcf", ":infer \\f.f 1"])),
        topic("unify", ":unify A = B, …", "unification, step by step", Run(&[":unify X1 -> bool = number -> X2"])),
        topic("compile", ":compile t", "its machine code", Run(&[":dialect pcf", ":compile (\\x.x + 1) 2"])),
        topic("states", ":states t", "the machine at each transition", Run(&[":dialect pcf", ":states 1 + 2"])),
        topic("chain", ":chain t", "the approximations of a fixed point",
            Run(&[":dialect pcf", ":chain fixfun f n.ifz n then 1 else n * f (n - 1)"])),
        topic("compare", ":compare t", "its result and steps on every engine", Run(&[":compare (\\x.1) fail"])),
        topic("free", ":free t", "its free variables", Run(&[":free \\x.x y z"])),
        topic("subst", ":subst t[u/x]", "a substitution, carried out", Run(&[":subst (\\y.x y)[y/x]", ":subst (x x){x := z}"])),
        topic("alpha", ":alpha t == u", "whether two terms are α-equivalent", Run(&[":alpha \\x.x z == \\y.y z"])),
        topic("brackets", ":brackets t", "the term with all its brackets", Run(&[":brackets \\x.x y z"])),
    ]),
    ("The session", &[
        topic("dialect", ":dialect NAME", "starts afresh in another calculus", Run(&[":dialect lambda-bn", "isZero(pred(1))"])),
        topic("load", ":load FILE | MODULE", "runs a file, or loads a module of the library",
            Run(&[":load queue", "front (enqueue 1 emptyQueue)"])),
        topic("extend", ":extend FILE", "adds the rules of a file to the dialect", Shown(&[":extend pairs.ron"])),
        topic("reload", ":reload", "reads the loaded files again, keeping what was typed", Shown(&[":load work.sess", ":reload"])),
        topic("reset", ":reset", "forgets the definitions and extensions", Run(&["define one = 1", ":reset", ":context"])),
        topic("let", ":let Γ = x:A, …", "names a context", Run(&[":let G = b:bool, n:number", ":type G |- (b, n)"])),
        topic("info", ":info NAME", "a constant, type or module", Run(&[":info map"])),
        topic("context", ":context", "the settings and definitions", Run(&["define one = 1", ":context"])),
        topic("rules", ":rules [SYSTEM]", "the rules in force", Shown(&[":rules", ":rules TermEval"])),
    ]),
    ("At the prompt", &[
        topic("save", ":save FILE", "writes the definitions and settings as a session", Shown(&[":save work.sess"])),
        topic("export", ":export FILE", "writes the last thing shown: .tex .html .svg .dot .ron .deriv",
            Shown(&[":derive type \\x.x", ":export identity.tex"])),
        topic("help", ":help [NAME]", "this list, or one entry with an example", Shown(&[":help steps"])),
        topic("quit", ":quit", "ends the session, as Ctrl-D does", Shown(&[":q"])),
    ]),
];

fn topics() -> impl Iterator<Item = &'static Topic> {
    SECTIONS.iter().flat_map(|(_, topics)| topics.iter())
}

/// What `:help` can be asked about.
pub fn topic_names() -> impl Iterator<Item = &'static str> {
    topics().map(|topic| topic.name).chain(SETTINGS.iter().map(|setting| setting.name))
}

/// Without their colons.
pub fn directive_names() -> impl Iterator<Item = &'static str> {
    let directives = topics().filter(|topic| topic.usage.starts_with(':')).map(|topic| topic.name);
    directives.chain(SETTINGS.iter().map(|setting| setting.name))
}

/// How a directive is written, if there is one of this name.
pub fn usage(name: &str) -> Option<&'static str> {
    topics().find(|topic| topic.name == name && topic.usage.starts_with(':')).map(|topic| topic.usage)
}

/// The directive that `name` is a misspelling or the start of.
pub fn likely_directive(name: &str) -> Option<&'static str> {
    closest(name, directive_names()).or_else(|| directive_names().find(|directive| directive.starts_with(name)))
}

impl Session {
    pub(super) fn help(&self, asked: &str) -> Result<Answer> {
        let name = asked.trim_start_matches([':', '-']).split_whitespace().next().unwrap_or_default();
        let text = match (topics().find(|topic| topic.name == name), Setting::named(name)) {
            _ if name.is_empty() => self.overview(),
            (Some(topic), _) => self.about_topic(topic),
            (_, Some(setting)) => {
                let (accepted, now) = (setting.accepted(), setting.get(&self.world().settings));
                format!(":{name}, --{name}\n  {}.\n  It takes {accepted}, and is now `{now}`.", setting.summary)
            }
            _ => {
                let hint = likely_directive(name).map(|likely| format!("did you mean `:help {likely}`?"));
                let error = Error::syntax(format!("there is no help on `{name}`")).hints(hint);
                return Err(error.hint("`:help` lists the directives, and `:info` tells of a constant or a type"));
            }
        };
        Ok(Answer::text(self.notation(&text)))
    }

    fn notation(&self, text: &str) -> String {
        if self.world().settings.ascii { to_ascii(text).replace('α', "alpha") } else { text.to_owned() }
    }

    fn overview(&self) -> String {
        let row = |usage: &str, summary: &str| match self.notation(usage) {
            usage if usage.chars().count() > 23 => format!("  {usage}\n  {:24}{summary}\n", ""),
            usage => format!("  {usage:24}{summary}\n"),
        };
        let mut text = String::new();
        for (title, topics) in &SECTIONS {
            text += &format!("{title}\n");
            text.extend(topics.iter().map(|topic| row(topic.usage, topic.summary)));
        }
        text += "Settings, as they are now\n";
        for setting in &SETTINGS {
            let mut summary = setting.summary.to_owned();
            summary[..1].make_ascii_lowercase();
            text += &row(&format!(":{} {}", setting.name, setting.get(&self.world().settings)), &summary);
        }
        text + "`:help NAME` shows an example, as in `:help derive`."
    }

    fn about_topic(&self, topic: &Topic) -> String {
        let mut lines = vec![topic.usage.to_owned(), format!("  {}", topic.summary)];
        match topic.name {
            "dialect" => {
                lines.push(format!("  The dialects are {}.", series(setting::dialect_names().map(quoted), "and")))
            }
            "load" => lines.extend(PRELUDE.names().into_iter().map(|module| {
                let first_line = PRELUDE.get(module).and_then(|text| text.lines().next()?.strip_prefix("--"));
                format!("    {module:9}{}", first_line.unwrap_or_default())
            })),
            _ => {}
        }
        lines.push(String::new());
        match topic.example {
            Shown(inputs) => lines.extend(inputs.iter().map(|input| format!("> {input}"))),
            Run(inputs) => lines.extend(self.transcript(inputs)),
        }
        lines.join("\n")
    }

    fn transcript(&self, inputs: &[&str]) -> Vec<String> {
        let Ok(mut session) = Session::with_flags(Flags::default()) else { return Vec::new() };
        (session.screen.width, session.state.world.settings.ascii) = (self.screen.width, self.world().settings.ascii);
        let is_elsewhere = self.world().dialect().name != session.world().dialect().name;
        let change = format!(":dialect {}", session.world().dialect().name);
        let change = (is_elsewhere && !inputs[0].starts_with(":dialect")).then_some(change.as_str());
        let mut lines = Vec::new();
        for input in change.iter().chain(inputs) {
            lines.push(format!("> {input}"));
            for reply in session.run(input) {
                lines.extend(
                    reply.output().lines().map(str::to_owned).chain(reply.error().map(|error| error.to_string())),
                );
            }
        }
        lines
    }
}
