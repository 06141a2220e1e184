//! The likely cause of a type error.

use super::mismatch::{Demand, Mismatch, Monomorphic, Role, head};
use crate::base::settings::TypeSystem;
use crate::base::wording::{counted, did_you_mean, quoted, series};
use crate::notation::dialect::Construct;
use crate::term::store::{Clash, Conflict, Type, TypeShape, TypeStore};
use crate::term::{Binary, Op, RowKind, Symbol, Term};

/// How many of an abstract type's operations a hint lists.
const LISTED_OPERATIONS: usize = 8;

pub fn for_mismatch(mismatch: &Mismatch, store: &mut TypeStore) -> Vec<String> {
    let Clash { left, right, conflict } = mismatch.clash;
    let cause = match conflict {
        Conflict::LeftLacks(label) => missing_label(mismatch, store, left, label),
        Conflict::RightLacks(label) => missing_label(mismatch, store, right, label),
        Conflict::Occurs => Some(circular(mismatch)),
        Conflict::Escape => Some(NEEDS_ANNOTATION.to_owned()),
        Conflict::Shapes => abstraction(mismatch, store).or_else(|| shapes(mismatch, store)),
    };
    let rule = if conflict == Conflict::Occurs { None } else { rule(mismatch, store) };
    cause.into_iter().chain(rule).collect()
}

const NEEDS_ANNOTATION: &str =
    "inference does not guess where a `∀` goes: annotate a `λ` or `let`, or give an instance as `t [A]`";

/// The rule that made the two types meet, where people tend to forget it.
fn rule(mismatch: &Mismatch, store: &mut TypeStore) -> Option<String> {
    let Demand { parent, role, .. } = mismatch.demand;
    match (role, parent.op(), mismatch.monomorphic) {
        (Role::Branch, ..) => Some("both branches must have the same type".to_owned()),
        (Role::Item, ..) => Some("all the items of a list must have the same type".to_owned()),
        (Role::Method, Op::Override, _) => Some("an override must keep the method's type".to_owned()),
        (Role::Definition(name), Op::Fix, _) if parent[0].annotation().is_some() => {
            Some(format!("the body of the fixed point must have the type of `{name}`"))
        }
        (Role::Definition(name), ..) | (_, _, Some((name, Monomorphic::Recursive))) => {
            Some(format!("`{name}` is recursive, and has one type throughout its own definition"))
        }
        (Role::Argument, _, Some((name, Monomorphic::Parameter))) => {
            let definition = if mismatch.world.syntax.has(Construct::Local) { "local" } else { "let" };
            Some(match mismatch.system {
                TypeSystem::SystemF => {
                    format!("`{name}` has one type in all its uses, unless it is annotated with a `∀` type")
                }
                TypeSystem::Simple => format!("`{name}` has one type in all its uses"),
                _ => format!(
                    "`{name}` has one type in all its uses, as a `λ` binds it; `{definition}` makes a name polymorphic"
                ),
            })
        }
        (Role::Operand, Op::Binary(Binary::Eq | Binary::Ne), _) if mismatch.is_whole(store) => {
            Some("only numbers can be compared".to_owned())
        }
        (Role::Operand, Op::Rec, _) => Some("`rec` takes a function from what it defines to its definition".to_owned()),
        _ => None,
    }
}

fn shapes(mismatch: &Mismatch, store: &mut TypeStore) -> Option<String> {
    let Demand { term, parent, role } = mismatch.demand;
    let is_whole = mismatch.is_whole(store);
    let brief = |term| quoted(mismatch.world.printer().brief(term));
    let (function, arguments) = head(term);
    let is_before_minus = *parent.op() == Op::Binary(Binary::Sub) && parent.is_sugared() && parent[0].is(term);
    Some(match (store.shape(mismatch.clash.left), store.shape(mismatch.clash.right)) {
        (TypeShape::Forall(_), _) | (_, TypeShape::Forall(_)) => NEEDS_ANNOTATION.to_owned(),
        (TypeShape::Fixed(name), _) | (_, TypeShape::Fixed(name)) => {
            format!("a written `{name}` is a fixed but arbitrary type, equal only to itself")
        }
        (TypeShape::Row(RowKind::Object, _), TypeShape::Row(RowKind::Record, _)) => {
            "an object's method is called with `o#l` and overridden with `o(l ← σs.d)`".to_owned()
        }
        (TypeShape::Row(RowKind::Record, _), TypeShape::Row(RowKind::Object, _)) => {
            "a record's field is read with `r.l` and updated with `r(l ← d)`; a literal with a `σ` is an object"
                .to_owned()
        }
        _ if !is_whole => return None,
        (TypeShape::Arrow, _) if role == Role::Operand && *parent.op() == Op::Select => {
            let has_library = mismatch.world.syntax.has(Construct::AbstractTypes);
            let composition = if has_library { "compose f g" } else { "λx.f (g x)" };
            format!("`.` selects a field of a record; the composition of two functions is `{composition}`")
        }
        (TypeShape::Arrow, _) if is_before_minus => "a negative argument needs brackets: `f (-1)`".to_owned(),
        _ if role == Role::Function && arguments > 0 => {
            format!("{} takes {} here, and is given more", brief(function), counted(arguments, "argument"))
        }
        (TypeShape::Arrow, _) if is_juxtaposed(mismatch.demand) && matches!(term.op(), Op::Var(_) | Op::Const(_)) => {
            format!("if {} is to be applied first, put brackets around it and its arguments", brief(term))
        }
        (TypeShape::Arrow, _) if *term.op() != Op::Lam || term.is_sugared() => {
            format!("{} is a function: an argument may be missing", brief(term))
        }
        (TypeShape::Product | TypeShape::Row(RowKind::Tuple, _), _)
            if role == Role::Argument && matches!(term.op(), Op::Pair | Op::Tuple) =>
        {
            "a function of several arguments takes them one after another: `f a b`, not `f (a, b)`".to_owned()
        }
        (TypeShape::Number, TypeShape::Bool) if role == Role::Operand => {
            let test = if mismatch.world.syntax.has(Construct::Peano) { "isZero(n)" } else { "n ≠ 0" };
            format!("a number is not a truth value: test it, as in `{test}`")
        }
        (TypeShape::Sum, _) if role == Role::Operand => "a union is taken apart with `case`".to_owned(),
        _ => return None,
    })
}

/// Whether the term stands in a row after a function or a prefix operator, which takes what follows it too.
fn is_juxtaposed(Demand { parent, role, .. }: Demand) -> bool {
    let is_prefix = matches!(parent.op(), Op::Binary(_) | Op::If | Op::Case) && !parent.is_sugared();
    role == Role::Argument || role == Role::Operand && (is_prefix || matches!(parent.op(), Op::Fst | Op::Snd | Op::Rep))
}

/// An abstract type against another type.
fn abstraction(mismatch: &Mismatch, store: &TypeStore) -> Option<String> {
    let globals = &mismatch.world.globals;
    let declared =
        |side| if let TypeShape::Named(name) = store.shape(side) { globals.abstract_type(*name) } else { None };
    let stem = |name: Symbol| name.as_str().split('@').next();
    let (declared, coercion, effect) = match (declared(mismatch.clash.left), declared(mismatch.clash.right)) {
        (Some(found), Some(expected)) if stem(found.name) == stem(expected.name) => {
            return Some(
                "each `abstype` makes a new type, even under an old name; `@` numbers the older ones".to_owned(),
            );
        }
        (Some(found), _) if is_represented_by(&found.representation, store.shape(mismatch.clash.right)) => {
            (found, "rep", "opens a value")
        }
        (_, Some(expected)) if is_represented_by(&expected.representation, store.shape(mismatch.clash.left)) => {
            (expected, "abs", "makes a value")
        }
        _ => return None,
    };
    let name = globals.type_name(declared.name);
    let operations = declared.operations.iter().map(|id| quoted(globals.constant_name(*id)));
    let more = (declared.operations.len() > LISTED_OPERATIONS).then(|| "others".to_owned());
    let operations = series(operations.take(LISTED_OPERATIONS).chain(more), "or");
    let elsewhere = if operations.is_empty() { operations } else { format!("; elsewhere use {operations}") };
    Some(format!("`{name}` is abstract: inside its `with`, `{coercion}({name})` {effect}{elsewhere}"))
}

fn is_represented_by(representation: &Term, shape: &TypeShape) -> bool {
    match (representation.op(), shape) {
        (Op::Named, TypeShape::Named(name)) => representation[0].name() == Some(*name),
        (Op::Row(written), TypeShape::Row(kind, _)) => written == kind,
        (Op::Var(_), _) | (Op::Mu, TypeShape::Row(..)) => true,
        (Op::UnitType, TypeShape::Unit) | (Op::BoolType, TypeShape::Bool) | (Op::NumberType, TypeShape::Number) => true,
        (Op::Arrow, TypeShape::Arrow) | (Op::Product, TypeShape::Product) | (Op::Sum, TypeShape::Sum) => true,
        _ => false,
    }
}

fn missing_label(mismatch: &Mismatch, store: &TypeStore, row: Type, label: Symbol) -> Option<String> {
    let (fields, _) = store.fields(row);
    if matches!(store.shape(row), TypeShape::Row(RowKind::Tuple, _)) {
        return (*mismatch.demand.parent.op() == Op::Project).then(|| "components count from 0".to_owned());
    }
    did_you_mean(label.as_str(), fields.iter().map(|(label, _)| label.as_str())).or_else(|| {
        let is_change = matches!(mismatch.demand.parent.op(), Op::Update | Op::Override);
        (is_change && mismatch.demand.role == Role::Operand)
            .then(|| "`←` replaces what is there, and adds nothing".to_owned())
    })
}

fn circular(mismatch: &Mismatch) -> String {
    let Demand { parent, role, .. } = mismatch.demand;
    let is_self_application = *parent.op() == Op::App && parent[0] == parent[1];
    match (role, mismatch.monomorphic) {
        _ if is_self_application && mismatch.system == TypeSystem::SystemF => {
            "a variable can be applied to itself if it is annotated with a `∀` type, as in `λx:∀X.X → X.x x`".to_owned()
        }
        _ if is_self_application => "a function cannot take itself as its argument unless it is polymorphic".to_owned(),
        (Role::Definition(name), _) | (_, Some((name, Monomorphic::Recursive))) => {
            format!("check that each use of `{name}` has all its arguments, in the right order")
        }
        _ if mismatch.world.syntax.has(Construct::AbstractTypes) => {
            "a type may be recursive only through a record, an object or an `abstype`".to_owned()
        }
        _ => "no finite type is a part of itself".to_owned(),
    }
}
