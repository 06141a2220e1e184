//! Language files. Their sessions in `tests/cases/languages` run with the other cases.

pub mod support;

use std::fs;
use std::path::Path;

use abstype::{Code, MemoryHost, Reply, Session};
use expect_test::expect_file;
use support::{abstype, abstype_in, files_below, folder_with, outcome, root};

const STLC: &str = include_str!("cases/languages/stlc.lang");
const DIALECTS: [&str; 6] = ["abstype", "applicative", "lambda", "lambda-bn", "lambda-bool", "pcf"];

fn session_with(files: &[(&str, &str)]) -> Session {
    let host = MemoryHost::new();
    files.iter().for_each(|(name, text)| host.insert(*name, *text));
    Session::with_host(host)
}

fn outcomes(replies: Vec<Reply>) -> Vec<String> {
    replies.iter().map(outcome).filter(|outcome| !outcome.is_empty()).collect()
}

/// Those of the messages, in a session that starts in the language.
#[track_caller]
fn run(language: &str, messages: &str) -> Vec<String> {
    let mut session = session_with(&[("own.lang", language)]);
    let started = session.run(":dialect own.lang").remove(0);
    assert!(started.error().is_none(), "{}", started.error().unwrap());
    outcomes(session.run(messages))
}

fn check(language: &str, derivations: &str) -> Vec<String> {
    let replies = session_with(&[("own.lang", language)]).check(&format!(":dialect own.lang\n{derivations}"));
    replies.iter().map(|reply| reply.error().map_or(reply.output(), |error| error.message()).to_owned()).collect()
}

#[test]
fn faults_and_slips_read_as_recorded() {
    let report = |case: &str| {
        let (title, text) = case.split_once('\n').unwrap();
        let reply = session_with(&[("own.lang", text)]).run(":dialect own.lang").remove(0);
        let said = reply.error().map_or(reply.output().to_owned(), ToString::to_string);
        assert!(!said.is_empty(), "nothing is said of {title}");
        format!("==== {title}\n{said}\n\n")
    };
    let reports: Vec<String> = include_str!("languages/faults.txt").split("==== ").skip(1).map(report).collect();
    assert!(reports.len() >= 20);
    expect_file!["languages/faults-said.txt"].assert_eq(&reports.concat());
}

#[test]
fn a_file_of_version_1_opens() {
    let messages = "(λx:nat.⟨x, x + 1⟩) 2; {a = 1, b = 2}.b; :derive size(⟨1, ⟨2, 3⟩⟩) is ?";
    let said = run(include_str!("languages/version-1.lang"), messages);
    assert_eq!(said[..2], ["⟨2, 3⟩ : nat × nat", "2 : nat"]);
    assert!(said[2].contains("size(⟨1, ⟨2, 3⟩⟩) is 3"), "{}", said[2]);
}

#[track_caller]
fn listing_reads_back(name: &str) {
    for flags in [&[][..], &["--ascii"]] {
        let listing = abstype(&[&["rules", "--dialect", name], flags].concat()).success();
        let folder = folder_with(&[("listed.lang", &listing)]);
        assert_eq!(
            abstype_in(folder.path(), &[&["rules", "listed.lang"], flags].concat(), "").success(),
            listing,
            "{name}"
        );
    }
}

#[test]
fn the_rules_of_a_dialect_read_back() {
    DIALECTS.into_iter().for_each(listing_reads_back);
}

#[test]
fn the_rules_of_a_file_read_back() {
    let files =
        ["tests/cases/languages", "sessions/extensions"].map(|folder| files_below(&root().join(folder), "lang"));
    files.concat().iter().for_each(|file| listing_reads_back(file.to_str().unwrap()));
}

#[test]
fn a_ron_file_prints_as_a_language_file_that_means_the_same() {
    let files = files_below(&root().join("tests/extend/ron"), "ron");
    assert!(!files.is_empty());
    for file in files {
        let (printed, name) =
            (abstype(&["rules", file.to_str().unwrap()]).success(), file.file_name().unwrap().to_str().unwrap());
        let session = fs::read_to_string(file.with_extension("sess")).unwrap().replace(name, "printed.lang");
        abstype_in(folder_with(&[("printed.lang", &printed), ("it.sess", &session)]).path(), &["test", "it.sess"], "")
            .success();
    }
}

#[test]
fn what_is_derived_is_accepted_in_every_form() {
    for session in files_below(&root().join("tests/cases/languages"), "sess") {
        let text = fs::read_to_string(&session).unwrap();
        let lines: Vec<&str> = text.lines().collect();
        let succeeds = |at: &usize| {
            !lines.get(at + 1).is_some_and(|next| next.starts_with("--> error") || next.starts_with("--> diverges"))
        };
        let is_wanted = |line: &&str| {
            [":dialect", ":extend", ":derive", ":steps", "define"].iter().any(|word| line.starts_with(word))
        };
        let messages: Vec<&str> = (0..lines.len()).filter(succeeds).map(|at| lines[at]).filter(is_wanted).collect();
        let (folder, written) = (session.parent().unwrap(), tempfile::tempdir().unwrap());
        for format in ["outline", "tree", "ron"] {
            let path = written.path().join("all.deriv");
            abstype_in(folder, &["--format", format, "-o", path.to_str().unwrap(), "-e", &messages.join("\n")], "")
                .success();
            abstype(&["check", path.to_str().unwrap()]).success();
        }
    }
}

#[test]
fn the_checker_takes_renamed_binders_and_checks_stated_conditions() {
    let abstraction = |premise| format!("⊢ λx:bool.x : bool → bool   by T-Abs\n  {premise}");
    assert_eq!(check(STLC, &abstraction("y:bool ⊢ y : bool   by T-Var\n    y:bool ∈ Γ")), ["correct"]);
    assert_eq!(check(STLC, &abstraction("x:bool ⊢ x : bool\n    z:bool ∈ Γ")), ["this condition does not hold"]);
    assert_eq!(
        check(STLC, "y:bool ⊢ x : bool   by T-Var"),
        ["T-Var needs `x:τ ∈ Γ`, which does not hold where x is `x`, τ is `bool` and Γ is `y:bool`"]
    );
    assert_eq!(
        check(STLC, "a:bool, b:bool ⊢ λc:bool.a : bool → bool\n  c:bool, b:bool, a:bool ⊢ a : bool"),
        ["correct"]
    );
    assert_eq!(check(STLC, "(λx:bool.x) true → false   by Beta"), ["Beta gives `true` here, not `false`"]);
}

#[test]
fn an_instance_may_not_capture() {
    let logic = "syntax\n x, y : name\n A ::= x < y | ∀x.A binds x in A | ∃x.A binds x in A\njudgment A true\n\n\
        ∀x.A true\n--- All\nA[y/x] true\n\n--- Endless\n∀x.∃y.x < y true\n";
    let by_all = |conclusion| check(logic, &format!("{conclusion} true   by All\n  ∀x.∃y.x < y true"));
    assert_eq!(by_all("∃y.z < y"), ["correct"]);
    assert_ne!(by_all("∃y.y < y"), ["correct"]);
}

#[test]
fn an_exercise_is_made_and_graded() {
    let folder = folder_with(&[("stlc.lang", STLC)]);
    let derive = |flags: &[&str]| {
        abstype_in(
            folder.path(),
            &[&["derive", "--dialect", "stlc.lang", "-e", "⊢ (λx:bool.x) true : ?"], flags].concat(),
            "",
        )
        .success()
    };
    derive(&["--holes", "2", "-o", "task.deriv"]);
    derive(&["-o", "answer.deriv"]);
    let grade = |file| abstype_in(folder.path(), &["check", "--against", "task.deriv", file], "").status;
    assert_eq!([grade("answer.deriv"), grade("task.deriv")], [Some(0), Some(1)]);
}

#[test]
fn a_language_is_extended_in_a_running_session() {
    let unit = "extends stlc\nsyntax\n τ ::= … | unit\n e ::= … | ()\n v ::= … | ()\n\n--- T-Unit\nΓ ⊢ () : unit\n";
    let mut session =
        session_with(&[("stlc.lang", STLC), ("unit.lang", unit), ("bad.lang", "extends stlc\n\n--- R\nnonsense\n")]);
    let said =
        outcomes(session.run(":dialect stlc; define k = λx:bool.x; :extend bad; :extend unit; (λu:unit.k true) ()"));
    assert_eq!(said, ["k defined", "error[syntax]", "unit.lang adds 1 rule", "true : bool"]);
}

#[test]
fn a_dialect_is_restated_for_a_file_that_needs_a_new_judgment() {
    let many = "extends lambda-bn\njudgment M ↠ N\n\n--- Refl\nM ↠ M\n\nM → N    N ↠ P\n--- Step\nM ↠ P\n";
    let said = run(many, "isZero(pred(succ(zero))); :all pred(succ(zero)) ↠ ?");
    assert_eq!(said, ["true : bool", "pred(succ(zero)) ↠ pred(succ(zero))\npred(succ(zero)) ↠ zero"]);
}

#[test]
fn ron_files_get_second_answers_subscripts_and_typing_premises() {
    let extended = |name: &str, messages: &str| {
        let text = fs::read_to_string(root().join(Path::new("tests/extend").join(name))).unwrap();
        outcomes(session_with(&[("own.ron", &text)]).run(&format!(":dialect lambda-bn; :extend own.ron; {messages}")))
    };
    assert_eq!(
        extended("overload.ron", ":type if true then pick else zero; :all ⊢ pick : ?")[1..],
        ["nat", "⊢ pick : bool\n⊢ pick : nat"]
    );
    assert_eq!(extended("subscript.ron", "hollow_nat")[1], "hollow_nat : Box(nat)");
    assert_eq!(extended("typed-premise.ron", "lift(λn:nat.isZero(n), nothing(nat))")[1], "nothing(bool) : Opt(bool)");
    assert!(extended("repeated-value.ron", "")[0].contains("`V` comes twice"));
}

#[test]
fn endless_rules_and_explosive_grammars_end() {
    let growing = "syntax\n n ::= Z | S(n)\njudgment n ok\njudgment n1 < n2\n\nS(n) ok\n--- Up\nn ok\n\n\
        n1 < n2    n2 < n3\n--- Trans\nn1 < n3\n\n--- Next\nn < S(n)\n";
    assert_eq!(run(growing, ":fuel 20000; :derive Z ok; :derive S(Z) < Z; :all Z < ?"), ["error[limit]"; 3]);
    let mut session = session_with(&[("own.lang", "syntax\n e ::= 0 | e1 e2 | e1 e2 e3\njudgment e ok\n")]);
    let reply = session.run(&format!(":dialect own.lang; :derive {}ok", "0 ".repeat(3_000))).remove(1);
    assert_eq!(reply.error().map(|error| error.code()), Some(Code::Limit));
}

#[test]
fn long_and_deep_terms_are_read_run_and_printed() {
    let nested = format!("{}true{}", "(λx:bool.x) (".repeat(300), ")".repeat(300));
    assert_eq!(
        run(STLC, &format!("{nested}; :type {}true", "if true then true else ".repeat(5_000))),
        ["true : bool", "bool"]
    );
}

/// Mostly of the type with this name, in a notation that the dialect and its restatement share.
fn term(wanted: &str, size: usize, scope: &[(String, String)], rng: &mut fastrand::Rng) -> String {
    let types = ["bool", "nat", "nat → nat", "nat → bool"];
    let (other, wanted) = (types[rng.usize(..4)], if rng.usize(..40) == 0 { types[rng.usize(..4)] } else { wanted });
    let name = ["x", "y", "z"][rng.usize(..3)];
    let with = |its_type: &str| {
        scope
            .iter()
            .filter(|(own, _)| own != name)
            .cloned()
            .chain([(name.to_owned(), its_type.to_owned())])
            .collect::<Vec<_>>()
    };
    let variable = rng.choice(scope.iter().filter(|(_, own)| own == wanted).collect::<Vec<_>>());
    let choice = if size == 0 { rng.usize(..2) } else { rng.usize(..12) };
    let mut part = |its_type: &str, scope: &[_]| format!("({})", term(its_type, size / 2, scope, rng));
    match (choice, variable, wanted.split_once(" → ")) {
        (0, Some((variable, _)), _) => variable.clone(),
        (2 | 3, ..) => format!("if {} then {} else {}", part("bool", scope), part(wanted, scope), part(wanted, scope)),
        (4..=6, ..) => format!("(λ{name}:{other}.{}) {}", part(wanted, &with(other)), part(other, scope)),
        (7, ..) => format!("μ{name}:{wanted}.{}", part(wanted, &with(wanted))),
        (8, _, None) => format!("{} {}", part(&format!("nat → {wanted}"), scope), part("nat", scope)),
        (.., Some((from, to))) => format!("λ{name}:{from}.{}", part(to, &with(from))),
        (0 | 1, ..) if wanted == "nat" => ["zero", "succ(zero)"][choice].to_owned(),
        (0 | 1, ..) => ["true", "false"][choice].to_owned(),
        _ if wanted == "nat" => format!("{}{}", ["succ", "pred"][choice % 2], part("nat", scope)),
        _ => format!("isZero{}", part("nat", scope)),
    }
}

#[test]
fn the_restated_dialect_agrees_in_types_steps_and_rule_names() {
    let rng = &mut fastrand::Rng::with_seed(7);
    let terms: Vec<String> =
        (0..3_000).map(|round| term(["bool", "nat", "nat → nat"][round % 3], 1 + round % 14, &[], rng)).collect();
    let messages: String = terms.iter().map(|term| format!(":derive type {term}\n:steps {term}\n")).collect();
    let [own, restated] = ["lambda-bn", "restated/lambda-bn"]
        .map(|name| abstype_in(root(), &["--json", "--shown", "25", "--dialect", name], &messages).records());
    assert_eq!([own.len(), restated.len()], [2 * terms.len(); 2]);
    let plain = |text: &serde_json::Value| {
        let numeral = |next: char| next.to_digit(10).map(|count| "succ".repeat(count as usize) + "zero");
        text.as_str()
            .unwrap()
            .replace('μ', "µ")
            .chars()
            .filter(|next| !"() ".contains(*next))
            .map(|next| numeral(next).unwrap_or(next.into()))
            .collect::<String>()
    };
    let (mut typed, mut steps) = (0, 0);
    for (term, (own, restated)) in terms.iter().zip(own.chunks(2).zip(restated.chunks(2))) {
        let typing = |record: &serde_json::Value| {
            record["error"].is_null().then(|| {
                let nodes = record["derivation"].as_array().unwrap();
                (plain(&nodes[0]["judgment"]), nodes.iter().map(|node| node["rule"].clone()).collect::<Vec<_>>())
            })
        };
        let sequence = |record: &serde_json::Value| {
            let steps =
                record["steps"].as_array().unwrap().iter().map(|step| (plain(&step["term"]), step["rules"].clone()));
            (steps.collect::<Vec<_>>(), record["error"].is_null())
        };
        assert_eq!(typing(&own[0]), typing(&restated[0]), "{term}");
        assert_eq!(sequence(&own[1]), sequence(&restated[1]), "{term}");
        (typed, steps) = (typed + usize::from(typing(&own[0]).is_some()), steps + sequence(&own[1]).0.len() - 1);
    }
    assert!(typed > 2_000 && typed < terms.len() && steps > 5_000, "{typed} typed, {steps} steps");
}

/// With no derivation wanted, rules run from plans. With one, the search runs them.
#[test]
fn answers_are_the_same_with_and_without_a_derivation() {
    let language = "syntax
  x : name
  n : number
  e ::= n | x | e1 + e2 | e1 or e2 | up e | half e | g e
  s ::= ∅ | s, x = n     unordered

precedence
  left   e1 + e2 | e1 or e2

judgment s |- e => n

  ----------- Num
  s |- n => n

  s(x) = n
  ----------- Var
  s |- x => n

  s |- e1 => n1    s |- e2 => n2    n = n1 + n2
  --------------------------------------------- Add
  s |- e1 + e2 => n

  s |- e1 => n
  ------------------ Left
  s |- e1 or e2 => n

  s |- e2 => n
  ------------------ Right
  s |- e1 or e2 => n

  s |- up (e + 1) => n
  -------------------- Further
  s |- up e => n

  s |- e => n
  -------------- Here
  s |- up e => n

  s |- e => n    n = n1 + n1    n1 = 2
  ------------------------------------ Half
  s |- half e => n1

  s |- g e => n
  ------------- Again
  s |- g e => n
";
    for (term, answers) in [
        ("x + 1", &["2"][..]),
        ("y or x + 1", &["2"]),
        ("(x or 1) + (1 or 1)", &["2"]),
        ("(x or 2) + 10", &["11", "12"]),
        ("half (3 or 4)", &["2"]),
    ] {
        let all = run(language, &format!(":all x = 1 |- {term} => ?")).concat();
        assert_eq!(all.lines().filter_map(|line| line.rsplit(' ').next()).collect::<Vec<_>>(), answers, "{term}");
        let derived = run(language, &format!(":derive x = 1 |- {term} => ?")).concat();
        assert!(derived.contains(all.lines().next().unwrap()), "{term}: {derived}");
    }
    assert!(run(language, "x = 1 |- up 5 => ?")[0].ends_with(" 5"));
    assert_eq!(run(language, "x = 1 |- y => ?\nx = 1 |- g 1 => ?"), ["error[stuck]", "error[limit]"]);
}

#[test]
fn a_loop_of_a_language_takes_constant_space() {
    let messages = ":fuel off\n:memory 1M\n<while 1 <= i do t := t + i; i := i - 1 od, [i = 50000, t = 0]> => ?";
    assert!(run(include_str!("cases/languages/while.lang"), messages)[0].ends_with("[i = 0, t = 1250025000]"));
}

const STORE: &str = include_str!("languages/store.lang");

#[test]
fn big_and_small_steps_may_share_their_configuration() {
    let said = run(STORE, ":format outline\n:steps ⟨!ref 1, ∅⟩\n!ref 1");
    assert_eq!(said[1], "1 : int");
    for sequence in [&said[0], "!ref 1\n→ ⟨!@a, @a ↦ 1⟩\n→ ⟨1, @a ↦ 1⟩", "!ref 1\n→* ⟨1, @b ↦ 1⟩"]
    {
        assert!(check(STORE, sequence).concat().starts_with("correct"), "{sequence}");
    }
    assert!(!check(STORE, "⟨ref 2, @a ↦ 1⟩\n→ ⟨@a, @a ↦ 2⟩").concat().starts_with("correct"));
}

#[test]
fn the_store_of_a_big_step_counts_in_the_tests() {
    let faulty = STORE.replace("⟨v, s2[l ↦ v]⟩", "⟨v, s2⟩");
    let folder = folder_with(&[("sound.lang", STORE), ("faulty.lang", &faulty)]);
    let tested = |name| abstype_in(folder.path(), &["rules", "--test", "--count", "200", name], "");
    assert!(!tested("sound.lang").success().contains("FAILS"));
    assert!(tested("faulty.lang").stdout.contains("`ref 0 := 1` comes to `⟨1, @l1 ↦ 1⟩` by small steps"));
}
