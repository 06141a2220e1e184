//! The usual slips behind a syntax error, most of them habits from other languages.

use crate::base::wording::closest;
use crate::notation::Parser;
use crate::notation::dialect::Construct;
use crate::notation::parse::classify::Terminal;
use crate::term::Op;

const CASE: &str = "a `case` is `case t of P → u | Q → v`, or has two arms for `inl` and `inr`: `case d (x.e) (y.f)`";

/// The place where reading stopped, and what was expected there.
pub(super) struct Stop<'a> {
    pub parser: &'a Parser<'a>,
    pub terminals: &'a [Terminal],
    pub at: usize,
    pub wanted: &'a str,
}

impl<'a> Stop<'a> {
    pub fn hint(&self) -> Option<String> {
        let about_the_sign = self.damaged_text().or_else(|| self.borrowed_sign()).map(str::to_owned);
        about_the_sign
            .or_else(|| self.reserved_word())
            .or_else(|| self.misspelt_keyword())
            .or_else(|| self.misshapen_form().map(str::to_owned))
    }

    fn has(&self, construct: Construct) -> bool {
        self.parser.syntax.has(construct)
    }

    fn get(&self, offset: isize) -> Option<&'a Terminal> {
        self.terminals.get(self.at.checked_add_signed(offset)?)
    }

    fn text(&self, offset: isize) -> &'a str {
        self.get(offset).map_or("", |terminal| self.parser.source.slice(terminal.span))
    }

    fn kind(&self, offset: isize) -> &'a str {
        self.get(offset).map_or("", |terminal| terminal.kind)
    }

    fn touches_previous(&self) -> bool {
        self.get(-1).zip(self.get(0)).is_some_and(|(previous, found)| previous.span.end == found.span.start)
    }

    /// The latest terminal of one of these kinds before the stop.
    fn latest(&self, kinds: &[&str]) -> &'a str {
        let latest = self.terminals[..self.at].iter().rfind(|terminal| kinds.contains(&terminal.kind));
        latest.map_or("", |terminal| terminal.kind)
    }

    fn damaged_text(&self) -> Option<&'static str> {
        let (found, previous) = (self.text(0), self.text(-1));
        Some(match found {
            _ if !found.is_ascii() && self.touches_previous() && previous.ends_with(['Â', 'Ã', 'Î', 'Ï', 'â']) => {
                "this looks like UTF-8 that was read as Windows-1252 and saved again, as `Î»` is for `λ`"
            }
            "?" if self.touches_previous() && self.kind(-1) == "name" => "a name cannot hold `?`",
            "?" => "`?` may be a λ or an arrow that was lost when the file was saved; save it as UTF-8",
            "\u{FFFD}" => "this stands for a character that was damaged, or that controls the terminal",
            _ if found.starts_with(|first| ('␀'..='␡').contains(&first)) => "this stands for a control character",
            "—" => "a comment starts with two hyphens, which an editor may have joined into this dash",
            _ => return None,
        })
    }

    fn borrowed_sign(&self) -> Option<&'static str> {
        let has_lists = self.has(Construct::AbstractTypes);
        Some(match (self.text(0), self.text(1)) {
            ("==", _) if self.has(Construct::Integers) => "equality is written `=`",
            ("&", _) if self.has(Construct::Logic) => "conjunction is written `and` or `∧`",
            ("|", "|") if self.has(Construct::Logic) => "disjunction is written `or` or `∨`",
            ("!", _) if self.has(Construct::Logic) => "negation is written `not` or `¬`",
            ("%", _) if self.has(Construct::Integers) => "the remainder is written `rem`",
            ("^", _) => "there is no operator for powers; `define` a function",
            ("$", _) => "put the argument in brackets: `f (g x)`",
            ("'", _) if self.wanted == "a type" => "a type variable is a capital letter: `X`",
            ("\"", _) if self.has(Construct::Patterns) => "a string ends with `\"` on the same line",
            ("'", _) if self.has(Construct::Patterns) => "a string is written `\"text\"`, and a character is its code",
            (found, _) if found.starts_with(['"', '\'']) => "this dialect has no strings or characters",
            ("#", _) if self.kind(-1).is_empty() => "a comment starts with `--`",
            (":", _) if has_lists && self.is_in_pattern() => "an element goes in front of a list with `::`",
            (";", _) if self.latest(&["(", "[", "{"]) != "(" => "items are separated by `,`",
            (".", _) if self.text(-1) == "." && has_lists => "`range a b` is the list of the numbers from a to b",
            (":=", _) if !self.parser.mode.reads_substitutions() && self.latest(&["{", "define", "let"]) != "{" => {
                "a definition is written with `=`"
            }
            ("<-", _) if self.kind(1) == "sign" => "`<-` is an arrow; to compare with a negative number, write `< -`",
            ("rec", _) if self.text(-1) == "let" => "that is one word: `letrec`",
            _ if self.text(-1) == "of" && self.kind(-1) == "name" && self.has(Construct::Unions) => CASE,
            _ => return None,
        })
    }

    fn misshapen_form(&self) -> Option<&'static str> {
        let binder = self.latest(&["λ", "µ", "fixfun", ".", "→"]);
        let form = self.latest(&["prefix-if", "if", "case", "abstype", "with", "local", "let", "letrec"]);
        Some(match (self.kind(0), self.wanted) {
            (":", _) if self.kind(-2) == "{" || self.wanted == "`=`" && self.kind(-2) == "," => {
                "a field is written `label = value`"
            }
            (":", _) if self.kind(-2) == "define" => "types are inferred; only a parameter takes one: `(x:A)`",
            (":", _) if self.at > 0 && self.wanted == "the end of the message" => {
                "only a bound name takes a type, as in `λx:A.t`; `:type t : A` checks one"
            }
            ("⇒", _) if binder == "λ" && self.wanted == "`.`" => "an abstraction is `λx.t` or `\\x -> t`",
            (_, "`.`") if binder == "λ" => "a dot ends the parameters: `λx.t`",
            ("prefix-if" | "case", _) if self.get(-1).is_some_and(Terminal::ends_operand) => {
                "as an argument, it needs brackets"
            }
            ("¬", _) if self.get(-1).is_some_and(Terminal::ends_operand) => "as an argument, it needs brackets",
            (_, "`(`") if self.kind(-1) == "call" => "its argument goes in brackets, as in `succ(n)`",
            _ if let Some(coercion) = self.coercion_before() => match coercion {
                Op::Abs => "`abs(T) d` and `rep(T) d` name an abstract type; `abs` is not the absolute value",
                _ => "`rep` names its abstract type: `rep(T) d`",
            },
            _ if self.is_among_constructors() => {
                "a constructor's fields are types with spaces between, each in brackets if it has a sign: `Node tree(X) (X → X)`"
            }
            ("|", _)
                if self.terminals[0].kind == "define"
                    && self.has(Construct::Patterns)
                    && self.latest(&["match"]).is_empty() =>
            {
                "a clause repeats the function's name and has no guard: `| f p = if c then a else b`"
            }
            (_, "`→`") => "an arm is `PATTERN → term`, and `|` comes before the next",
            ("end", _) => "`end` closes the operations of an `abstype`, and nothing else",
            ("define", _) if form == "abstype" => "`with` comes before the operations",
            ("define", _) if self.terminals[0].kind != "abstype" => "`define` starts a message of its own",
            ("else", _) if form == "prefix-if" => "this `if` has no `then`",
            (_, "a term") if form == "prefix-if" => "a conditional is `if d then e else f`, or `if d e f`",
            (_, "`else`") => "every conditional has an `else`",
            ("in", _) if self.terminals[0].kind == "define" && !matches!(form, "local" | "let" | "letrec") => {
                "`define` is global, and has no `in`"
            }
            (_, "`in`") if matches!(self.terminals[0].kind, "let" | "letrec" | "local") => {
                "a name for the rest of the session is given by `define`"
            }
            ("→", _) if !self.latest(&["match"]).is_empty() => "`|` comes before each further arm",
            _ if form == "case" => CASE,
            _ => return None,
        })
    }

    fn coercion_before(&self) -> Option<&'a Op> {
        (-3..0).rev().find_map(|offset| self.get(offset)?.op.as_ref().filter(|op| matches!(op, Op::Abs | Op::Rep)))
    }

    fn is_among_constructors(&self) -> bool {
        self.latest(&["alternatives", "with"]) == "alternatives" && self.kind(0) != "define" && self.wanted != "`with`"
    }

    /// As in `(x : xs)`, which is Haskell's.
    fn is_in_pattern(&self) -> bool {
        self.latest(&["of", "|", "→", "="]) == "of" || self.latest(&["|", "→", "="]) == "|"
    }

    fn reserved_word(&self) -> Option<String> {
        let is_reserved = |word| self.parser.syntax.is_reserved(word);
        let is_new_name = self.wanted == "a name" || (self.wanted == "`.`" && self.kind(-1) == "name");
        (is_new_name && is_reserved(self.text(0))).then(|| format!("`{}` is reserved in this dialect", self.text(0)))
    }

    /// A name that is nearly the keyword that was expected, or nearly one that starts a message.
    fn misspelt_keyword(&self) -> Option<String> {
        let word = |terminal: &Terminal| (terminal.kind == "name").then(|| self.parser.source.slice(terminal.span));
        let starters = ["define", "abstype", "local", "letrec"];
        let starters = starters.into_iter().filter(|starter| self.parser.syntax.is_reserved(starter));
        let first = self.terminals.first().and_then(word).and_then(|first| Some((first, closest(first, starters)?)));
        let expected = || {
            let keywords = [self.wanted.trim_matches('`'), "then"];
            let mut words = self.terminals[..self.at].iter().rev().take(64).filter_map(word);
            words.find_map(|word| Some((word, closest(word, keywords)?)).filter(|_| word.len() > 3))
        };
        first.or_else(expected).map(|(word, keyword)| format!("did you mean `{keyword}`, not `{word}`?"))
    }
}
