import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "node:test";
import { downloaded, open, PAGE, PROGRAM, press, ROOT, replaceText, shows } from "./browser.mjs";

const linkTo = (text) => `${PAGE}#text=${encodeURIComponent(text)}`;
// Random numbers are as wide as an address, so the page draws other cases from the same seed.
const uncounted = ([line, output, code]) => [line, output?.replace(/[\d,]+ random cases/, "random cases"), code];

test("the cases give the program's answers", async () => {
  const page = await open();
  const folder = process.env.CASES ?? join(ROOT, "tests/cases");
  let [messages, beyond] = [0, 0];
  for (const name of readdirSync(folder, { recursive: true }).filter((own) => own.endsWith(".sess"))) {
    const path = join(folder, name);
    const beside = readdirSync(dirname(path), { recursive: true }).filter((own) => /\.(lang|ron|sess)$/.test(own));
    const files = Object.fromEntries(beside.map((own) => [own, readFileSync(join(dirname(path), own), "utf8")]));
    const run = async (text, files) => {
      const replies = [];
      abstype.files = () => files;
      await abstype
        .ask(
          "run",
          { text },
          { onReply: (reply) => replies.push([reply.line, reply.output, reply.faults[0]?.code ?? null]) },
        )
        .catch(() => {});
      return replies;
    };
    const text = readFileSync(path, "utf8");
    const found = await page.evaluate(run, text, files);
    const native = spawnSync(PROGRAM, ["--json", "--timeout", "10", "-e", text], {
      cwd: dirname(path),
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
    const wanted = native.stdout.trim().split("\n").map(JSON.parse);
    assert.equal(found.length, wanted.length, name);
    for (const [at, { line, output, error }] of wanted.entries()) {
      messages += 1;
      if (found[at][2] === "limit" && error?.code !== "limit") beyond += 1;
      else if (error?.code !== "limit")
        assert.deepEqual(uncounted(found[at]), uncounted([line, output, error?.code ?? null]), name);
    }
  }
  console.log(`${messages} messages, ${beyond} beyond the page's limits`);
  assert.ok(messages > 300 && beyond * 200 < messages);
});

test("results and errors appear as one types, and work survives a reload", async () => {
  const page = await open();
  await shows(page, ".result", "81 : number");
  await replaceText(page, " ");
  await page.keyboard.press("Backspace");
  await page.keyboard.type(":type x:bool |- \\lambda y.x\nlenght [1]");
  await shows(page, ".cm-line", "x:bool ⊢ λy.x");
  await shows(page, ".result", "X → bool");
  await shows(page, ".hint", "did you mean length");
  await shows(page, ".cm-lintRange-error", "lenght");
  await page.reload();
  await shows(page, ".result", "X → bool");
});

test("a link runs its text as text, and leaves saved work alone", async () => {
  const page = await open();
  await replaceText(page, "6 * 7");
  await shows(page, ".result", "42");
  await page.goto("about:blank");
  await page.goto(linkTo('"<img src=x onerror=alert(1)>" <script>'));
  await shows(page, ".cm-line", "<img src=x");
  assert.equal(await page.$("img[src=x]"), null);
  await replaceText(page, "1 + 1");
  await shows(page, ".result", "2 : number");
  await Promise.all([page.waitForNavigation(), press(page, "Back to my work")]);
  await page.waitForFunction(() => !document.querySelector(".notice")).catch(() => {});
  await shows(page, ".result", "42");
});

test("a long session goes into a compressed link", async () => {
  const page = await open();
  await replaceText(page, `${"-- padding\n".repeat(200)}6 * 7`);
  await page.evaluate(() =>
    Object.defineProperty(navigator, "clipboard", { value: { writeText: async (link) => (globalThis.link = link) } }),
  );
  await press(page, "Copy link");
  const link = await (await page.waitForFunction(() => globalThis.link)).jsonValue();
  assert.ok(link.includes("#z=") && link.length < PAGE.length + 200);
  const other = await open(link);
  await other.$eval(".cm-scroller", (own) => own.scrollTo(0, 1e6));
  await shows(other, ".result", "42");
});

test("Stop ends a run, and depth ends in a limit", async () => {
  const page = await open(linkTo("1 + 1\ndefine spin n = if n < 0 then 0 else spin (n + 1)\nspin 0"));
  await shows(page, ".result", "2 : number");
  await press(page, "Stop");
  await shows(page, ".fault", "stopped");
  await replaceText(page, `${"(".repeat(1000)}1${")".repeat(1000)}\n2 + 3`);
  await shows(page, ".fault", "limit");
  await shows(page, ".result", "5 : number");
  await replaceText(page, `:derive type ${"1 + ".repeat(60_000)}1`);
  await page.$eval(".cm-scroller", (own) => own.scrollTo(0, 1e9));
  await page.waitForFunction(() => document.body.dataset.busy === "false");
  await replaceText(page, "3 + 4");
  await shows(page, ".result", "7 : number");
});

test("a derivation is drawn and downloaded, and a redex is contracted by a click", async () => {
  const page = await open(linkTo(":dialect lambda\n:steps (λx.x x) ((λy.y) z)"));
  const frame = await (await page.waitForSelector("iframe")).contentFrame();
  await shows(frame, "table.sequence", "β");
  await page.select("select[aria-label=Download]", "latex-document");
  assert.match(await downloaded("sequence.tex"), /\\documentclass/);
  await press(page, "Choose redexes");
  await page.locator(".redex .redex").click();
  await shows(page, ".reducer li:nth-child(2)", "(λx.x x) z");
});

test("a language is edited, typeset, tested and used", async () => {
  const page = await open(linkTo(":dialect my.lang\n(λb:bool.b) true"));
  await shows(page, ".result", "true : bool");
  await press(page, "Language");
  await shows(await (await page.waitForSelector("iframe")).contentFrame(), "figure", "Beta");
  await press(page, "Test the rules");
  await page.waitForFunction(() => document.querySelector("iframe")?.srcdoc.includes("preservation"), {
    timeout: 60_000,
  });
  await replaceText(page, "syntax\n  e ::= yes\njudgment e ⇓ e'    evaluates e\n\n--- R\nyes ⇓ no\n");
  await shows(page, ".fault", "neither a metavariable");
});
