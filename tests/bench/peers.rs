//! The groups that have a peer.

use std::process::Command;

use crate::measure::{Bench, Outcome, command, product, program, read, resized, successful};
use crate::table::{Table, grouped, ratio, size, time};

/// Compiles a program's twin, and gives the commands that run it interpreted and as native code.
type Twins = fn(&Bench, &str) -> Outcome<[Command; 2]>;

const WHILE: &str = "../../tests/cases/languages/while.lang";

const HASKELL: [&str; 6] = ["program", "abstype", "GHCi", "ratio", "ghc -O2", "ratio"];

pub fn lazy(bench: &Bench) -> Outcome<Table> {
    let small = ["nfib", "queens", "sieve", "tree", "stream", "church", "objects", "bignum", "collections"];
    let whole = ["redblack", "heapsort", "jugs", "parser", "distance", "algebra", "hamming", "interp"];
    compare(bench, Table::new("call by need", &HASKELL), &[&small[..], &whole].concat(), haskell)
}

pub fn strict(bench: &Bench) -> Outcome<Table> {
    let table = Table::new("call by value", &["program", "abstype", "OCaml bytecode", "ratio", "ocamlopt", "ratio"]);
    compare(bench, table, &["fib", "tak", "bintree"], ocaml)
}

/// Our whole process against the time that Redex measures around `build-derivations`.
pub fn derive(bench: &Bench) -> Outcome<Table> {
    let [ours] = bench.race([product(&[program("derive.sess")])])?;
    let mut redex_seconds = f64::MAX;
    for _ in 0..bench.runs {
        let redex = successful(&mut command("racket", &[program("derive.rkt")]))?;
        let [nodes, milliseconds] = redex.stdout.lines().collect::<Vec<_>>()[..] else {
            return Err(format!("unexpected output from Redex: {}", redex.stdout));
        };
        if derivation_size(&ours.stdout)?.to_string() != nodes {
            return Err(format!("Redex builds {nodes} nodes, but abstype says\n{}", ours.stdout));
        }
        redex_seconds = redex_seconds.min(milliseconds.parse::<f64>().map_err(|error| error.to_string())? / 1e3);
    }
    let mut table = Table::new("one whole derivation", &["nodes", "abstype", "PLT Redex", "ratio"]);
    let cells = [time(ours.seconds), time(redex_seconds), ratio(redex_seconds / ours.seconds)];
    table.row(&grouped(derivation_size(&ours.stdout)?), cells);
    Ok(table)
}

/// While's big-step rules, from a language file and as Prolog clauses.
pub fn rules(bench: &Bench) -> Outcome<Table> {
    let [ours, prolog] =
        bench.race([product(&[program("rules.sess")]), command("swipl", &["-O".into(), program("rules.pl")])])?;
    if !ours.answer().ends_with(&format!("t = {}]", prolog.answer())) {
        return Err(format!("Prolog says {}, but abstype says {}", prolog.answer(), ours.answer()));
    }
    let language = program(WHILE).to_string_lossy().into_owned();
    let weighed = |rounds| bench.weigh(&resized("rules.sess", "i = 1000", rounds)?.replace(WHILE, &language));
    let (usual, longer) = (weighed("i = 1000")?, weighed("i = 10000")?);
    let headings = ["iterations", "abstype", "swipl -O", "ratio", "peak memory", "at ten times as many"];
    let (mut table, times) = (Table::new("a user's rules", &headings), [time(ours.seconds), time(prolog.seconds)]);
    table.row(
        "300,000",
        times.into_iter().chain([ratio(prolog.seconds / ours.seconds), size(usual.megabytes), size(longer.megabytes)]),
    );
    Ok(table)
}

/// derive.sess with its term summed `copies` times.
pub fn repeated_derivation(copies: usize) -> Outcome<String> {
    let text = read(&program("derive.sess"))?;
    let (_, term) = text.trim_end().rsplit_once(":derive eval ").ok_or("derive.sess derives nothing")?;
    resized("derive.sess", term, &vec![term; copies].join(" + "))
}

/// The count in `N rule applications`.
pub fn derivation_size(summary: &str) -> Outcome<usize> {
    let count = summary.split_once(" rule applications").and_then(|(before, _)| before.split_whitespace().last());
    count.and_then(|count| count.replace(',', "").parse().ok()).ok_or(format!("not a summary: {summary}"))
}

fn compare(bench: &Bench, mut table: Table, names: &[&str], twins: Twins) -> Outcome<Table> {
    let mut logarithms = [0.0; 2];
    for name in names {
        let [interpreted, native] = twins(bench, name)?;
        let [ours, peers @ ..] = bench.race([product(&[program(&format!("{name}.sess"))]), interpreted, native])?;
        let mut cells = vec![time(ours.seconds)];
        for (peer, logarithm) in peers.iter().zip(&mut logarithms) {
            ours.clone().expect(peer.answer()).map_err(|complaint| format!("{name}: {complaint}"))?;
            *logarithm += (peer.seconds / ours.seconds).ln();
            cells.extend([time(peer.seconds), ratio(peer.seconds / ours.seconds)]);
        }
        table.row(name, cells);
    }
    let [interpreted, native] = logarithms.map(|sum| ratio((sum / names.len() as f64).exp()));
    table.row("geometric mean", [String::new(), String::new(), interpreted, String::new(), native]);
    Ok(table)
}

fn haskell(bench: &Bench, name: &str) -> Outcome<[Command; 2]> {
    let (source, native) = (program(&format!("{name}.hs")), bench.scratch(name));
    let mut compile = command("ghc", &["-O2", "-outputdir"]);
    successful(compile.arg(bench.scratch(&format!("{name}.objects"))).arg("-o").arg(&native).arg(&source))?;
    Ok([command("runghc", &[source]), Command::new(native)])
}

fn ocaml(bench: &Bench, name: &str) -> Outcome<[Command; 2]> {
    // The compilers write beside their source, so they get a copy.
    let source = bench.write(&format!("{name}.ml"), &read(&program(&format!("{name}.ml")))?)?;
    let compiled = |compiler: &str| {
        let output = bench.scratch(&format!("{name}.{compiler}"));
        successful(command(compiler, &["-o"]).arg(&output).arg(&source)).map(|_| Command::new(output))
    };
    Ok([compiled("ocamlc")?, compiled("ocamlopt")?])
}
