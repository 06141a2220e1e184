//! `:chain`: a table with a row for each of F⁰⊥, F¹⊥, … and a column for each small argument.

use super::approximation::Equations;
use super::arguments::{applied, parameters, samples};
use super::picture::{BOTTOM, UNKNOWN, patience, picture};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::wording::grouped;
use crate::notation::Formula;
use crate::notation::document::{Document, Partial, Table};
use crate::rules::World;
use crate::term::Term;

/// The table ends at the first row that has reached the limit, but within these two.
const FIRST_END: usize = 2;
const LAST_END: usize = 12;
/// Columns are left out from the right until a row of limits has about this many characters.
const ROW_WIDTH: usize = 100;

/// The approximations Fⁿ⊥ of a fixed point, for `:chain`.
pub fn chain(world: &World, term: &Term, budget: &mut Budget) -> Result<Partial<Document>> {
    let equations = Equations::find(world, term).ok_or_else(|| {
        Error::syntax("expected a fixed point, and this term has none")
            .at(term.span())
            .hint("`:chain` approximates a `µ`, a `rec`, or a recursive `letrec`, `local` or `define`")
    })?;
    let mut parts = vec![Document::Text(heading(world, &equations))];
    let mut error = None;
    for subject in &equations.subjects {
        let mut table = Table::default();
        error = tabulate(world, &equations, subject, &mut table, budget).err();
        if !table.rows.is_empty() {
            parts.push(Document::Table(table));
        }
        if error.is_some() {
            break;
        }
    }
    let has_unknown = |part: &Document| match part {
        Document::Table(table) => table.rows.iter().flatten().any(|cell| cell.contains(UNKNOWN)),
        _ => false,
    };
    if parts.iter().any(has_unknown) {
        let steps = grouped(patience(budget));
        let legend = format!("{UNKNOWN} marks what gave no value in {steps} steps; `--fuel` sets how many");
        parts.push(Document::Text(Formula::prose(&legend)));
    }
    match error {
        Some(error) if parts.len() == 1 => Err(error),
        error => Ok(Partial { shown: Document::Parts(parts), error }),
    }
}

/// `F = λf.…`. For several names F gives one result for each.
fn heading(world: &World, equations: &Equations) -> Formula {
    let lines = equations.names.iter().zip(&equations.functionals).map(|(name, functional)| {
        let defined = if equations.names.len() == 1 { "F".to_owned() } else { format!("F.{name}") };
        Formula::from(defined.as_str()) + " = " + &world.printer().cut_after(200).formula(functional).shortened(400)
    });
    Formula::joined(&lines.collect::<Vec<_>>(), &"\n".into())
}

fn tabulate(world: &World, equations: &Equations, subject: &Term, table: &mut Table, budget: &Budget) -> Result<()> {
    let exact = equations.exact(subject);
    let mut columns = samples(&parameters(world, &exact, budget)?);
    let row = |term: &Term, columns: &[Vec<Term>]| {
        let cells = columns.iter().map(|arguments| picture(world, &applied(term, arguments), budget));
        cells.collect::<Result<Vec<String>>>()
    };
    let mut limit = row(&exact, &columns)?;
    while limit.len() > 1 && limit.iter().map(|cell| cell.chars().count()).sum::<usize>() > ROW_WIDTH {
        limit.pop();
        columns.pop();
    }
    let mut printer = world.printer();
    let corner = if equations.subjects.len() > 1 { printer.formula(subject) } else { Formula::default() };
    let title = |arguments: &Vec<Term>| match &arguments[..] {
        [] => Formula::prose("value"),
        _ => Formula::joined(
            &arguments.iter().map(|argument| printer.formula(argument)).collect::<Vec<_>>(),
            &" ".into(),
        ),
    };
    table.columns = [corner].into_iter().chain(columns.iter().map(title)).collect();
    let mut add = |label: String, cells: &[String]| {
        table.rows.push([&label].into_iter().chain(cells).map(|cell| world.cell(cell)).collect());
    };
    let last = world.settings.depth.unwrap_or(LAST_END).min(world.settings.shown);
    for (n, solutions) in equations.approximations().enumerate().take(last.saturating_add(1)) {
        let cells = row(&equations.approximated(subject, &solutions), &columns)?;
        add(format!("F{}⊥", exponent(n, world.settings.ascii)), &cells);
        let has_arrived = cells.iter().zip(&limit).all(|(cell, limit)| *cell == limit.replace(UNKNOWN, BOTTOM));
        if has_arrived && n >= FIRST_END && world.settings.depth.is_none() {
            break;
        }
    }
    add("limit".to_owned(), &limit);
    Ok(())
}

fn exponent(n: usize, ascii: bool) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    if ascii {
        format!("^{n} ")
    } else {
        n.to_string().bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect()
    }
}
