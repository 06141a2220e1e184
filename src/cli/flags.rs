//! The flags that every command takes.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::host::ProgramHost;
use crate::notation::dialect::Dialect;
use crate::session::Flags;
use crate::session::basis;
use crate::session::setting::{SETTINGS, Setting, Takes};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Options {
    /// Print one JSON object a line, for each message
    #[arg(long, global = true)]
    pub json: bool,
    /// Write to this file; its extension chooses the format unless --format does
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        let flag = |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help).global(true);

        let settings = SETTINGS.iter().map(|setting| {
            let flag = flag(setting.name, setting.summary).value_parser(setting).overrides_with(setting.name);
            match setting.takes {
                Takes::Switch => flag
                    .value_name("on|off")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("on")
                    .hide_possible_values(true),
                Takes::Word(_) => flag.value_name("WORD"),
                Takes::Functions => flag.value_name("NAME,…"),
                Takes::Amount { placeholder, .. } => flag.value_name(placeholder),
            }
        });
        command
            .next_help_heading("Settings (each is also a directive, as in `:fuel 1000`)")
            .arg(
                flag("dialect", "The calculus, a shipped language or a language file")
                    .value_name("NAME")
                    .value_parser(LanguageName)
                    .overrides_with("dialect"),
            )
            .args(settings)
            .arg(
                flag("extend", "Add the rules of a file to its dialect")
                    .value_name("FILE")
                    .value_parser(clap::value_parser!(PathBuf))
                    .action(ArgAction::Append),
            )
            .next_help_heading(None)
            .arg(flag("no-prelude", "Start without the lists and options of the library").action(ArgAction::SetTrue))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Flags, clap::Error> {
        let value = |name| matches.get_one::<String>(name);
        Ok(Flags {
            dialect: value("dialect").cloned(),
            settings: SETTINGS.iter().filter_map(|setting| Some((setting, value(setting.name)?.clone()))).collect(),
            extensions: matches
                .get_many("extend")
                .into_iter()
                .flatten()
                .cloned()
                .map(|path| crate::base::source::completed(&ProgramHost, path, "ron"))
                .map(|path| crate::base::source::completed(&ProgramHost, path, basis::EXTENSION))
                .collect(),
            no_prelude: matches.get_flag("no-prelude"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Flags::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// Any text, since it may be a path. Help and completion offer the dialects.
#[derive(Clone)]
struct LanguageName;

impl TypedValueParser for LanguageName {
    type Value = String;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        Ok(value.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(basis::dialect_names().map(PossibleValue::new)))
    }
}

impl TypedValueParser for &'static Setting {
    type Value = String;

    fn parse_ref(&self, command: &Command, _: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        let (text, dialect) = (crate::base::source::printable(&value.to_string_lossy()), Dialect::standard());
        self.set(&mut dialect.settings(), dialect, &text).map(|()| text).map_err(|error| {
            let message = error.hints.iter().fold(error.message.clone(), |message, hint| message + "; " + hint);
            command.clone().error(ErrorKind::InvalidValue, message)
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.choices();
        if choices.is_empty() { None } else { Some(Box::new(choices.into_iter().map(PossibleValue::new))) }
    }
}

/// The arguments in the order and the spelling that clap needs.
pub fn normalised(arguments: impl Iterator<Item = OsString>, program: &Command) -> Vec<OsString> {
    let mut arguments = with_switches_joined(arguments);
    if let Some(at) = command_position(&arguments, program) {
        arguments[1..=at].rotate_right(1);
    }
    arguments
}

/// Where the command stands, if only flags and their values come before it. clap knows a command's own flags only
/// after its name.
fn command_position(arguments: &[OsString], program: &Command) -> Option<usize> {
    let takes_value = |word: &OsString| {
        let mut flags = program.get_subcommands().chain([program]).flat_map(Command::get_arguments);
        flags.any(|flag| {
            let names =
                [flag.get_long().map(|long| format!("--{long}")), flag.get_short().map(|short| format!("-{short}"))];
            let is_needed = flag.get_num_args().is_none_or(|count| count.min_values() > 0);
            names.iter().flatten().any(|name| word == name.as_str()) && flag.get_action().takes_values() && is_needed
        })
    };
    let mut at = 1;
    while let Some(flag) = arguments.get(at).filter(|word| word.as_encoded_bytes().starts_with(b"-")) {
        if ["-", "--", "-h", "--help", "-V", "--version"].iter().any(|last| flag == last) {
            return None;
        }
        at += 1 + usize::from(takes_value(flag));
    }
    program.find_subcommand(arguments.get(at)?).map(|_| at)
}

/// The arguments with `--strong off` as `--strong=off`. A switch cannot simply take the next word, which may be a file.
fn with_switches_joined(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |flag: &OsString| {
        let setting = flag.to_str().and_then(|flag| Setting::named(flag.strip_prefix("--")?));
        setting.is_some_and(|setting| matches!(setting.takes, Takes::Switch))
    };
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        match joined.last_mut() {
            Some(flag) if is_switch(flag) && (argument == "on" || argument == "off") => {
                flag.extend([OsStr::new("="), &argument]);
            }
            _ => joined.push(argument),
        }
    }
    joined
}
