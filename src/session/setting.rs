//! The settings as people write them. The flags, the directives, their help and their completions all come from here.

use std::time::Duration;

use crate::base::error::{Error, Result};
use crate::base::settings::{Detail, Engine, Format, Settings, Strategy, TypeSystem, Values};
use crate::base::wording::{did_you_mean, quoted, series};
use crate::notation::dialect::Dialect;

pub struct Setting {
    pub name: &'static str,
    pub summary: &'static str,
    pub takes: Takes,
    /// Whether it bears on which derivations are right, so that a checker must be told of it.
    pub is_semantic: bool,
    read: fn(&mut Settings, &Dialect, &str) -> Option<()>,
    write: fn(&Settings) -> String,
}

#[derive(Clone, Copy)]
pub enum Takes {
    /// `on` or `off`. The flag alone means `on`.
    Switch,
    Word(fn() -> Vec<&'static str>),
    /// Names of functions, which are added to those that it has, or `off` for none.
    Functions,
    Amount {
        placeholder: &'static str,
        described: &'static str,
    },
}

/// Words for the values of a setting. A value is written as its first word.
type Words<T> = [(&'static str, T)];

const STRATEGIES: &Words<Strategy> = &[
    (Strategy::Name.name(), Strategy::Name),
    (Strategy::Value.name(), Strategy::Value),
    ("normal", Strategy::Name),
    ("lazy", Strategy::Name),
    ("eager", Strategy::Value),
];
const TYPE_SYSTEMS: &Words<TypeSystem> = &[
    ("off", TypeSystem::Off),
    ("simple", TypeSystem::Simple),
    ("hm", TypeSystem::Hm),
    ("poly", TypeSystem::Poly),
    ("systemf", TypeSystem::SystemF),
];
const VALUES: &Words<Values> = &[("full", Values::Full), ("canonical", Values::Canonical)];
const DETAILS: &Words<Detail> = &[("rules", Detail::Rules), ("calls", Detail::Calls)];
const FORMATS: &Words<Option<Format>> = &[
    ("auto", None),
    ("tree", Some(Format::Tree)),
    ("outline", Some(Format::Outline)),
    ("braces", Some(Format::Braces)),
    ("summary", Some(Format::Summary)),
    ("latex", Some(Format::Latex)),
    ("latex-document", Some(Format::LatexDocument)),
    ("html", Some(Format::Html)),
    ("ron", Some(Format::Ron)),
    ("dot", Some(Format::Dot)),
    ("svg", Some(Format::Svg)),
    ("csv", Some(Format::Csv)),
    ("typst", Some(Format::Typst)),
];
const LABELS: &Words<bool> = &[("any", false), ("exact", true)];
const SWITCH: &Words<bool> = &[("on", true), ("off", false)];
const SIZE_UNITS: &Words<usize> = &[("G", 1 << 30), ("M", 1 << 20), ("K", 1 << 10), ("", 1)];

const COUNT: Takes = Takes::Amount { placeholder: "N", described: "a whole number above 0" };
const COUNT_OR_OFF: Takes = Takes::Amount { placeholder: "N", described: "a whole number or `off`" };

pub static SETTINGS: [Setting; 22] = [
    Setting {
        name: "engine",
        summary: "What evaluates terms",
        takes: Takes::Word(|| words(&Engine::NAMED)),
        is_semantic: false,
        read: |settings, _, text| meaning(&Engine::NAMED, text).map(|engine| settings.engine = engine),
        write: |settings| settings.engine.name().into(),
    },
    Setting {
        name: "strategy",
        summary: "Call by name or by value",
        takes: Takes::Word(|| words(STRATEGIES)),
        is_semantic: true,
        read: |settings, _, text| meaning(STRATEGIES, text).map(|strategy| settings.strategy = strategy),
        write: |settings| word(STRATEGIES, settings.strategy).into(),
    },
    Setting {
        name: "strong",
        summary: "Reduce under binders too",
        takes: Takes::Switch,
        is_semantic: true,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.strong = on),
        write: |settings| word(SWITCH, settings.strong).into(),
    },
    Setting {
        name: "types",
        summary: "The type system; `on` is the dialect's own",
        takes: Takes::Word(|| [vec!["on"], words(TYPE_SYSTEMS)].concat()),
        is_semantic: true,
        read: |settings, dialect, text| {
            let system = meaning(&[("on", dialect.own_types())], text).or(meaning(TYPE_SYSTEMS, text));
            system.map(|system| settings.types = system)
        },
        write: |settings| word(TYPE_SYSTEMS, settings.types).into(),
    },
    Setting {
        name: "pred-zero",
        summary: "Let pred(zero) be zero",
        takes: Takes::Switch,
        is_semantic: true,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.pred_zero = on),
        write: |settings| word(SWITCH, settings.pred_zero).into(),
    },
    Setting {
        name: "values",
        summary: "Evaluate the parts of a value to print them, or not",
        takes: Takes::Word(|| words(VALUES)),
        is_semantic: false,
        read: |settings, _, text| meaning(VALUES, text).map(|values| settings.values = values),
        write: |settings| word(VALUES, settings.values).into(),
    },
    Setting {
        name: "format",
        summary: "The form of derivations, sequences, graphs and tables",
        takes: Takes::Word(|| words(FORMATS)),
        is_semantic: false,
        read: |settings, _, text| meaning(FORMATS, text).map(|format| settings.format = format),
        write: |settings| word(FORMATS, settings.format).into(),
    },
    Setting {
        name: "detail",
        summary: "Show every rule of an evaluation, or only its calls",
        takes: Takes::Word(|| words(DETAILS)),
        is_semantic: false,
        read: |settings, _, text| meaning(DETAILS, text).map(|detail| settings.detail = detail),
        write: |settings| word(DETAILS, settings.detail).into(),
    },
    Setting {
        name: "open",
        summary: "Among calls, show the rules within these functions",
        takes: Takes::Functions,
        is_semantic: false,
        read: |settings, _, text| move_names(text, &mut settings.closed, &mut settings.opened),
        write: |settings| written_names(&settings.opened),
    },
    Setting {
        name: "close",
        summary: "Among calls, show nothing within these functions",
        takes: Takes::Functions,
        is_semantic: false,
        read: |settings, _, text| move_names(text, &mut settings.opened, &mut settings.closed),
        write: |settings| written_names(&settings.closed),
    },
    Setting {
        name: "depth",
        summary: "Fold a derivation below this depth",
        takes: COUNT_OR_OFF,
        is_semantic: false,
        read: |settings, _, text| optional(text, count).map(|depth| settings.depth = depth),
        write: |settings| or_off(settings.depth),
    },
    Setting {
        name: "expand",
        summary: "Open each global constant in a typing derivation",
        takes: Takes::Switch,
        is_semantic: false,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.expand = on),
        write: |settings| word(SWITCH, settings.expand).into(),
    },
    Setting {
        name: "ascii",
        summary: "Print notation in ASCII",
        takes: Takes::Switch,
        is_semantic: false,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.ascii = on),
        write: |settings| word(SWITCH, settings.ascii).into(),
    },
    Setting {
        name: "echo",
        summary: "Show a file's messages and comments among the results",
        takes: Takes::Switch,
        is_semantic: false,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.echo = on),
        write: |settings| word(SWITCH, settings.echo).into(),
    },
    Setting {
        name: "trace",
        summary: "Stream each judgment to standard error; `:trace t` does it for one term",
        takes: Takes::Switch,
        is_semantic: false,
        read: |settings, _, text| meaning(SWITCH, text).map(|on| settings.trace = on),
        write: |settings| word(SWITCH, settings.trace).into(),
    },
    Setting {
        name: "fuel",
        summary: "The most steps for one message",
        takes: COUNT_OR_OFF,
        is_semantic: false,
        read: |settings, _, text| {
            optional(text, count).map(|fuel| (settings.allowance.fuel, settings.is_unmetered) = (fuel, fuel.is_none()))
        },
        write: |settings| or_off(settings.allowance.fuel),
    },
    Setting {
        name: "timeout",
        summary: "The most time for one message",
        takes: Takes::Amount { placeholder: "SECONDS", described: "seconds above 0, such as `2.5`, or `off`" },
        is_semantic: false,
        read: |settings, _, text| optional(text, seconds).map(|timeout| settings.allowance.timeout = timeout),
        write: |settings| or_off(settings.allowance.timeout.map(|timeout| timeout.as_secs_f64())),
    },
    Setting {
        name: "memory",
        summary: "The most memory for one message",
        takes: Takes::Amount { placeholder: "SIZE", described: "a size such as `512M` or `2G`" },
        is_semantic: false,
        read: |settings, _, text| size(text).map(|bytes| settings.allowance.memory = bytes),
        write: |settings| written_size(settings.allowance.memory),
    },
    Setting {
        name: "labels",
        summary: "Whether a written derivation may have its own names for rules",
        takes: Takes::Word(|| words(LABELS)),
        is_semantic: false,
        read: |settings, _, text| meaning(LABELS, text).map(|exact| settings.has_exact_labels = exact),
        write: |settings| word(LABELS, settings.has_exact_labels).into(),
    },
    Setting {
        name: "points",
        summary: "What each of the following goals of a task is worth",
        takes: Takes::Amount { placeholder: "N", described: "a number from 0 to 1,000,000" },
        is_semantic: false,
        read: |settings, _, text| {
            text.parse().ok().filter(|points| (0.0..=1e6).contains(points)).map(|points| settings.points = points)
        },
        write: |settings| settings.points.to_string(),
    },
    Setting {
        name: "shown",
        summary: "The most steps, states or graph nodes to show",
        takes: COUNT,
        is_semantic: false,
        read: |settings, _, text| count(text).filter(|shown| *shown > 0).map(|shown| settings.shown = shown),
        write: |settings| settings.shown.to_string(),
    },
    Setting {
        name: "nodes",
        summary: "The most nodes in a derivation",
        takes: COUNT,
        is_semantic: false,
        read: |settings, _, text| count(text).filter(|nodes| *nodes > 0).map(|nodes| settings.nodes = nodes),
        write: |settings| settings.nodes.to_string(),
    },
];

impl Setting {
    pub fn named(name: &str) -> Option<&'static Setting> {
        SETTINGS.iter().find(|setting| setting.name == name)
    }

    pub fn set(&self, settings: &mut Settings, dialect: &Dialect, text: &str) -> Result<()> {
        (self.read)(settings, dialect, text).ok_or_else(|| {
            Error::syntax(format!("expected {} for `{}`, found `{text}`", self.accepted(), self.name))
                .hints(did_you_mean(text, self.choices()))
        })
    }

    /// Whether the text turns it on or off.
    pub fn is_switched_by(&self, text: &str) -> bool {
        matches!(self.takes, Takes::Switch) && (text.is_empty() || meaning(SWITCH, text).is_some())
    }

    /// The value, written so that `set` reads it.
    pub fn get(&self, settings: &Settings) -> String {
        (self.write)(settings)
    }

    /// The words that it takes; none if it takes an amount.
    pub fn choices(&self) -> Vec<&'static str> {
        match self.takes {
            Takes::Switch => words(SWITCH),
            Takes::Word(words) => words(),
            Takes::Functions | Takes::Amount { .. } => Vec::new(),
        }
    }

    /// What it takes, for a sentence.
    pub fn accepted(&self) -> String {
        match self.takes {
            Takes::Amount { described, .. } => described.to_owned(),
            Takes::Functions => "names of functions or `off`".to_owned(),
            _ => series(self.choices().into_iter().map(quoted), "or"),
        }
    }
}

fn word<T: PartialEq>(words: &Words<T>, value: T) -> &'static str {
    words.iter().find(|(_, meant)| *meant == value).map_or("", |(word, _)| word)
}

fn words<T>(words: &Words<T>) -> Vec<&'static str> {
    words.iter().map(|(word, _)| *word).collect()
}

fn meaning<T: Copy>(words: &Words<T>, text: &str) -> Option<T> {
    words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, value)| *value)
}

fn optional<T>(text: &str, read: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if matches!(text, "off" | "none") { Some(None) } else { read(text).map(Some) }
}

fn or_off(value: Option<impl ToString>) -> String {
    value.map_or("off".to_owned(), |value| value.to_string())
}

fn move_names(text: &str, from: &mut Vec<String>, to: &mut Vec<String>) -> Option<()> {
    let names: Vec<&str> = text.split([',', ' ']).filter(|name| !name.is_empty()).collect();
    let is_name = |name: &&str| {
        !name.starts_with(|first: char| first.is_ascii_digit())
            && name.chars().all(|letter| unicode_ident::is_xid_continue(letter) || matches!(letter, '\'' | '′'))
    };
    if text == "off" {
        to.clear();
    } else if !names.is_empty() && names.iter().all(is_name) {
        from.retain(|name| !names.contains(&name.as_str()));
        to.extend(names.into_iter().map(str::to_owned));
        to.sort();
        to.dedup();
    } else {
        return None;
    }
    Some(())
}

fn written_names(names: &[String]) -> String {
    or_off((!names.is_empty()).then(|| names.join(", ")))
}

/// `1000000`, `1_000_000` or `1,000,000`.
fn count<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.replace(['_', ','], "").parse().ok()
}

fn seconds(text: &str) -> Option<Duration> {
    let seconds = text.trim_end_matches('s').trim_end().parse().ok()?;
    Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero())
}

/// `65536`, `64K`, `1.5G`, `512 MB` or `512MiB`. Every unit is a power of 1,024.
fn size(text: &str) -> Option<usize> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = meaning(SIZE_UNITS, unit.trim_end_matches(['b', 'B']).trim_end_matches('i'))?;
    let bytes = number.trim_end().parse::<f64>().ok()? * unit as f64;
    (bytes >= 1.0).then_some(bytes as usize)
}

fn written_size(bytes: usize) -> String {
    let (unit, size) = SIZE_UNITS.iter().find(|(_, size)| bytes.is_multiple_of(*size)).unwrap_or(&("", 1));
    format!("{}{unit}", bytes / size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_reads_what_it_writes() {
        let dialect = Dialect::standard();
        for setting in &SETTINGS {
            let amounts = match setting.takes {
                Takes::Amount { .. } => Some("3072"),
                Takes::Functions => Some("len, go'"),
                _ => None,
            };
            for text in setting.choices().into_iter().chain(amounts) {
                let (mut first, mut second) = (dialect.settings(), dialect.settings());
                setting.set(&mut first, dialect, text).unwrap();
                setting.set(&mut second, dialect, &setting.get(&first)).unwrap();
                assert_eq!(first, second, "{} {text}", setting.name);
            }
        }
    }

    #[test]
    fn sizes_and_times_take_the_usual_spellings() {
        assert_eq!(["64M", "64 MB", "64mib", "65536k", "0.0625G"].map(size), [Some(64 << 20); 5]);
        assert_eq!(["", "0", "-1M", "M", "1X", "inf"].map(size), [None; 6]);
        assert_eq!(seconds("0.5s"), Some(Duration::from_millis(500)));
        assert_eq!(["0", "-1", "inf", "NaN", "1e99"].map(seconds), [None; 5]);
    }
}
