//! Files as people save and paste them give the same results as clean ones.

pub mod support;

use std::fs;

use support::{Run, abstype_in, error, output};

const SESSION: &str = "-- A año of 360 days.
define año n =
  n × 360
  + 0
if ¬(año 2 = 720)
then {días = 0}·días
else año 1
(1 + ] 2)
";

const DERIVATION: &str = ":dialect lambda-bn
-- ¿Está bien?
|- \\ñ:bool.ñ : bool -> bool   by T-ABS
  ñ:bool |- ñ : bool          by T-VAR

|- true : nat   by T-TRUE
";

const RULES: &str = r#"// Another name for `isZero`, ¿no?
(
    version: 1,
    dialect: "lambda-bn",
    terms: ["año(M)"],
    rules: [
        (name: "T-AÑO", premises: ["G |- M : nat"], conclusion: "G |- año(M) : bool"),
        (name: "E-AÑO", conclusion: "año(M) -> isZero(M)"),
    ],
)
"#;

fn run_on(arguments: &[&str], name: &str, bytes: &[u8]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    abstype_in(folder.path(), &[arguments, &[name]].concat(), "")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// `text`, which Latin-1 must cover, as editors and word processors save it.
fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE with no mark", utf16(text, u16::to_be_bytes)),
        ("Latin-1", text.chars().map(|character| u8::try_from(character).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("a DOS end of file", format!("{text}\x1A").into()),
        ("tabs", text.replace("\n  ", "\n\t").into()),
        ("no last newline", text.trim_end().into()),
        ("spaces at the ends of lines", text.replace('\n', "  \n").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        ("zero-width spaces", text.replace(' ', "\u{200B} ").replace('ñ', "\u{200D}ñ").into()),
        ("decomposed accents", text.replacen('ñ', "n\u{303}", 2).replacen('í', "i\u{301}", 1).into()),
    ]
}

#[track_caller]
fn assert_variants_agree(arguments: &[&str], name: &str, text: &str) -> Run {
    let clean = run_on(arguments, name, text.as_bytes());
    for (variant, bytes) in variants(text) {
        let run = run_on(arguments, name, &bytes);
        assert_eq!((run.status, &run.stdout), (clean.status, &clean.stdout), "{variant}\n{}", run.stderr);
    }
    clean
}

#[test]
fn sessions_in_every_encoding() {
    let records = assert_variants_agree(&["run", "--json"], "a.sess", SESSION).records();
    assert_eq!(records[1]["output"], "360 : number");
    assert_eq!((records[2]["error"]["line"].as_u64(), records[2]["error"]["column"].as_u64()), (Some(8), Some(6)));
}

#[test]
fn derivations_in_every_encoding() {
    let records = assert_variants_agree(&["check", "--json"], "a.deriv", DERIVATION).records();
    let lines = |record: &serde_json::Value| -> Vec<u64> {
        record["faults"].as_array().unwrap().iter().map(|fault| fault["line"].as_u64().unwrap()).collect()
    };
    assert_eq!(records.iter().map(lines).collect::<Vec<_>>(), [vec![], vec![6]]);
}

#[test]
fn rule_files_in_every_encoding() {
    let arguments = ["--engine", "steps", "-e", "año(zero)", "--extend"];
    assert_eq!(assert_variants_agree(&arguments, "a.ron", RULES).success(), "true : bool\n");
}

#[test]
fn standard_input_and_loaded_files_are_read_alike() {
    let text = "define año = 6 × 7\naño\n";
    for (variant, bytes) in variants(text) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.sess"), &bytes).unwrap();
        for run in [abstype_in(folder.path(), &[], &bytes), abstype_in(folder.path(), &["-e", ":load a.sess; año"], "")]
        {
            assert!(run.success().ends_with("42 : number\n"), "{variant}");
        }
    }
}

#[test]
fn windows_1252_has_signs_that_latin_1_lacks() {
    assert_eq!(run_on(&["run"], "a.sess", b"(\\x\x92.x\x92 \x96 1) 3 -- \x80\x85").success(), "2 : number\n");
}

#[test]
fn look_alikes_from_a_pdf() {
    assert_eq!(output("(𝜆𝑥′.𝑥′ ∗ 3 − 1) 2"), "5 : number");
    assert_eq!(output("deﬁne ﬂip x = ¬x\nflip (1 \u{338}= 1 ∨ 1 =\u{338} 1)"), "true : bool");
    assert_eq!(output("｛ａ ＝ 𝜎s.１｝＃a"), "1 : number");
    assert_eq!(output(":dialect applicative\n\u{2329}1, \u{3008}2, 3\u{3009}\u{232A}.1"), "⟨2, 3⟩");
    assert_eq!(output(":dialect pcf\n(𝜇f.λn∶nat.ifz n then 7 else f (n − 1)) 2"), "7 : nat");
}

#[test]
fn a_file_that_cannot_be_read_one_way_is_refused_with_the_cause() {
    let cases: [(&[u8], &str); 7] = [
        (b"1 -- \xCE\xBB\n2 -- \xF1\n", "mixes UTF-8 with another encoding, first on line 2"),
        (b"\xFF\xFE1\x00+", "looks like UTF-16 but is damaged"),
        (b"\xFF\xFE\x00\x001\x00\x00\x00", "is UTF-32"),
        (b"%PDF-1.7\n", "is a PDF"),
        (b"PK\x03\x04\x14\x00", "an office document"),
        (b"{\\rtf1\\ansi 1 + 2}", "rich text"),
        (b"\x7FELF\x02\x01\x01\x00\xB7 and so on", "is not text"),
    ];
    for (bytes, cause) in cases {
        let run = run_on(&["run"], "a.sess", bytes);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{cause}: {run:?}");
    }
}

#[test]
fn an_empty_file_is_an_empty_session() {
    for bytes in [&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\n\n-- nothing\n"] {
        assert_eq!(run_on(&["run"], "a.sess", bytes).success(), "");
    }
}

#[test]
fn columns_count_as_a_terminal_does() {
    // Each kanji takes two columns, and the accent on `q` takes none.
    for (text, column) in [("λ日本.日本 + y", 14), ("λq\u{301}.q\u{301} + y", 8), ("λe\u{301}.é + y", 8)] {
        let error = error(text);
        assert_eq!(error.column(), column, "{text}");
        let drawn = error.to_string();
        assert!(drawn.contains(&format!(":1:{column}\n")), "{drawn}");
        assert!(drawn.contains(&format!("  | {}^ not defined here", " ".repeat(column - 1))), "{drawn}");
    }
}

#[test]
fn an_error_on_a_very_long_line_shows_a_part_of_it() {
    let error = error(&format!("{}y{}", "1 + ".repeat(5_000), " + 1".repeat(5_000)));
    assert_eq!(error.column(), 20_001);
    assert!(error.to_string().contains(":1:20001\n") && error.to_string().len() < 1_000, "{error}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "1 + \x1B[2J\x07\ny -- \x1B]0;title\x07 \u{9B}31m \u{202E}\n:load \x1B[31m\n:\x08help\n\
                -- \x1B[1m\ndefine a 1\n:info a\n:engine \x1B[0m\n";
    let run = run_on(&["run"], "a.sess", text.as_bytes());
    let shown = run.stdout + &run.stderr;
    assert!(shown.contains('␛'), "{shown}");
    assert!(!shown.contains(|sign: char| (sign.is_control() && sign != '\n') || sign == '\u{202E}'), "{shown:?}");
    let missing = abstype_in(support::root(), &["run", "\x1B[31m.sess"], "").stderr;
    assert!(missing.contains("␛[31m.sess") && !missing.contains('\x1B'), "{missing:?}");
}

#[test]
fn a_protected_file_is_not_replaced() {
    let folder = support::folder_with(&[("kept.txt", "mine")]);
    let path = folder.path().join("kept.txt");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let run = abstype_in(folder.path(), &["--output", "kept.txt", "-e", "1"], "");
    assert!(run.status != Some(0) && run.stderr.contains("permission denied"), "{run:?}");
    assert_eq!(fs::read_to_string(&path).unwrap(), "mine");
}
