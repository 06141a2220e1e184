//! The groups that have no peer: start-up, memory, normalisation, and growth with the size of the input.

use crate::measure::{Bench, Outcome, Run, product, resized, successful};
use crate::peers::{derivation_size, repeated_derivation};
use crate::table::{Table, grouped, ratio, size, time};

const COST: [&str; 3] = ["run", "time", "peak memory"];

const CHURCH: &str = ":dialect lambda
define times = λm n f.m (n f)
define succ = λn f x.f (n f x)
define pred = λn f x.n (λg h.h (g f)) (λu.x) (λu.u)
define ifzero = λn a b.n (λu.b) a
define Y = λf.(λx.f (x x)) (λx.f (x x))
define fact = Y λfact n.ifzero n (λf x.f x) (times n (fact (pred n)))
";

pub fn startup(_: &Bench) -> Outcome<Table> {
    let mut table = Table::new("start-up, median of 101 runs", &["command", "time"]);
    for (arguments, answer) in [(&["-e", "sum [1, 2]"][..], "3"), (&["--no-prelude", "-e", "1 + 2"], "3")] {
        let seconds = (0..101).map(|_| Ok(successful(&mut product(arguments))?.expect(answer)?.seconds));
        let mut seconds = seconds.collect::<Outcome<Vec<f64>>>()?;
        seconds.sort_by(f64::total_cmp);
        let (term, flags) = arguments.split_last().expect("there is a term");
        table.row(&format!("`abstype {} '{term}'`", flags.join(" ")), [time(seconds[seconds.len() / 2])]);
    }
    Ok(table)
}

pub fn memory(bench: &Bench) -> Outcome<Table> {
    let mut table = Table::new("long, deep and endless runs", &COST);
    let stream = resized("stream.sess", "upto 1 3000000", "upto 1 30000000")?;
    table.row("stream at ten times its size", cost(&bench.weigh(&stream)?.expect("675000045000000")?));
    let deep = "define count n = if n = 0 then 0 else 1 + count (n - 1)\ncount 10000000";
    table.row("a recursion 10,000,000 deep", cost(&bench.weigh(deep)?.expect("10000000")?));
    for (name, term) in [("recursion", "local f n = 1 + f n in f 0"), ("list", "local f l = f (cons 1 l) in f nil")] {
        for (limit, setting) in [("`--memory 256M`", ":memory 256M\n"), ("the default 2 GiB", "")] {
            let run = bench.weigh(&format!("{setting}{term}"))?;
            if !run.stderr.contains("out of memory") {
                return Err(format!("an endless {name} did not end at the limit: {}", run.stderr));
            }
            table.row(&format!("an endless {name}, until `limit` at {limit}"), cost(&run));
        }
    }
    Ok(table)
}

pub fn lambda(bench: &Bench) -> Outcome<Table> {
    let mut table = Table::new("normal forms of Church numerals", &COST);
    let applied = |times: usize| format!("{}f x{}", "f (".repeat(times - 1), ")".repeat(times - 1));
    let numeral = |number| format!("(λf x.{})", applied(number));
    let factorial = bench.weigh(&format!("{CHURCH}fact {} f x", numeral(6)))?;
    table.row("factorial of 6, through `Y`", cost(&factorial.expect(&applied(720))?));
    // Each of the 100,000 uses of the identity is a β-step of its own, around an argument of 4,000 nodes.
    let (large, count) = (applied(2_000), format!("times {} {}", numeral(100), numeral(1_000)));
    let run = bench.weigh(&format!("{CHURCH}{count} (λy.y) ({large})"))?;
    table.row("over 100,000 β-steps on a term of over 4,000 nodes", cost(&run.expect(&large)?));
    Ok(table)
}

/// A session of a given size, and its answer.
type Input = fn(usize) -> (String, String);

pub fn growth(bench: &Bench) -> Outcome<Table> {
    let inputs: [(&str, usize, Input); 12] = [
        ("nested brackets", 9_000, |n| (format!("{}1{}", "(".repeat(n), ")".repeat(n)), "1".into())),
        ("nested prefix `if`s", 9_000, |n| (format!("{}1{}", "if true ".repeat(n), " 0".repeat(n)), "1".into())),
        ("items in a sum", 90_000, |n| (vec!["1"; n].join(" + "), n.to_string())),
        ("items in a list", 90_000, |n| (format!("length [{}]", vec!["1"; n].join(", ")), n.to_string())),
        ("definitions, each using the last", 50_000, |n| {
            let chain: String = (1..=n).map(|index| format!("define c{index} = c{} + 1\n", index - 1)).collect();
            (format!("define c0 = 0\n{chain}c{n}"), n.to_string())
        }),
        ("fields of a record, each selected", 50_000, |n| {
            let fields = joined(n, ", ", |index| format!("a{index} = 1"));
            (format!("define r = {{{fields}}}\n{}", joined(n, " + ", |index| format!("r.a{index}"))), n.to_string())
        }),
        ("types with constructors", 10_000, |n| {
            let types = joined(n, "\n", |index| format!("datatype t{index} = A{index} | B{index} number"));
            (format!("{types}\ncase B0 1 of A0 → 0 | B0 x → x"), "1".into())
        }),
        ("parts of a tuple pattern", 9_000, |n| {
            let names = joined(n, ", ", |index| format!("x{index}"));
            (format!("define f ({names}) = x0\nf ({})", vec!["1"; n].join(", ")), "1".into())
        }),
        ("definitions after `where`", 5_000, |n| {
            let chain = joined(n, "\n", |index| format!("  x{} = x{index} + 1", index + 1));
            (format!("define f x0 = x{n} where\n{chain}\nf 0"), n.to_string())
        }),
        ("characters in a string", 90_000, |n| (format!("stringLength \"{}\"", "a".repeat(n)), n.to_string())),
        ("statements of a While program", 50_000, |n| {
            (format!(":dialect while/nielson\n{}", vec!["x := 1"; n].join("; ")), "[x ↦ 1]".into())
        }),
        ("productions of a language file", 500, |n| (format!(":dialect wide{n}\nk0x(z)"), "z".into())),
    ];
    let headings = ["input", "size", "time", "peak memory", "time ÷ that at a tenth", "memory ÷ that at a tenth"];
    let mut table = Table::new("growth with the size of the input", &headings);
    let mut add = |name: &str, count: usize, small: Run, large: Run| {
        let ratios = [ratio(large.seconds / small.seconds), ratio(large.megabytes / small.megabytes)];
        table.row(name, [grouped(count)].into_iter().chain(cost(&large)).chain(ratios));
    };
    for count in [50, 500] {
        bench.write(&format!("wide{count}.lang"), &wide_language(count))?;
    }
    for (name, count, input) in inputs {
        let [small, large] =
            [input(count / 10), input(count)].map(|(text, answer)| bench.weigh(&text)?.expect(&answer));
        add(name, count, small?, large?);
    }
    let (small, large) = (bench.weigh(&repeated_derivation(1)?)?, bench.weigh(&repeated_derivation(10)?)?);
    add("nodes in a derivation", derivation_size(&large.stdout)?, small, large);
    let [small, large] = [2_000, 20_000].map(|n| {
        let defined = joined(n, "\n", |index| format!("define name{index} = 1"));
        bench.weigh(&format!("{defined}\n{}", joined(n, "\n", |index| format!("other{index}"))))
    });
    add("unknown names among as many definitions", 20_000, small?, large?);
    for (name, file, start, derivation) in WRITTEN {
        let [small, large] = [500, 5_000].map(|n| {
            let path = bench.write(file, &format!("{start}{}", derivation.repeat(n)))?;
            passed(bench.weigh_command(&["check".into(), path])?)
        });
        add(name, 5_000, small?, large?);
    }
    let [small, large] = [200, 2_000].map(|n| {
        let task = bench.write("task.deriv", &joined(n, "\n", |index| format!("⊢ {index} ⇒ ?\n")))?;
        let answers = bench.write("answers.deriv", &joined(n, "\n", |index| format!("⊢ {index} ⇒ {index}\n")))?;
        passed(bench.weigh_command(&["check".into(), "--against".into(), task, answers])?)
    });
    add("goals of a task", 2_000, small?, large?);
    Ok(table)
}

/// What is measured, the name of the file, how it starts, and one derivation in it.
const WRITTEN: [(&str, &str, &str, &str); 4] = [
    ("derivations in braces", "a.deriv", "", "⊢ not true ⇒ false by Not-True { ⊢ true ⇒ true by Canonical {} }\n"),
    ("derivations in LaTeX", "a.tex", "", "Words. \\[ \\frac{}{\\vdash 1 \\Rightarrow 1} \\]\n"),
    ("derivations in Typst", "a.typ", "#import \"@preview/curryst:0.5.1\": *\n", "#prooftree(rule($tack 1 => 1$))\n"),
    ("derivations in Markdown", "a.md", "", "## Exercise\n\n```\n⊢ 1 ⇒ 1   by Canonical\n```\n\n"),
];

fn passed(run: Run) -> Outcome<Run> {
    if run.succeeded { Ok(run) } else { Err(format!("`check` failed\n{:.1000}", run.stderr)) }
}

fn wide_language(productions: usize) -> String {
    let forms = joined(productions, "", |index| format!("\n    | k{index}x(e)"));
    let rules = joined(productions, "\n", |index| format!("──────── R{index}\nk{index}x(z) → z\n"));
    format!("syntax\n  e ::= z{forms}\n  v ::= z\njudgment e → e'   steps e to v\n\n{rules}")
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn cost(run: &Run) -> [String; 2] {
    [time(run.seconds), size(run.megabytes)]
}
