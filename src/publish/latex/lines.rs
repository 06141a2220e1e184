//! Breaks a run of atoms into lines of known width.

use super::glyphs::Glyph;

/// The indentation of each line after the first: a `\quad`.
const HANG: usize = 100;
/// TeX reads its input a line at a time, and so do people.
const LONGEST_SOURCE_LINE: usize = 2_000;

pub struct Run(pub Vec<Atom>);

pub struct Atom {
    pub tex: String,
    pub width: usize,
    pub is_math: bool,
    /// What parts it from the atom before.
    pub space: Space,
    /// The number of brackets around it.
    pub depth: usize,
    pub is_marked: bool,
    /// Whether it goes on with the name or the number that the atom before has begun.
    pub is_within_word: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    None,
    Word,
    BeforeRelation,
    Relation,
    Comma,
    /// After the dot of a binder, and inside empty brackets.
    Thin,
    Prose,
}

/// Text for horizontal mode.
#[derive(Clone, Default)]
pub struct Line {
    pub tex: String,
    pub width: usize,
}

impl Atom {
    pub fn plain(Glyph { tex, width, is_math }: Glyph) -> Atom {
        Atom { tex, width, is_math, space: Space::None, depth: 0, is_marked: false, is_within_word: false }
    }

    /// How bad a break before it is.
    fn penalty(&self) -> usize {
        match self.space {
            Space::None => usize::MAX,
            // The arrows inside a type bind tighter than the colon before it.
            Space::BeforeRelation if self.tex == r"\to" => 2 * self.depth + 1,
            Space::BeforeRelation | Space::Comma | Space::Prose => 2 * self.depth,
            _ => 2 * self.depth + 1,
        }
    }
}

impl Space {
    /// Its source and width. TeX itself spaces relations and commas.
    fn set(self) -> (&'static str, usize) {
        match self {
            Space::None => ("", 0),
            Space::Word => (r"\;", 28),
            Space::BeforeRelation | Space::Relation => (" ", 28),
            Space::Comma => (" ", 17),
            Space::Thin => (r"\,", 17),
            Space::Prose => (" ", 38),
        }
    }
}

impl Run {
    pub fn width(&self) -> usize {
        width(&self.0)
    }

    pub fn line(&self) -> Line {
        joined(&self.0)
    }

    /// At least one line. Each ends at the shallowest place that leaves it a third full.
    pub fn lines(&self, room: usize) -> Vec<Line> {
        let (mut lines, mut rest) = (Vec::new(), self.0.as_slice());
        loop {
            let hang = if lines.is_empty() { 0 } else { HANG };
            let (mut used, mut best, mut end) = (hang, (usize::MAX, 1), rest.len());
            for (index, atom) in rest.iter().enumerate() {
                if index > 0 && (atom.penalty() <= best.0 || used - rest[index - 1].width < room / 3) {
                    best = (atom.penalty(), index);
                }
                used += atom.width + if index > 0 { atom.space.set().1 } else { 0 };
                if used > room {
                    end = best.1;
                    break;
                }
            }
            let Line { mut tex, width } = joined(&rest[..end]);
            // This shows nothing, and tells `check` that the word goes on.
            if rest.get(end).is_some_and(|next| next.is_within_word) {
                tex.insert_str(tex.len() - "$".len(), r"\-");
            }
            lines.push(Line { tex: if hang > 0 { format!(r"\quad {tex}") } else { tex }, width: width + hang });
            rest = &rest[end..];
            if rest.is_empty() {
                return lines;
            }
        }
    }
}

impl Line {
    pub fn new(tex: impl Into<String>, width: usize) -> Line {
        Line { tex: tex.into(), width }
    }

    /// Lines one above another as one box, which sits on the last. `align` is `l` or `c`.
    pub fn stacked(lines: &[Line], align: char) -> Line {
        if let [line] = lines {
            return line.clone();
        }
        let rows: Vec<String> = lines.iter().map(Line::in_math).collect();
        let tex = format!("$\\begin{{array}}[b]{{@{{}}{align}@{{}}}}{}\\end{{array}}$", rows.join(" \\\\{}\n    "));
        Line { tex, width: lines.iter().map(|line| line.width).max().unwrap_or(0) }
    }

    /// The same for math mode.
    pub fn in_math(&self) -> String {
        let (hang, tex) = self.tex.strip_prefix(r"\quad ").map_or(("", self.tex.as_str()), |tex| (r"\quad ", tex));
        match tex.strip_prefix('$').and_then(|tex| tex.strip_suffix('$')) {
            Some(formula) if formula.starts_with(r"\begin") || !formula.contains('$') => format!("{hang}{formula}"),
            _ => format!(r"{hang}\mbox{{{tex}}}"),
        }
    }
}

/// Adds `next` to `tex`, with a space where it would otherwise lengthen a command's name.
pub fn append(tex: &mut String, next: &str) {
    let stem = tex.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    if stem.len() < tex.len() && stem.ends_with('\\') && next.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        tex.push(' ');
    }
    *tex += next;
}

fn width(atoms: &[Atom]) -> usize {
    let spaces = atoms.iter().skip(1).map(|atom| atom.space.set().1);
    atoms.iter().map(|atom| atom.width).chain(spaces).sum()
}

fn joined(atoms: &[Atom]) -> Line {
    let (mut tex, mut in_math, mut in_mark, mut source_line) = (String::new(), false, false, 0);
    for (index, atom) in atoms.iter().enumerate() {
        if in_mark && !atom.is_marked {
            tex.push('}');
        }
        if in_math && (!atom.is_math || atom.space == Space::Prose) {
            tex.push('$');
            in_math = false;
        }
        if tex.len() > source_line + LONGEST_SOURCE_LINE && !atom.is_within_word {
            tex += "%\n";
            source_line = tex.len();
        }
        if index > 0 {
            tex += atom.space.set().0;
        }
        if atom.is_math && !in_math {
            tex.push('$');
        }
        if atom.is_marked && !in_mark {
            tex += r"\underline{";
        }
        match atom.tex.split_once('{').filter(|_| atom.is_within_word && index > 0 && tex.ends_with('}')) {
            // The parts of a name share one change of font.
            Some((_, letters)) => {
                tex.pop();
                append(&mut tex, letters);
            }
            None => append(&mut tex, &atom.tex),
        }
        (in_math, in_mark) = (atom.is_math, atom.is_marked);
    }
    tex.extend(in_mark.then_some('}').into_iter().chain(in_math.then_some('$')));
    Line { tex, width: width(atoms) }
}
