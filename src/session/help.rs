//! `:help`, from the tables of directives and of settings, and from the glossary.

use super::basis;
use super::directives::Example::{self, Run, Shown};
use super::directives::{self, Call, Help, SECTIONS};
use super::setting::{SETTINGS, Setting};
use super::{Answer, Session, glossary};
use crate::base::embedded::PRELUDE;
use crate::base::error::{Error, Result};
use crate::base::host::MemoryHost;
use crate::base::settings::Settings;
use crate::base::wording::{quoted, series};
use crate::notation::to_ascii;

const fn topic(
    name: &'static str,
    usage: &'static str,
    summary: &'static str,
    example: Example,
) -> (&'static str, Help) {
    (name, Help { usage, summary, example })
}

/// The messages that are no directives.
#[rustfmt::skip]
static MESSAGES: [(&str, Help); 5] = [
    topic("term", "t", "evaluates a term; `\\` is λ", Run(&["(\\x.x * x) 7", "map (+ 1) [1, 2, 3]"])),
    topic("define", "define f x = t", "names a term, which may be recursive",
        Run(&["define fact n = if n = 0 then 1 else n * fact (n - 1)", "fact 20"])),
    topic("case", "case t of P → u | …", "takes the first pattern that fits; so do the clauses of a `define`",
        Run(&["case [1, 2] of [] -> 0 | x :: _ -> x", "define fact 0 = 1 | fact n = n * fact (n - 1)", "fact 5"])),
    topic("datatype", "datatype T = C A … | …", "makes a type with constructors",
        Run(&["datatype shape = Dot | Box number number", "map (Box 2) [1, 3]"])),
    topic("abstype", "abstype T(X) = A with … end", "makes a type that only its operations can open",
        Run(&["abstype box(X) = Box X with define wrap x = Box x define open (Box x) = x end", "open (wrap 1)"])),
];

/// What `:help` can be asked about.
pub fn topic_names() -> impl Iterator<Item = &'static str> {
    MESSAGES.iter().map(|(name, _)| *name).chain(directives::names()).chain(["signs"])
}

pub fn help(session: &mut Session, call: Call) -> Result<Answer> {
    let (world, settings) = (session.world(), &session.world().settings);
    let Some(written) = call.text.split_whitespace().next() else {
        return Ok(Answer::text(notation(settings, &overview(settings))));
    };
    let asked = written.trim_start_matches([':', '-']);
    let message = MESSAGES.iter().find(|(name, _)| *name == asked).map(|(_, help)| help);
    let name = directives::full_name(asked).unwrap_or(asked);
    let entry = match (message.or(directives::named(name).map(|row| &row.help)), Setting::named(name)) {
        (Some(help), _) => Some(about(session, name, help)),
        (_, Some(setting)) => {
            let (accepted, now) = (setting.accepted(), setting.get(settings));
            Some(format!(":{name}, --{name}\n  {}.\n  It takes {accepted}, and is now `{now}`.", setting.summary))
        }
        _ => (asked == "signs").then(|| glossary::all_signs(settings)),
    };
    // One word may be a directive, a sign and a rule.
    let rule = glossary::rule(world, written, entry.is_some())?;
    let mut paragraphs = Vec::from_iter(entry.map(|entry| notation(settings, &entry)));
    paragraphs.extend(glossary::sign(written, settings).into_iter().chain(rule));
    if paragraphs.is_empty() {
        paragraphs.extend(glossary::rule_elsewhere(world, written)?);
    }
    if paragraphs.is_empty() {
        let hint = directives::likely(name).map(|likely| format!("did you mean `:help {likely}`?"));
        let error = Error::syntax(format!("there is no help on `{name}`")).hints(hint);
        return Err(error.hint("`:help` lists the directives, and `:info` tells of a constant or a type"));
    }
    Ok(Answer::text(paragraphs.join("\n\n")))
}

fn notation(settings: &Settings, text: &str) -> String {
    if settings.ascii { to_ascii(text) } else { text.to_owned() }
}

fn overview(settings: &Settings) -> String {
    let row = |usage: &str, summary: &str| match notation(settings, usage) {
        usage if usage.chars().count() > 23 => format!("  {usage}\n  {:24}{summary}\n", ""),
        usage => format!("  {usage:24}{summary}\n"),
    };
    let mut text = "Messages\n".to_owned();
    text.extend(MESSAGES.iter().map(|(_, help)| row(help.usage, help.summary)));
    for (title, rows) in &SECTIONS {
        text += &format!("{title}\n");
        text.extend(rows.iter().map(|directive| row(directive.help.usage, directive.help.summary)));
    }
    text += "Settings, as they are now\n";
    for setting in &SETTINGS {
        let mut summary = setting.summary.to_owned();
        summary[..1].make_ascii_lowercase();
        text += &row(&format!(":{} {}", setting.name, setting.get(settings)), &summary);
    }
    text + "A unique prefix names a directive, and so do `:t`, `:l` and `:r`.\n`:help NAME` shows an example, as in `:help derive`.\n\
            It also explains a rule or a sign of a derivation, as in `:help γ`; `:help signs` lists the signs."
}

fn about(session: &Session, name: &str, help: &Help) -> String {
    let mut lines = vec![help.usage.to_owned(), format!("  {}", help.summary)];
    match name {
        "dialect" => {
            lines.push(format!("  The dialects are {}.", series(basis::dialect_names().map(quoted), "and")));
            lines.push("  The shipped languages are:".to_owned());
            lines.extend(basis::catalogue().map(|line| format!("    {line}")));
        }
        "load" => lines.extend(PRELUDE.names().into_iter().map(|module| {
            let first_line = PRELUDE.get(module).and_then(|text| text.lines().next()?.strip_prefix("--"));
            format!("    {module:9}{}", first_line.unwrap_or_default())
        })),
        _ => {}
    }
    lines.push(String::new());
    match help.example {
        Shown(inputs) => lines.extend(inputs.iter().map(|input| format!("> {input}"))),
        Run(inputs) => lines.extend(transcript(session, inputs)),
    }
    lines.join("\n")
}

/// The inputs with what they print in a new session, which takes the width and the notation of the user's.
fn transcript(user: &Session, inputs: &[&str]) -> Vec<String> {
    let mut session = Session::with_host(MemoryHost::new());
    (session.screen.width, session.state.world.settings.ascii) = (user.screen.width, user.world().settings.ascii);
    let is_elsewhere = user.world().dialect().name != session.world().dialect().name;
    let change = format!(":dialect {}", session.world().dialect().name);
    let change = (is_elsewhere && !inputs[0].starts_with(":dialect")).then_some(change.as_str());
    let mut lines = Vec::new();
    for input in change.iter().chain(inputs) {
        lines.push(format!("> {input}"));
        for reply in session.run(input) {
            lines.extend(reply.output().lines().map(str::to_owned).chain(reply.error().map(|error| error.to_string())));
        }
    }
    lines
}
