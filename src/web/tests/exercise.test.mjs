import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { downloaded, FOLDER, open, PROGRAM, press, replaceText, shows } from "./browser.mjs";

const TASK = `:dialect lambda-bn
define two = 2 -- secret remark
:points 3
⊢ λx:nat.succ(x) : ?
  x:nat ⊢ succ(x) : nat   by T-SUCC -- secret premise
:points 1
pred(pred(2))
→* ?
`;

test("an exercise is saved, done by keys, downloaded, and graded alike by the program and the page", async () => {
  const teacher = await open();
  await press(teacher, "Teach");
  await replaceText(teacher, TASK);
  await shows(teacher, ".given", "define two");
  await press(teacher, "Save page for students");
  const sheet = /id="exercise">(.*?)<\/script>/.exec(await downloaded("exercise.html"))[1];
  assert.doesNotMatch(sheet, /secret|T-SUCC/);

  const page = await open(pathToFileURL(join(FOLDER, "exercise.html")).href);
  await page.waitForSelector(".node input");
  const tabTo = async (selector) => {
    for (let tries = 0; !(await page.evaluate((own) => document.activeElement.matches(own), selector)); tries++) {
      assert.ok(tries < 40, selector);
      await page.keyboard.press("Tab");
    }
  };
  const node = async (depth, result, rule) => {
    const own = `${".node ".repeat(depth)}.node`;
    await page.waitForFunction((selector) => document.querySelector(selector)?.value.endsWith("?"), {}, `${own} input`);
    await tabTo(`${own} input`);
    await page.keyboard.type(result);
    await shows(page, `${own} option`, rule);
    await page.keyboard.press("Enter");
    await page.keyboard.type(rule);
  };
  await node(0, "nat -> nat", "T-ABS");
  await node(1, "bool", "T-SUCC");
  await shows(page, ".fault", "T-ABS");
  await page.locator(".node .node input").fill("x:nat ⊢ succ(x) : nat");
  await node(2, "nat", "T-VAR");
  await shows(page, "strong", "3 of 4 points");
  await tabTo(".sequence input");
  await page.keyboard.type("pred(1)\n0");
  await shows(page, "strong", "4 of 4 points");
  await page.reload();
  await shows(page, "strong", "4 of 4 points");
  await press(page, "Download my answer");
  await downloaded("answer.deriv");

  writeFileSync(join(FOLDER, "task.deriv"), TASK);
  const run = (...flags) =>
    spawnSync(PROGRAM, ["check", "--json", ...flags, "answer.deriv"], { cwd: FOLDER, encoding: "utf8" });
  const { passed, points } = JSON.parse(run("--against", "task.deriv").stdout);
  assert.deepEqual([passed, points, run().status], [true, 4, 0]);

  const [chooser] = await Promise.all([teacher.waitForFileChooser(), press(teacher, "Grade a zip")]);
  await chooser.accept([join(import.meta.dirname, "class.zip")]);
  await shows(await (await teacher.waitForSelector("iframe")).contentFrame(), "main", "1 of 2 submissions passed");
});
