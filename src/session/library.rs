//! The modules of the standard library.
//!
//! A module is loaded once, and means the same whenever that is: a name in it stands for what the module itself,
//! the modules that it loads or the prelude define, whatever the user has called by that name since.

use rustc_hash::FxHashMap;

use super::define;
use super::laws::StatedLaw;
use super::log::{Defined, Event};
use super::state::State;
use crate::base::embedded::PRELUDE;
use crate::base::error::{Code, Error, Result};
use crate::base::limits::Budget;
use crate::base::source::Sources;
use crate::base::wording::series;
use crate::notation::dialect::{Construct, DEFAULT};
use crate::notation::{Argument, Directive, Message, MessageReader};
use crate::term::globals::Globals;
use crate::term::{ConstId, Op, Style, Symbol, Term};

#[derive(Default)]
pub struct Library {
    /// In the order loaded.
    modules: Vec<LoadedModule>,
    /// The module being loaded.
    current: Option<LoadedModule>,
}

#[derive(Default)]
struct LoadedModule {
    name: &'static str,
    /// What each of its messages defined.
    made: Vec<Defined>,
    /// The index of the first constant of the message being read, which hides any older one.
    first_new: usize,
    /// The names in its scope, its own included.
    constants: FxHashMap<Symbol, ConstId>,
    types: FxHashMap<Symbol, Symbol>,
}

pub fn module_named(name: &str) -> Option<&'static str> {
    PRELUDE.names().into_iter().find(|module| *module == name)
}

impl Library {
    pub fn loaded(&self) -> impl Iterator<Item = &'static str> {
        self.modules.iter().filter_map(|module| module_named(module.name))
    }

    /// What each message of a loaded module defined.
    pub fn made_by(&self, name: &str) -> Option<&[Defined]> {
        self.module(name).map(|module| &module.made[..])
    }

    fn module(&self, name: &str) -> Option<&LoadedModule> {
        self.modules.iter().find(|module| module.name == name)
    }

    /// A resolved body, with each constant that hides one of the current module's replaced by that one. Its lists
    /// are spelt with `nil`, `cons` and `append`, as the library's functions have always printed.
    pub fn as_the_module_sees(&self, body: Term) -> Term {
        let Some(module) = &self.current else { return body };
        let is_new = |id: ConstId| id.index as usize >= module.first_new;
        let meant = |id: ConstId| module.constants.get(&id.name).copied().filter(|_| !is_new(id)).unwrap_or(id);
        fn adjusted(term: &Term, meant: &impl Fn(ConstId) -> ConstId) -> Term {
            let inner = term.map_children(|child| adjusted(child, meant));
            match *term.op() {
                Op::Const(id) if meant(id) != id || matches!(term.style(), Style::Sugared | Style::Operator) => {
                    Term::leaf(Op::Const(meant(id))).placed(term.span())
                }
                Op::App if term.style() == Style::Operator => {
                    Term::written(Op::App, inner.children().into(), term.span(), Style::Plain)
                }
                _ => inner,
            }
        }
        adjusted(&body, &meant)
    }

    /// A written type, with a version on each name of the current module's that is hidden.
    pub fn types_as_the_module_sees(&self, written: &Term, globals: &Globals) -> Term {
        let Some(module) = &self.current else { return written.clone() };
        let versioned = |name| module.types.get(name).map(|unique| Symbol::new(&globals.type_name(*unique)));
        match written.op() {
            Op::TypeName(name) => written.with_op(Op::TypeName(versioned(name).unwrap_or(*name))),
            Op::Var(name) => written.with_op(Op::Var(versioned(name).unwrap_or(*name))),
            _ => written.map_children(|child| self.types_as_the_module_sees(child, globals)),
        }
    }
}

/// `:load NAME`. A second time, it only brings back the module's constants that have been hidden since.
pub fn load(state: &mut State, sources: &mut Sources, name: &'static str) -> Result<String> {
    if !state.world.syntax.has(Construct::AbstractTypes) {
        let message = format!("the module `{name}` is written in the `{DEFAULT}` dialect");
        return Err(Error::new(Code::Scope, message).hint(format!("`:dialect {DEFAULT}` changes to it")));
    }
    let before = Defined::nothing_yet(&state.world.globals);
    require(state, sources, name)?;
    let (module, globals) = (state.library.module(name).expect("it is loaded"), &mut state.world.globals);
    let own = module.made.iter().flat_map(|made| made.constants(globals)).map(|constant| constant.id);
    let own: Vec<ConstId> = own.filter(|id| module.constants.get(&id.name) == Some(id)).collect();
    for id in &own {
        let visible = globals.find_constant(id.name).map(|visible| (visible.id, visible.body.op()));
        if visible.is_some_and(|(visible, body)| visible != *id && *body != Op::Const(*id)) {
            let (span, scheme) = (globals.constant(*id).span, globals.constant(*id).scheme.clone());
            let alias = globals.declare(id.name, span, false);
            globals.define(alias, Term::leaf(Op::Const(*id)), scheme);
        }
    }
    state.log.push(Event::Module(name), before.until_now(globals));
    Ok(format!("loaded {name}: {}", series(own.iter().map(|id| id.name), "and")))
}

/// Loads a module unless it is loaded already, under the dialect's own settings.
pub fn require(state: &mut State, sources: &mut Sources, name: &'static str) -> Result<()> {
    if state.library.module(name).is_some() {
        return Ok(());
    }
    let _span = tracing::debug_span!("module", name).entered();
    let (checkpoint, loaded) = (state.world.globals.checkpoint(), state.library.modules.len());
    let outer = state.library.current.replace(LoadedModule { name, ..LoadedModule::default() });
    let defaults = state.world.dialect().settings();
    let settings = std::mem::replace(&mut state.world.settings, defaults);
    // The library's matches print as their translations, and no note on it is the user's concern.
    let notebook = std::mem::take(&mut state.world.notebook);
    let result = read_module(state, sources, name);
    state.world.globals.declares_implicitly = false;
    (state.world.settings, state.world.notebook) = (settings, notebook);
    let library = &mut state.library;
    library.modules.extend(std::mem::replace(&mut library.current, outer));
    result.inspect_err(|_| {
        library.modules.truncate(loaded);
        state.world.globals.roll_back(checkpoint);
    })
}

fn read_module(state: &mut State, sources: &mut Sources, name: &'static str) -> Result<()> {
    let prelude = state.world.dialect().prelude.iter();
    prelude.take_while(|module| *module != name).try_for_each(|module| import(state, sources, module))?;
    let source = sources.add(
        &format!("<{name}>"),
        None,
        PRELUDE.get(name).or(PRELUDE.get_implicit(name)).unwrap_or_default(),
    )?;
    state.world.globals.declares_implicitly = module_named(name).is_none();
    state.world.globals.add_library_text(source.span(0, source.text.len()));
    let mut reader = MessageReader::new(source, |_| None);
    while let Some(read) = reader.next(&state.world.syntax, &state.world.globals) {
        match read.message? {
            Message::Directive(Directive { name, argument: Argument::Text(other, _), .. }) if name == "load" => {
                import(state, sources, module_named(&other).expect("the tests load every module"))?;
            }
            // The tests of the project test these, so a session need not.
            Message::Directive(Directive { name, argument: Argument::Text(text, _), .. }) if name == "law" => {
                note_law(state, text)
            }
            message => declare_in_module(state, &message)?,
        }
    }
    Ok(())
}

fn note_law(state: &mut State, text: String) {
    let module = state.library.current.as_ref().expect("one is open");
    let words = text.split(|next: char| !next.is_alphanumeric());
    let about = words.filter_map(|word| module.constants.get(&Symbol::new(word)).copied()).collect();
    state.laws.push(StatedLaw { text, about, module: Some(module.name) });
}

fn import(state: &mut State, sources: &mut Sources, name: &'static str) -> Result<()> {
    require(state, sources, name)?;
    let Library { modules, current } = &mut state.library;
    if let (Some(imported), Some(current)) = (modules.iter().find(|module| module.name == name), current) {
        current.constants.extend(&imported.constants);
        current.types.extend(&imported.types);
    }
    Ok(())
}

fn declare_in_module(state: &mut State, message: &Message) -> Result<()> {
    let first_new = state.world.globals.constants().len();
    state.library.current.iter_mut().for_each(|module| module.first_new = first_new);
    let made = define::declare(state, message, &Budget::default())?;
    let (globals, module) = (&state.world.globals, state.library.current.as_mut().expect("one is open"));

    module.constants.extend(made.constants(globals).iter().map(|constant| (constant.id.name, constant.id)));
    if let (Message::Abstype(abstype), [declared]) = (message, made.types(globals)) {
        module.types.extend(abstype.header[0].name().map(|written| (written, declared.name)));
    }
    let ids: Vec<ConstId> = made.constants(globals).iter().map(|constant| constant.id).collect();
    module.made.push(made);
    ids.into_iter().for_each(|id| state.world.globals.add_to_library(id));
    Ok(())
}
