//! The standard library: examples, comparisons with Rust's collections, its invariants, and its page of the manual.

pub mod support;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Display;
use std::fs;

use abstype::Session;
use expect_test::expect_file;
use fastrand::Rng;
use support::{abstype, files_below, outcome, output, root};

const MODULES: [&str; 8] = ["list", "option", "stack", "queue", "map", "set", "stream", "rational"];
const IMPLICIT: [&str; 2] = ["basics", "text"];
const STRATEGIES: [&str; 2] = ["name", "value"];

fn module(name: &str) -> String {
    let folder = if IMPLICIT.contains(&name) { "prelude/implicit" } else { "prelude" };
    fs::read_to_string(root().join(format!("{folder}/{name}.sess"))).unwrap()
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

struct Trial(Session);

impl Trial {
    fn new(strategy: &str, text: &str) -> Trial {
        let mut trial = Trial(Session::new());
        trial.value(&format!(":strategy {strategy}\n{text}"));
        trial
    }

    /// What the last message prints, less its type.
    #[track_caller]
    fn value(&mut self, text: &str) -> String {
        let replies = self.0.run(text);
        if let Some(error) = replies.iter().find_map(|reply| reply.error()) {
            panic!("{error}");
        }
        replies.last().unwrap().output().split(" : ").next().unwrap().to_owned()
    }

    /// Gives `name` a value made from its old one, which a recursive `define` alone cannot.
    #[track_caller]
    fn change(&mut self, name: &str, function: &str) {
        self.value(&format!("define old = {name}; define {name} = {function} old"));
    }
}

/// The name, the left-hand side and the comment of each definition of a module.
fn definitions(text: &str) -> Vec<(&str, &str, String)> {
    let (mut found, mut comment) = (Vec::new(), Vec::new());
    for line in text.lines().map(str::trim) {
        if let Some(words) = line.strip_prefix("-- ") {
            comment.push(words);
            continue;
        }
        if let Some((left, _)) = line.strip_prefix("define ").and_then(|rest| rest.split_once(" =")) {
            found.push((left.split(' ').next().unwrap(), left, comment.join(" ")));
        }
        comment.clear();
    }
    found
}

#[test]
fn the_examples_hold_under_both_strategies() {
    let runs = [("fast", "name"), ("fast", "value"), ("machine", "value"), ("natural", "value")];
    for (engine, strategy) in runs {
        abstype(&["test", "--engine", engine, "--strategy", strategy, "tests/prelude"]).success();
    }
}

#[test]
fn lists_are_lazy_by_name() {
    let text = "define from n = cons n (from (n + 1))
(take 2 (zipWith (+) (map (* 2) (from 0)) (concat (map (λn.[n]) (filter (< 4) (append (from 1) fail))))), length [fail])";
    assert_eq!(output(text), "pair [5, 8] 1 : list(number) × number");
}

#[test]
fn every_module_loads_alone_and_no_name_comes_twice() {
    assert_eq!(files_below(&root().join("prelude"), "sess").len(), MODULES.len() + IMPLICIT.len());
    let mut names = BTreeSet::new();
    for name in MODULES {
        abstype(&["--no-prelude", "-e", &format!(":load {name}")]).success();
        for (defined, _, comment) in definitions(&module(name)) {
            assert!(names.insert(defined.to_owned()), "`{defined}` is defined twice");
            assert!(!comment.is_empty(), "`{defined}` has no comment for `:info` to show");
        }
    }
}

#[test]
fn a_module_ignores_what_the_user_has_defined_again() {
    let text = "abstype list = 1 with define hd = true end; define append = 0
:load queue
front (enqueue 2 (enqueue 1 emptyQueue))";
    assert_eq!(output(text), "1 : number");
}

#[test]
fn sort_is_stable() {
    let mut random = Rng::with_seed(1);
    for strategy in STRATEGIES {
        let mut trial = Trial::new(strategy, "define less a b = a / 10 < b / 10");
        for length in 0..60 {
            let mut numbers: Vec<u8> = (0..length).map(|_| random.u8(..100)).collect();
            let sorted = trial.value(&format!("sort less {}", list(&numbers)));
            numbers.sort_by_key(|number| number / 10);
            assert_eq!(sorted, list(numbers));
        }
    }
}

/// The module's own text, with one more operation, which can see the representation.
fn with_operation(name: &str, operation: &str) -> String {
    module(name).replacen("\nend\n", &format!("\n{operation}\nend\n"), 1)
}

#[test]
fn a_queue_behaves_as_its_model_and_keeps_its_rear_short() {
    let is_sound = "define isSound q = local r = rep(queue) q in
        length r.front = r.frontSize and length r.rear = r.rearSize and r.rearSize ≤ r.frontSize";
    for strategy in STRATEGIES {
        let mut trial = Trial::new(strategy, &(with_operation("queue", is_sound) + "define q = emptyQueue"));
        let (mut random, mut model) = (Rng::with_seed(2), VecDeque::new());
        for step in 0..300 {
            if model.is_empty() || random.u8(..5) < 3 {
                trial.change("q", &format!("enqueue {step}"));
                model.push_back(step);
            } else {
                assert_eq!(trial.value("front q"), model.pop_front().unwrap().to_string());
                trial.change("q", "dequeue");
            }
            assert_eq!(trial.value("(isSound q, queueToList q)"), format!("pair true {}", list(&model)));
        }
    }
}

const IS_BALANCED: &str = "define isBalanced m =
    local weight t = case t (u.1) (n.n.size + 1) in
    local check t = case t (u.true) (n.
      weight t = weight n.left + weight n.right and check n.left and check n.right
      and weight n.left ≤ 3 * weight n.right and weight n.right ≤ 3 * weight n.left)
    in check (rep(map) m).root";

#[test]
fn a_map_behaves_as_its_model_and_stays_balanced() {
    for strategy in STRATEGIES {
        let mut trial = Trial::new(strategy, &(with_operation("map", IS_BALANCED) + "define m = emptyMap (<)"));
        let (mut random, mut model) = (Rng::with_seed(3), BTreeMap::new());
        for step in 1..500 {
            let key = random.u8(..80);
            let found = trial.value(&format!("fromOption 0 (mapLookup {key} m)"));
            assert_eq!(found, model.get(&key).unwrap_or(&0).to_string());
            // It grows at first, and then shrinks.
            if random.u32(..500) > step {
                trial.change("m", &format!("mapInsert {key} {step}"));
                model.insert(key, step);
            } else {
                trial.change("m", &format!("mapRemove {key}"));
                model.remove(&key);
            }
            let pairs = list(model.iter().map(|(key, value)| format!("pair {key} {value}")));
            let expected = format!("pair true (pair {} {pairs})", model.len());
            assert_eq!(trial.value("(isBalanced m, (mapSize m, mapToList m))"), expected);
        }
    }
}

#[test]
fn a_map_stays_balanced_when_keys_come_and_go_in_order() {
    for order in ["(<)", "(>)"] {
        let mut trial = Trial::new("value", &with_operation("map", IS_BALANCED));
        trial.value(&format!("define full = mapFromList {order} (zip (range 1 5000) (range 1 5000))"));
        trial.value("define rest = foldl (λm k.mapRemove k m) full (range 1 4000)");
        assert_eq!(trial.value("(isBalanced full and isBalanced rest, mapSize rest)"), "pair true 1000");
    }
}

#[test]
fn sets_combine_as_their_models_do() {
    let (mut random, mut trial) = (Rng::with_seed(4), Trial::new("name", ":load set"));
    for _ in 0..50 {
        let [left, right] = ["a", "b"].map(|name| {
            let elements: Vec<u8> = (0..random.u8(..20)).map(|_| random.u8(..12)).collect();
            trial.value(&format!("define {name} = setFromList (<) {}", list(&elements)));
            BTreeSet::from_iter(elements)
        });
        let sets = list([list(&left | &right), list(&left & &right), list(&left - &right)]);
        assert_eq!(trial.value("map setToList [setUnion a b, setIntersection a b, setDifference a b]"), sets);
        assert_eq!(trial.value("setIsSubset a b"), left.is_subset(&right).to_string());
    }
}

#[test]
fn rationals_calculate_exactly() {
    fn lowest(n: i32, d: i32) -> String {
        let divisor = (1..=d.abs()).rfind(|divisor| n % divisor == 0 && d % divisor == 0).unwrap() * d.signum();
        list([n / divisor, d / divisor])
    }
    let mut random = Rng::with_seed(5);
    let mut trial = Trial::new("name", ":load rational\ndefine parts q = [numerator q, denominator q]");
    for _ in 0..100 {
        let [a, b, c, d] = [(); 4].map(|()| random.i32(1..13) * if random.bool() { 1 } else { -1 });
        trial.value(&format!("define p = rational ({a}) ({b}); define q = rational ({c}) ({d})"));
        let results = [(a * d + c * b, b * d), (a * d - c * b, b * d), (a * c, b * d), (a * d, b * c)];
        let found = trial.value("map (λf.parts (f p q)) [rationalAdd, rationalSub, rationalMul, rationalDiv]");
        assert_eq!(found, list(results.map(|(n, d)| lowest(n, d))));
        let difference = (a * d - c * b) * b * d;
        assert_eq!(trial.value("[rationalLess p q, rationalEqual p q]"), list([difference < 0, difference == 0]));
    }
}

/// `UPDATE_EXPECT=1` writes the tables afresh.
#[test]
fn the_manual_has_each_name_with_its_type() {
    const HEADING: &str = "| name | type | meaning |\n|---|---|---|\n";
    let path = root().join("spec/library.md");
    let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let mut sections = page.split(HEADING);
    let mut expected = sections.next().unwrap().to_owned();
    for name in MODULES.into_iter().chain(IMPLICIT) {
        assert!(expected.rsplit("\n## ").next().unwrap().starts_with(&format!("`{name}`")), "no section for {name}");
        let mut session = Session::new();
        session.run(&format!(":load {name}"));
        expected += HEADING;
        for (defined, left, comment) in definitions(&module(name)) {
            let principal = outcome(&session.run(&format!(":type {defined}"))[0]);
            // A first clause has a pattern where the table wants the name of the parameter.
            let left = left.replace("[]", "l");
            expected += &format!("| `{left}` | `{principal}` | {comment} |\n");
        }
        expected.extend(sections.next().unwrap().split_inclusive('\n').skip_while(|line| line.starts_with('|')));
    }
    expect_file![path].assert_eq(&expected);
}
