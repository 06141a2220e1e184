//! The operators of terms, types, contexts and sessions, each with the children that it takes.

use super::{Number, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A variable of a term or of a type.
    Var(Symbol),
    /// `x.body` or `x:A.body`, with children `[body]` or `[body, Annotation]`: the only binder.
    Bind(Symbol),
    /// A global constant.
    Const(ConstId),
    Num(Number),
    Label(Symbol),
    /// The name of an abstract type, unique in its session, or of a type that a rule file adds.
    TypeName(Symbol),
    /// `[type]`. The type's variables are hidden from the term around it.
    Annotation,
    /// A row of children with no meaning of its own.
    Seq,
    /// `…`: what a printed value leaves out, or repetition in a rule.
    Ellipsis,

    True,
    False,
    Unit,
    Fail,
    TypeError,
    /// `[Bind]`
    Lam,
    /// `[function, argument]`
    App,
    /// `[Bind]`
    Fix,
    /// `[function]`
    Rec,
    /// `[value, Bind]`
    Let,
    /// `[c₁.….cₙ.Seq[e₁, …, eₙ, body]]`; see [`Group`](super::Group).
    Local,
    /// As `Local`, and every `eᵢ` is a `Lam`.
    Letrec,
    /// `[condition, then, else]`
    If,
    /// `[number, if zero, otherwise]`
    Ifz,
    Binary(Binary),
    Neg,
    Not,
    /// `[number]`, never a numeral: the successor of a numeral is the next numeral.
    Succ,
    Pred,
    IsZero,
    Pair,
    Fst,
    Snd,
    Inl,
    Inr,
    /// `[union, Bind, Bind]`
    Case,
    /// `[TypeName, term]`
    Abs,
    /// `[TypeName, term]`
    Rep,
    Tuple,
    /// `[tuple, Num]`
    Project,
    /// `[Field, …]`
    Record,
    /// `[Field, …]`, each holding a `Method`.
    Object,
    /// `[Label, term or type]`
    Field,
    /// `σs.d`: `[Bind]`
    Method,
    /// `[record, Label]`
    Select,
    /// `[record, Label, term]`
    Update,
    /// `[object, Label]`
    Invoke,
    /// `[object, Label, Method]`
    Override,
    /// `t [A]`: `[term, Annotation]`. It is erased before evaluation.
    TypeApp,
    /// `ΛX.t`: `[term, Annotation]`, where the annotation holds the variable. It is erased too.
    TypeLam,
    /// `case a of p → e | …`, before it is translated: `[Seq of the terms matched, clause, …]`. A clause is
    /// `Seq[Seq of patterns, body]`, with a `Bind` around the body for each `Label` in the patterns, in order.
    Match,
    /// A constructor that a rule file adds.
    User(Symbol),
    /// A part that a search is still to find, in a language file's term.
    Unknown(u32),
    /// A language file's context: `[]`, or `[earlier entries, entry]`.
    Entries(Order),
    /// `⟨t, Γ⟩`, a closure or a thunk: `[term, Context]`
    Closure,
    /// An abstract value that is printed as `[a, b]`.
    ListValue,
    /// `[term]`: the part of a term that the printer is to report the place of.
    Mark,
    /// `[term, Var, replacement]`, in rules and exercises. A `Continued` one is simultaneous with the one inside it.
    Subst,

    UnitType,
    BoolType,
    NumberType,
    Arrow,
    Product,
    Sum,
    /// `[TypeName, argument, …]`
    Named,
    /// `[Field, …]`, then the rest of the row if it is open.
    Row(RowKind),
    /// `⟨A, B⟩`: the closed row of a tuple, by position.
    TupleType,
    /// `[Bind]`
    Forall,
    /// `[Bind]`
    Mu,
    /// A node of a `TypeStore`, inside a running derivation.
    Stored(u32),

    /// `[]`, or `[earlier entries, entry]`.
    Context,
    /// The entry `x : A`.
    HasType,
    /// The entry `x = v`.
    Holds,
    /// The entry `c ↦ e`.
    Defines,
    /// The entry `T(X, …) ≡ A`.
    Represents,

    /// `[]`, or `[message, later messages]`.
    Session,
    /// `[Var, term]`. It binds nothing: a session's names are looked up in its context.
    Define,
    /// `[Named, representation, Session]`
    Abstype,
}

/// How far the order of a context's entries matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Kept,
    /// Only among the entries for one name.
    ByName,
    Any,
}

/// A constant's place in the session's `Globals`. The name is here for printing alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstId {
    pub index: u32,
    pub name: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowKind {
    Record,
    Object,
    Tuple,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
    Implies,
}

impl Binary {
    pub const ALL: [Binary; 14] = {
        use Binary::*;
        [Add, Sub, Mul, Div, Rem, Eq, Ne, Lt, Le, Gt, Ge, And, Or, Implies]
    };

    /// The canonical spelling, which a dialect may respell.
    pub fn symbol(self) -> &'static str {
        use Binary::*;
        match self {
            Add => "+",
            Sub => "−",
            Mul => "×",
            Div => "/",
            Rem => "rem",
            Eq => "=",
            Ne => "≠",
            Lt => "<",
            Le => "≤",
            Gt => ">",
            Ge => "≥",
            And => "∧",
            Or => "∨",
            Implies => "⇒",
        }
    }

    pub fn from_symbol(symbol: &str) -> Option<Binary> {
        Binary::ALL.into_iter().find(|operator| operator.symbol() == symbol)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Rem)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Binary::And | Binary::Or | Binary::Implies)
    }

    /// The value of a connective, or `None` for another operator.
    pub fn connect(self, left: bool, right: bool) -> Option<bool> {
        match self {
            Binary::And => Some(left && right),
            Binary::Or => Some(left || right),
            Binary::Implies => Some(!left || right),
            _ => None,
        }
    }
}

/// How a term was written. It changes the printing and nothing else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    /// The convenient form where there are two: an infix operator, `if … then`, `(a, b)`, `local c = e`,
    /// `[a, b]`, a primitive short of operands, a method that ignores self, `succ(zero)` for `1`.
    Sugared,
    /// A pair that is the rest of a longer tuple: `(b, c)` in `(a, b, c)`.
    Continued,
    /// `a :: b` or `a ++ b`, and the library's function in it.
    Operator,
    /// `"text"`, and the library's function in it.
    Quoted,
    /// What the translation of a pattern or a constructor has put in, and no one wrote.
    Generated,
}
