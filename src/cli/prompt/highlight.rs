//! Colours the input with the language's own lexer.

use crate::base::source::Sources;
use crate::notation::{Lexeme, Syntax, Token, tokenize_in};
use crate::session::directives;

/// The input is drawn again at each key, so a longer one is left plain.
pub const LONGEST: usize = 8 << 10;

const KEYWORD: &str = "1;34";
const DIRECTIVE: &str = "1;35";
const NUMBER: &str = "36";
const COMMENT: &str = "2";
const PARTNER: &str = "1;4";

/// `None` if the input is to stay as it is.
pub fn highlighted(syntax: &Syntax, input: &str, cursor: Option<usize>) -> Option<String> {
    // A look-alike that is read as another character moves the tokens, and the editor needs the text unchanged.
    let source = Sources::default().add("", None, Some(input).filter(|_| input.len() <= LONGEST)?).ok()?;
    let tokens =
        (source.text == input).then(|| tokenize_in(syntax.lexis(), &source, 0..input.len(), directives::form_of))?;
    let ranges: Vec<_> = tokens.iter().map(|token| source.range(token.span)).collect();
    let is_bracket = |index: &usize| tokens[*index].opens() || tokens[*index].closes();
    let touched = (0..tokens.len())
        .filter(is_bracket)
        .find(|at| [ranges[*at].start, ranges[*at].end].map(Some).contains(&cursor));
    let partner = touched.and_then(|touched| partner(&tokens, touched));
    let (mut text, mut done) = (String::new(), 0);
    for (index, (token, range)) in tokens.iter().zip(ranges).enumerate() {
        let word = &input[range.clone()];
        let style = match token.kind {
            _ if partner == Some(index) => Some(PARTNER),
            Lexeme::Directive if directives::full_name(&word[1..]).is_some() => Some(DIRECTIVE),
            Lexeme::Word if syntax.is_reserved(word) => Some(KEYWORD),
            Lexeme::Lambda | Lexeme::Mu | Lexeme::Forall => Some(KEYWORD),
            Lexeme::Number => Some(NUMBER),
            Lexeme::OpenComment => Some(COMMENT),
            _ => None,
        };
        between_tokens(&input[done..range.start], &mut text);
        paint(word, style, &mut text);
        done = range.end;
    }
    between_tokens(&input[done..], &mut text);
    Some(text)
}

/// Whatever is not a token is space or a comment.
fn between_tokens(gap: &str, text: &mut String) {
    paint(gap, Some(COMMENT).filter(|_| !gap.trim().is_empty()), text);
}

fn paint(piece: &str, style: Option<&str>, text: &mut String) {
    match style {
        Some(style) => text.extend(["\x1b[", style, "m", piece, "\x1b[0m"]),
        None => *text += piece,
    }
}

/// The bracket that pairs with the one at `index`.
fn partner(tokens: &[Token], index: usize) -> Option<usize> {
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if token.opens() {
            open.push(at);
        } else if let Some(start) = open.pop_if(|_| token.closes()).filter(|start| [*start, at].contains(&index)) {
            return Some(start + at - index);
        }
    }
    None
}
