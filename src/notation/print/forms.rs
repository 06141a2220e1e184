//! The productions that a language file adds to a built-in dialect.

use super::Printer;
use crate::notation::mixfix::{Filler, Mixfix};
use crate::notation::signs::Sign;
use crate::notation::{Associates, Class, Lexeme, level};
use crate::term::{Op, Term};

impl Printer<'_> {
    /// `children` are those of the term, or the arguments of the type.
    pub(super) fn mixfix(&mut self, form: &Mixfix, children: &[Term], is_last: bool) {
        let Some(parts) = form.scopes.take_apart(children) else { return self.write("…") };
        let bound: Vec<_> = parts
            .iter()
            .zip(&form.scopes.0)
            .filter(|(_, scope)| scope.is_none())
            .filter_map(|(name, _)| name.name())
            .collect();
        bound.iter().for_each(|name| self.bound.enter(*name));
        let side = |associates| form.fixity.map(|fixity| fixity.level() + u8::from(fixity.associates != associates));
        let (mut parts, mut sign) = (parts.iter(), String::new());
        for (at, part) in form.parts.iter().enumerate() {
            self.write(if part.atom.is_spaced && at > 0 { " " } else { "" });
            let Some((filler, term)) = part.filler.zip(part.filler.and_then(|_| parts.next())) else {
                sign += &part.atom.text;
                let is_plain = |atom: &crate::notation::shape::Atom| {
                    atom.kind != Lexeme::Word && atom.kind != Lexeme::Comma && !atom.opens() && !atom.closes()
                };
                if !form.parts.get(at + 1).is_some_and(|next| {
                    next.filler.is_none() && !next.atom.is_spaced && is_plain(&next.atom) && is_plain(&part.atom)
                }) {
                    self.literal(&std::mem::take(&mut sign));
                }
                continue;
            };
            match filler {
                Filler::Name => self.name(term.name().map_or("", |name| name.as_str())),
                Filler::Type => self.type_in_form(form, at, term),
                Filler::Term if at == 0 => {
                    self.term(term, side(Associates::Left).filter(|_| form.is_infix()).unwrap_or(level::ATOM), false)
                }
                Filler::Term if at + 1 == form.parts.len() => {
                    self.term(term, side(Associates::Right).unwrap_or(level::OPEN), is_last)
                }
                Filler::Term if form.is_tight(at) => self.operand(term),
                Filler::Term => self.whole(term),
            }
        }
        bound.iter().for_each(|name| self.bound.leave(*name));
    }

    fn literal(&mut self, text: &str) {
        match Sign::spelt(text) {
            Some(sign) if sign.lexeme != Lexeme::Other && Sign::spelt(sign.ascii()).is_some() => self.write(text),
            Some(_) if !text.starts_with(char::is_alphabetic) => self.text.push(Class::Sign, text),
            _ => self.constructor(text),
        }
    }

    fn type_in_form(&mut self, form: &Mixfix, at: usize, term: &Term) {
        let written = if *term.op() == Op::Annotation { &term[0] } else { term };
        let text = self.apart(&self.scope.clone(), written, |printer| printer.type_term(written));
        let (is_bare, is_subscript) =
            (at == 0 || form.is_tight(at), at > 0 && form.parts[at - 1].atom.text.ends_with('_'));
        let is_word = text.chars().all(|next| next.is_alphanumeric() || next == '\'');
        let (open, close) = match () {
            () if is_subscript && !is_word => ("{", "}"),
            () if is_bare && text.contains(' ') => ("(", ")"),
            () => ("", ""),
        };
        self.write(open);
        self.text.append(&text);
        self.write(close);
    }
}
