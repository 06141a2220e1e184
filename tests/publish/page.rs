//! The HTML page, by mouse and by keyboard.

use super::browser::Browser;
use crate::{AWKWARD, FACT, PCF_FACT, published};

const SUM: &str = ":derive eval (λx.+ x x) (* 2 3)";

fn page(session: &str) -> Browser {
    Browser::open(&published("html", session))
}

fn focused(browser: &mut Browser) -> String {
    browser.eval("document.activeElement.dataset.node ?? ''").as_str().unwrap().to_owned()
}

/// Whether the focused node lies in the part of its window that is scrolled into sight.
fn focus_is_in_sight(browser: &mut Browser) -> bool {
    let script = "{ const [node, window] = [document.activeElement, document.querySelector('.window')]
            .map((element) => element.getBoundingClientRect());
        return node.right > window.left && node.left < window.right && node.top >= window.top && node.top < window.bottom; }";
    browser.eval(script) == true
}

#[test]
#[ignore = "needs Chromium"]
fn clicks_fold_and_unfold() {
    let mut browser = page(SUM);
    browser.click("[data-action=unfoldAll]");
    assert_eq!(browser.count(".node"), 9);
    browser.click("[data-node='2']");
    assert_eq!((browser.count(".node"), browser.text("[aria-expanded=false] .more")), (3, "+6".to_owned()));
    browser.click("[data-node='2'] .more");
    assert_eq!(browser.count(".node"), 9);
    browser.click("[data-action=foldAll]");
    assert_eq!(browser.count(".node"), 1);
}

#[test]
#[ignore = "needs Chromium"]
fn a_small_tree_opens_whole_and_a_large_one_as_its_calls() {
    let mut browser = page(SUM);
    assert_eq!((browser.count(".node"), browser.count(".outline")), (9, 0));
    for session in [FACT, &format!(":detail calls\n{FACT}")] {
        let mut browser = page(session);
        assert_eq!((browser.count(".outline .node"), browser.count(".call")), (4, 4));
        browser.click("[data-node='1']");
        assert_eq!(browser.text(".opened .opener"), "Application");
        assert_eq!(browser.count(".call"), 4);
        assert!(browser.text(".canvas").contains("If-False"));
        browser.press("Enter");
        assert_eq!(browser.count(".node"), 4);
        browser.press(" ");
        assert_eq!(browser.count(".node"), 2);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn hovering_shows_the_rule() {
    let mut browser = page(SUM);
    browser.hover("[data-node='2']");
    assert_eq!(browser.text(".inspector figcaption"), "Arithmetic");
    assert_eq!(browser.count(".node.premise"), 2);
    browser.hover("[data-node='0']");
    assert!(browser.text(".inspector figure").contains("[e/x]f"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_keyboard_reaches_everything() {
    let mut browser = page(SUM);
    for _ in 0..10 {
        if focused(&mut browser).is_empty() {
            browser.press("Tab");
        }
    }
    assert_eq!(focused(&mut browser), "0");
    browser.press("Enter");
    assert_eq!(browser.count(".node"), 1);
    for (key, node) in
        [("ArrowUp", "1"), ("ArrowRight", "2"), ("ArrowUp", "3"), ("ArrowRight", "6"), ("ArrowDown", "2")]
    {
        browser.press(key);
        assert_eq!(focused(&mut browser), node, "{key}");
    }
    assert_eq!(browser.text(".inspector figcaption"), "Arithmetic");
    browser.press("Home");
    browser.press("*");
    assert_eq!(browser.count(".node"), 9);
}

#[test]
#[ignore = "needs Chromium"]
fn nothing_overlaps_and_each_judgment_fits_its_place() {
    for session in [FACT, PCF_FACT] {
        let mut browser = page(session);
        browser.click("[data-action=switchLevel]");
        browser.click("[data-action=switchForm]");
        browser.click("[data-action=unfoldAll]");
        let clashes = "{
            const box = (element) => { const range = new Range(); range.selectNodeContents(element);
                return range.getBoundingClientRect(); };
            const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
            const texts = [...document.querySelectorAll('.node > .formula')];
            const labels = [...document.querySelectorAll('.bar, .bar .name')].map((part) => part.getBoundingClientRect());
            return [texts.map(box), labels].flatMap((boxes) => boxes.filter((a) => boxes.some((b) => a !== b && meet(a, b))))
                .length + texts.filter((text) => box(text).width > text.getBoundingClientRect().width).length; }";
        assert!(browser.count(".node") > 25);
        assert_eq!(browser.eval(clashes), 0);
        let last =
            "{ const node = [...document.querySelectorAll('.node')].at(-1); node.scrollIntoView({inline: 'center'});
            const {x, y, width, height} = node.getBoundingClientRect();
            return node.contains(document.elementFromPoint(x + width / 2, y + height / 2)); }";
        assert_eq!(browser.eval(last), true);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_fault_is_shown_in_place() {
    let mut browser = Browser::open(&crate::run("html", ":types off\n:derive eval + 1 (fst (if 0 1 2))").stdout);
    assert_eq!(browser.count(".node.fault"), 1);
    browser.click("[data-action=foldAll]");
    assert_eq!(browser.count(".holds-fault[aria-expanded=false]"), 1);
    browser.click("button.fault");
    assert_eq!(browser.eval("document.activeElement.matches('.node.fault')"), true);
    assert!(browser.text(".inspector .reason").len() > 10);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_follows_the_theme_until_told_otherwise() {
    let mut browser = page(SUM);
    let paper = |browser: &mut Browser| browser.eval("getComputedStyle(document.body).backgroundColor");
    browser.prefer("light");
    let light = paper(&mut browser);
    browser.prefer("dark");
    assert_ne!(paper(&mut browser), light);
    browser.click("#theme");
    assert_eq!(paper(&mut browser), light);
}

#[test]
#[ignore = "needs Chromium"]
fn thirty_thousand_nodes_unfold_with_few_elements() {
    let term = "(µf.λd.λk.ifz d then k else f (d - 1) (k + k) + f (d - 1) (k + k + 1)) 10 1";
    let mut browser = page(&format!(":dialect pcf\n:engine env\n:derive eval {term}"));
    assert!(browser.text(".size").starts_with("32,746 judgments"));
    browser.click("[data-action=switchForm]");
    browser.click("[data-node='0']");
    assert!(focus_is_in_sight(&mut browser));
    browser.press("*");
    assert_eq!(browser.count(".outline"), 1);
    let in_outline = ["ArrowDown", "ArrowDown", "ArrowLeft", "ArrowRight", "o"];
    for key in
        in_outline.into_iter().chain(["ArrowRight", "ArrowRight", "ArrowUp", "ArrowRight", "ArrowUp", "-", "Home"])
    {
        browser.press(key);
        assert!(focus_is_in_sight(&mut browser), "{key}");
        assert!(browser.count(".node") < 1_000);
    }
    assert_eq!(browser.count("[aria-expanded=false]"), 0);
}

#[test]
#[ignore = "needs Chromium"]
fn the_end_of_a_very_deep_tree_can_be_reached() {
    let mut browser = page(":dialect pcf\n:derive eval (µf.λn.ifz n then 0 else f (n - 1)) 3000");
    browser.click("[data-action=unfoldAll]");
    browser.eval("{ const window = document.querySelector('.window'); window.scrollTo(1e9, 1e9); }");
    let deepest = "Math.max(...[...document.querySelectorAll('.node')].map((node) => node.ariaLevel))";
    assert!(browser.eval(deepest).as_u64().unwrap() > 6_000);
}

#[test]
#[ignore = "needs Chromium"]
fn other_documents_and_awkward_names_are_shown_as_text() {
    let mut browser =
        page(&format!("{AWKWARD}\n:dialect pcf\n:steps (λx.x + 1) 2\n:states 1 + 2\n:graph (1 + 2) + (3 + 4)\n:rules"));
    assert!(browser.text("h2").contains("año_1"));
    assert_eq!(browser.text(".sequence tr:last-child .formula").trim(), "3");
    for selector in [".sequence mark", ".grid th", "svg .term", ".rules figure .variable"] {
        assert!(browser.count(selector) > 0, "{selector}");
    }
}
