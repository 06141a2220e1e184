//! The checker: grading a class, and growth with the size of a derivation.

use crate::measure::{Bench, Outcome, product, successful};
use crate::table::{Table, ratio, time};

const CLASS: usize = 1_000;

const TERM: &str = "(λf:nat → nat.λx:nat.if isZero(x) then f x else f pred(x)) (λy:nat.succ(succ(y))) 2";

pub fn checking(bench: &Bench) -> Outcome<Table> {
    let mut table = Table::new("grading and checking derivations", &["work", "time", "time ÷ that at an eighth"]);
    let printed = |arguments: &[&str]| Ok::<_, String>(successful(&mut product(arguments))?.stdout);
    let shown =
        |command: &[&str]| printed(&[command, &["--dialect=lambda-bn", "--format=outline", "-e", TERM]].concat());
    let answers = [shown(&["derive", "type"])?, shown(&["derive", "eval"])?, shown(&["steps"])?].join("\n");
    let task = bench.write("task.deriv", &format!(":dialect lambda-bn\n{answers}"))?;
    std::fs::create_dir_all(bench.scratch("class")).map_err(|error| error.to_string())?;
    for student in 0..CLASS {
        // Every fourth has some rules wrong.
        let text = if student % 4 == 0 { answers.replace("T-APP", "T-ABS") } else { answers.clone() };
        bench.write(&format!("class/{student}.deriv"), &text)?;
    }
    let mut grading = product(&["check", "--against"]);
    grading.arg(task).arg(bench.scratch("class"));
    let mut fastest = f64::INFINITY;
    for _ in 0..bench.runs {
        let start = std::time::Instant::now();
        let table = grading.output().map_err(|error| error.to_string())?.stdout;
        fastest = fastest.min(start.elapsed().as_secs_f64());
        if !String::from_utf8_lossy(&table).contains("750 of 1,000") {
            return Err("the class was graded wrongly".to_owned());
        }
    }
    let lines = answers.lines().filter(|line| line.contains("   by ")).count();
    table.row(&format!("grading 1,000 submissions of {lines} steps each"), [time(fastest), String::new()]);

    let checked = |depth: usize| {
        let term = format!("(µf.λd.λk.ifz d then k else f (d - 1) (k + k) + f (d - 1) (k + k + 1)) {depth} 1");
        let outline = printed(&["derive", "eval", "--dialect=pcf", "--engine=env", "--format=outline", "-e", &term])?;
        let file = bench.write("large.deriv", &format!(":dialect pcf\n{outline}"))?;
        let [run] = bench.race([product(&["check".as_ref(), file.as_os_str()])])?;
        Ok::<_, String>(run.seconds)
    };
    let (small, large) = (checked(7)?, checked(10)?);
    table.row("an outline of 32,746 nodes", [time(large), ratio(large / small)]);
    Ok(table)
}
