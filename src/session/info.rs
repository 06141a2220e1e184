//! Says what is defined: results and signatures, `:info` and `:context`. `width` is the terminal's, if there is one.

use super::laws::StatedLaw;
use super::library::module_named;
use super::log::{Defined, Event, comment_above};
use super::script::changed_settings;
use super::state::State;
use crate::base::error::{Code, Error, Result};
use crate::base::settings::TypeSystem;
use crate::base::source::{Sources, Span};
use crate::base::wording::did_you_mean;
use crate::notation::scope::module_defining;
use crate::notation::{Class, Formula, laid_out};
use crate::rules::World;
use crate::term::globals::{AbstractType, Constant};
use crate::term::{ConstId, Style};
use crate::term::{Op, Symbol, Term};

type Width = Option<usize>;

/// `VALUE : TYPE`, or the value alone.
pub fn result(world: &World, value: &Term, its_type: Option<&Term>, width: Width) -> String {
    let value = breakable(world, value, width);
    match its_type {
        Some(its_type) => {
            laid_out(&value.followed_by(&(Formula::from(" : ") + &breakable(world, its_type, width))), 0, width)
        }
        None => laid_out(&value, 0, width),
    }
}

pub fn laid_out_term(world: &World, term: &Term, indent: usize, width: Width) -> String {
    laid_out(&breakable(world, term, width), indent, width)
}

/// What a `define` or an `abstype` prints.
pub fn signatures(world: &World, made: &Defined, indent: usize, width: Width) -> String {
    match made.types(&world.globals) {
        [declared] => interface(world, declared, width),
        _ => {
            let constants = made.constants(&world.globals).iter();
            constants.map(|one| signature(world, one, indent, width)).collect::<Vec<_>>().join("\n")
        }
    }
}

/// The dialect, the settings that are not its defaults, and each definition that is not the library's.
pub fn context(State { world, log, library, basis, .. }: &State, width: Width) -> String {
    let mut lines = vec![super::script::dialect_message(basis)];
    lines.extend(changed_settings(&world.dialect().settings(), &world.settings, |_| true));
    lines.extend(library.loaded().map(|module| format!(":load {module}")));
    for entry in &log.entries {
        let line = match &entry.event {
            Event::Definition(..) => signatures(world, &entry.made, 0, width),
            Event::Extension(source) => format!(":extend {}", source.name),
            Event::Abbreviation(_, name) => named_context(world, *name).unwrap_or_default(),
            Event::Module(_) => continue,
        };
        if !line.starts_with(':') || !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines.join("\n")
}

/// Everything that goes by this name: a constant, a type, a context, a module of the library.
pub fn info(state: &State, sources: &Sources, text: &str, width: Width) -> Result<String> {
    let (world, name) = (&state.world, Symbol::new(text));
    let paragraphs = [
        world.globals.find_constant(name).map(|constant| about_constant(world, sources, constant, width)),
        world.globals.find_type(name).map(|declared| about_type(world, sources, declared, width)),
        named_context(world, name),
        about_module(state, text, width),
        about_word(world, text),
        laws_about(state, text, width),
    ];
    let paragraphs: Vec<String> = paragraphs.into_iter().flatten().collect();
    if !paragraphs.is_empty() {
        return Ok(paragraphs.join("\n\n"));
    }
    let module = module_named(text).or_else(|| module_defining(&world.syntax, text));
    Err(Error::new(Code::Scope, format!("unknown name `{text}`"))
        .hints(module.map(|module| format!("`:load {module}` brings it in")))
        .hints(did_you_mean(text, world.globals.constant_names().chain(world.globals.type_names()))))
}

/// For `:core`: with no notation that a translation defines.
pub fn in_the_core(world: &World, term: &Term, width: Width) -> String {
    fn plain(term: &Term) -> Term {
        let (inner, style) = (term.map_children(plain), term.style());
        let is_list = style == Style::Sugared && matches!(term.op(), Op::App | Op::Const(_));
        let is_section = *term.op() == Op::Lam && term[0][0].is_sugared();
        match style {
            Style::Continued => Term::written(Op::Pair, inner.children().into(), term.span(), Style::Sugared),
            Style::Sugared if !is_list && !is_section => inner,
            _ => Term::written(inner.op().clone(), inner.children().into(), term.span(), Style::Plain),
        }
    }
    // A constant alone stands for its definition.
    let shown = match term.op() {
        Op::Const(id) => Term::new(Op::Define, [Term::var(id.name), plain(&world.globals.constant(*id).body)]),
        _ => plain(term),
    };
    laid_out(&world.printer().marking_breaks(width.is_some()).formula(&shown), 0, width)
}

fn breakable(world: &World, term: &Term, width: Width) -> Formula {
    world.printer().marking_breaks(width.is_some()).formula(&world.notebook.as_written(term))
}

/// `NAME : TYPE`, or `NAME defined`.
fn signature(world: &World, constant: &Constant, indent: usize, width: Width) -> String {
    let name = Formula::token(Class::Name, &world.globals.constant_name(constant.id));
    match crate::types::shown_scheme(world, constant).as_ref().filter(|_| world.settings.types != TypeSystem::Off) {
        Some(scheme) => laid_out(&(name + " : " + &breakable(world, scheme, width)), indent, width),
        None => laid_out(&(name + " defined"), indent, width),
    }
}

/// An abstract type's name, with the signatures of its operations below.
fn interface(world: &World, declared: &AbstractType, width: Width) -> String {
    let (keyword, visible) =
        if declared.is_transparent { ("datatype", &declared.constructors) } else { ("abstype", &declared.operations) };
    let operations = visible.iter().map(|id| signature(world, world.globals.constant(*id), 2, width));
    operations.fold(format!("{keyword} {}", world.printer().print(&declared.header)), |all, one| all + "\n" + &one)
}

fn about_word(world: &World, word: &str) -> Option<String> {
    let syntax = &world.syntax;
    let is_added = syntax.constructor(word).is_some() || syntax.type_constructor(word).is_some();
    let origin =
        if is_added || syntax.grammar.is_some() { "comes from a rule file" } else { "is built into this dialect" };
    (is_added || syntax.is_reserved(word)).then(|| format!("`{word}` {origin}; `:rules` has its rules"))
}

fn about_constant(world: &World, sources: &Sources, constant: &Constant, width: Width) -> String {
    let has = |declared: &&AbstractType| {
        declared.operations.iter().chain(&declared.constructors).any(|id| *id == constant.id)
    };
    let role = if constant.constructor.is_some() { "a constructor" } else { "an operation" };
    let owner = world.globals.types().iter().find(has);
    let owner = owner.map(|declared| format!("{role} of {}, ", world.printer().print(&declared.header)));
    let definition = Term::new(Op::Define, [Term::var(constant.id.name), constant.body.clone()]);
    let mut lines = vec![signature(world, constant, 0, width)];
    lines.extend(constant.constructor.is_none().then(|| laid_out_term(world, &definition, 2, width)));
    lines.extend(remarks(sources, constant.span, &owner.unwrap_or_default()));
    lines.join("\n")
}

fn about_type(world: &World, sources: &Sources, declared: &AbstractType, width: Width) -> String {
    let alternative = |id: &ConstId| {
        let types = std::iter::successors(world.globals.constant(*id).scheme.as_ref(), |rest| {
            (*rest.op() == Op::Arrow).then(|| &rest[1])
        });
        types.filter(|rest| *rest.op() == Op::Arrow).fold(id.name.to_string(), |text, arrow| {
            let field = world.printer().print(&arrow[0]);
            if matches!(arrow[0].op(), Op::Arrow | Op::Product | Op::Sum) {
                format!("{text} ({field})")
            } else {
                format!("{text} {field}")
            }
        })
    };
    let representation = match &declared.constructors[..] {
        [] => world.printer().print(&declared.representation),
        all => all.iter().map(alternative).collect::<Vec<_>>().join(" | "),
    };
    let mut lines = vec![interface(world, declared, width)];
    lines.extend(remarks(sources, declared.span, &format!("represented as {representation}, ")));
    lines.join("\n")
}

/// The constants of a loaded module that are not the operations of a type.
fn about_module(state: &State, name: &str, width: Width) -> Option<String> {
    let plain = state.library.made_by(name)?.iter().filter(|made| made.types.is_empty());
    let lines: Vec<String> = plain.map(|made| signatures(&state.world, made, 2, width)).collect();
    (!lines.is_empty()).then(|| format!("the module {name} also defines\n{}", lines.join("\n")))
}

/// Those of the constant, of the type's operations or of the module.
fn laws_about(State { world, laws, .. }: &State, name: &str, width: Width) -> Option<String> {
    let (constant, declared) = (world.globals.find_constant(name.into()), world.globals.find_type(name.into()));
    let is_own =
        |id: &ConstId| declared.is_some_and(|own| own.operations.contains(id) || own.constructors.contains(id));
    let is_about = |law: &&StatedLaw| {
        constant.is_some_and(|own| law.about.contains(&own.id))
            || law.module.map_or_else(|| law.about.iter().any(is_own), |module| module == name)
    };
    let mut lines: Vec<String> = Vec::new();
    for line in laws.iter().filter(is_about).map(|law| law_lines(&law.text, width)) {
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    (!lines.is_empty()).then(|| format!("laws\n{}", lines.join("\n")))
}

/// As it was written, broken between words where it does not fit.
fn law_lines(text: &str, width: Width) -> String {
    let (mut done, mut line) = (String::new(), "  :law".to_owned());
    for word in text.split_whitespace() {
        if width.is_some_and(|width| line.chars().count() + 1 + word.chars().count() > width) {
            done += &(std::mem::replace(&mut line, " ".repeat("  :law".len())) + "\n");
        }
        line += &format!(" {word}");
    }
    done + &line
}

/// The comment above a definition, and where it stands.
fn remarks(sources: &Sources, span: Span, role: &str) -> Vec<String> {
    let Some(source) = sources.containing(span) else { return Vec::new() };
    let place = format!("{role}defined at {}:{}", source.name, source.line(span));
    comment_above(source, span).into_iter().chain([place.as_str()]).map(|line| format!("  -- {line}")).collect()
}

fn named_context(world: &World, name: Symbol) -> Option<String> {
    let mut printer = world.printer();
    let entries = printer.formula(world.named_contexts.get(&name)?);
    Some(format!(":let {name} = {}", if entries.is_empty() { printer.sign("∅") } else { entries }))
}
