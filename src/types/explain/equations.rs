//! The derivation of `Γ ⊢ t ⇝ A, τ`, which gives a term a type `A` and the equations `τ` under which it has it.
//!
//! A type can be generalised only when its equations are solved. So those of a definition are solved on the
//! spot and go no further down the derivation, and their solution applies to every judgment concluded later.

use rustc_hash::FxHashMap;

use super::Notation;
use super::solver::{Equation, EquationSolver};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::notation::document::{Document, Proof, ProofNode, Status};
use crate::notation::{Class, Formula};
use crate::term::store::{Type, TypeStore};
use crate::term::{Op, Symbol, Term, context};
use crate::types::infer::Observer;

/// The most characters that a set of equations may take before it gets a name.
const WIDEST_UNNAMED: usize = 60;

pub struct Generation<'a> {
    pub notation: Notation<'a>,
    pub solver: EquationSolver,
    /// The definitions solved, and each generalisation and instantiation, in order.
    pub events: Vec<Document>,
    /// The equations not yet solved, in the order in which the derivation lists them.
    pub equations: Vec<Equation>,
    /// The context of the root.
    pub context: Term,
    /// The type of each `λ` and `µ` variable, by the address of its binder.
    pub binders: FxHashMap<usize, Type>,
    nodes: Vec<ProofNode>,
    open: Vec<Frame>,
    last: Option<Frame>,
    /// Each name of a long set, with what it stands for.
    legend: Vec<(Formula, Formula)>,
}

struct Frame {
    node: usize,
    context: Term,
    term: Term,
    /// Where the equations of its premises start.
    first_equation: usize,
    /// The equations that its own rule adds, which come after those.
    own: Vec<Equation>,
    set: Set,
}

/// A set of equations as it is written: the union of named sets and of further equations.
#[derive(Clone, Default)]
struct Set {
    pieces: Vec<Piece>,
}

#[derive(Clone)]
enum Piece {
    Named(Formula),
    Listed(Vec<Formula>),
}

impl<'a> Generation<'a> {
    pub fn new(notation: Notation<'a>, solver: EquationSolver) -> Self {
        let (events, equations, binders, nodes, open, legend) = Default::default();
        Generation {
            notation,
            solver,
            events,
            equations,
            context: context::empty(),
            binders,
            nodes,
            open,
            last: None,
            legend,
        }
    }

    /// The derivation as far as it got.
    pub fn proof(&mut self, store: &mut TypeStore) -> Result<Proof> {
        for frame in std::mem::take(&mut self.open) {
            self.nodes[frame.node].judgment = self.judgment(store, &frame, &self.notation.printer.sign("…"))?;
        }
        let legend = self.notation.printer.legend().iter().cloned().chain(std::mem::take(&mut self.legend)).collect();
        Ok(Proof { legend, nodes: std::mem::take(&mut self.nodes), ..Proof::default() })
    }

    fn judgment(&mut self, store: &mut TypeStore, frame: &Frame, outcome: &Formula) -> Result<Formula> {
        let context = store.export(&frame.context)?;
        Ok(self.notation.sequent(&context, &frame.term) + &self.notation.relation(" ⇝ ") + outcome)
    }

    /// Writes the judgment of a frame that is concluded.
    fn write(&mut self, store: &mut TypeStore, frame: &Frame, found: Type) -> Result<()> {
        let outcome = self.notation.type_text(store, found) + ", " + &frame.set.text(&self.notation);
        self.nodes[frame.node].judgment = self.judgment(store, frame, &outcome)?;
        self.nodes[frame.node].status = Status::Proved;
        Ok(())
    }

    fn event(&mut self, store: &mut TypeStore, verb: &str, name: &str, from: Type, to: Type) {
        let [from, to] = [from, to].map(|side| self.notation.type_text(store, side));
        let typing = Formula::token(Class::Name, name) + " : " + &from;
        self.events.push(Document::Text(Formula::prose(verb) + &typing + &Formula::prose(" to ") + &to));
    }
}

impl Observer for Generation<'_> {
    fn enter(&mut self, store: &mut TypeStore, context: &Term, term: &Term) -> Result<()> {
        // Unknowns are named in the order in which the rules make them.
        store.export(context)?;
        if self.nodes.is_empty() {
            self.context = context.clone();
        }
        let (node, depth, first_equation) = (self.nodes.len(), self.open.len(), self.equations.len());
        self.nodes.push(ProofNode {
            depth,
            judgment: Formula::default(),
            rule: String::new(),
            status: Status::Unfinished,
        });
        let (context, term) = (context.clone(), term.clone());
        self.open.push(Frame { node, context, term, first_equation, own: Vec::new(), set: Set::default() });
        Ok(())
    }

    fn conclude(&mut self, store: &mut TypeStore, found: Type) -> Result<()> {
        let mut frame = self.open.pop().expect("a term is entered before it is concluded");
        frame.set.add(Piece::Listed(frame.own.iter().map(|own| self.notation.equation(store, *own)).collect()));
        self.equations.append(&mut frame.own);
        let text = frame.set.text(&self.notation);
        if text.chars().nth(WIDEST_UNNAMED).is_some() {
            let name = format!("{}{}", if self.notation.is_ascii { "E" } else { "τ" }, self.legend.len() + 1);
            let name = Formula::token(Class::Name, &name);
            self.legend.push((name.clone(), text));
            frame.set = Set { pieces: vec![Piece::Named(name)] };
        }
        // A scheme is shown as its instance, which follows at once.
        if store.quantified(found).is_empty() {
            self.write(store, &frame, found)?;
        }
        if let Some(parent) = self.open.last_mut() {
            frame.set.pieces.iter().for_each(|piece| parent.set.add(piece.clone()));
        }
        self.last = Some(frame);
        Ok(())
    }

    fn instantiated(&mut self, store: &mut TypeStore, scheme: Type, _: &[Type], instance: Type) -> Result<()> {
        let frame = self.last.take().expect("a term is concluded before it is instantiated");
        let name = self.notation.printer.brief(&Term::leaf(frame.term.op().clone()));
        self.write(store, &frame, instance)?;
        self.event(store, "Instantiate ", &name, scheme, instance);
        self.nodes[frame.node].rule = "inst".to_owned();
        self.last = Some(frame);
        Ok(())
    }

    fn defined(&mut self, store: &mut TypeStore, name: Symbol, body: Type, scheme: Type) -> Result<()> {
        if body == scheme {
            let body = self.notation.type_text(store, body);
            let typing = Formula::token(Class::Name, name.as_str()) + " : " + &body;
            self.events.push(Document::Text(Formula::prose("Nothing to generalise in ") + &typing));
        } else if let Some(frame) = self.open.last() {
            self.nodes[frame.node].rule = "gen".to_owned();
            self.event(store, "Generalise ", name.as_str(), body, scheme);
        }
        Ok(())
    }

    fn bound(&mut self, binder: &Term, assumed: Type) {
        self.binders.insert(binder.address(), assumed);
    }

    fn collects_equations(&self) -> bool {
        true
    }

    fn postpone(&mut self, left: Type, right: Type, place: Span) {
        self.open.last_mut().map_or(&mut self.equations, |frame| &mut frame.own).push(Equation { left, right, place });
    }

    fn solve_definitions(&mut self, store: &mut TypeStore) -> Result<()> {
        let frame = self.open.last_mut().expect("a definition is a part of a term");
        let mut equations = self.equations.split_off(frame.first_equation);
        equations.append(&mut frame.own);
        frame.set = Set::default();
        if equations.is_empty() {
            return Ok(());
        }
        let binder = &frame.term[usize::from(*frame.term.op() == Op::Let)];
        let name = binder.name().map_or("", Symbol::as_str);
        let heading = Formula::prose("The equations of the definition of ") + &Formula::token(Class::Name, name);
        self.events.push(Document::Text(heading + &Formula::prose(":")));
        self.solver.solve(store, &mut self.notation, equations, &mut self.events)
    }
}

impl Set {
    fn add(&mut self, piece: Piece) {
        match (self.pieces.last_mut(), piece) {
            (_, Piece::Listed(more)) if more.is_empty() => {}
            (Some(Piece::Listed(listed)), Piece::Listed(more)) => listed.extend(more),
            (_, piece) => self.pieces.push(piece),
        }
    }

    fn text(&self, notation: &Notation) -> Formula {
        let text = |piece: &Piece| match piece {
            Piece::Named(name) => name.clone(),
            Piece::Listed(equations) => notation.set(equations),
        };
        let pieces: Vec<Formula> = self.pieces.iter().map(text).collect();
        if pieces.is_empty() { notation.set(&[]) } else { Formula::joined(&pieces, &notation.printer.sign(" ∪ ")) }
    }
}
