//! Runs the product and its peers side by side, checks that their answers agree, and prints the ratios.
//!
//! `cargo bench --bench bench -- [--markdown] [--runs N] [GROUP…]`. `spec/performance.md` has the method and the figures.

mod checking;
mod faults;
mod measure;
mod peers;
mod scale;
mod table;

use std::process::ExitCode;

use measure::{Bench, Outcome};
use table::Table;

type Group = (&'static str, fn(&Bench) -> Outcome<Table>);

const GROUPS: [Group; 10] = [
    ("lazy", peers::lazy),
    ("strict", peers::strict),
    ("rules", peers::rules),
    ("derive", peers::derive),
    ("checking", checking::checking),
    ("faults", faults::faults),
    ("startup", scale::startup),
    ("memory", scale::memory),
    ("lambda", scale::lambda),
    ("scale", scale::growth),
];

fn main() -> ExitCode {
    let (mut markdown, mut runs, mut chosen) = (false, 3, Vec::new());
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match (argument.as_str(), GROUPS.iter().find(|(name, _)| *name == argument)) {
            (_, Some(group)) => chosen.push(*group),
            ("--markdown", _) => markdown = true,
            ("--runs", _) => match arguments.next().and_then(|count| count.parse().ok()) {
                Some(count @ 1..) => runs = count,
                _ => return usage(),
            },
            // Cargo passes this one.
            ("--bench", _) => {}
            _ => return usage(),
        }
    }
    let bench = Bench::new(runs);
    let mut status = ExitCode::SUCCESS;
    for (name, group) in if chosen.is_empty() { GROUPS.to_vec() } else { chosen } {
        match group(&bench) {
            Ok(table) => println!("{}", table.render(name, markdown)),
            Err(complaint) => {
                eprintln!("{name}: {complaint}\n");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}

fn usage() -> ExitCode {
    eprintln!("usage: cargo bench --bench bench -- [--markdown] [--runs N] [GROUP…]");
    eprintln!("groups: {}", GROUPS.map(|(name, _)| name).join(", "));
    ExitCode::from(2)
}
