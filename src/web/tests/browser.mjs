// Opens the built page in Chromium. ABSTYPE names the native program, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

export const ROOT = resolve(import.meta.dirname, "../../..");
const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
export const PROGRAM = process.env.ABSTYPE ?? join(TARGET, "debug/abstype");
export const PAGE = pathToFileURL(join(TARGET, "web/abstype.html")).href;
export const FOLDER = mkdtempSync(join(tmpdir(), "abstype-"));

let browser;
const complaints = [];

before(async () => {
  browser = await puppeteer.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--no-sandbox"],
    protocolTimeout: 600_000,
  });
});

after(async () => {
  await browser.close();
  rmSync(FOLDER, { recursive: true });
  assert.deepEqual(complaints, []);
});

/** With storage of its own. An error in a script, or any request that leaves the machine, fails the run. */
export async function open(address = PAGE) {
  const context = await browser.createBrowserContext({ downloadBehavior: { policy: "allow", downloadPath: FOLDER } });
  const page = await context.newPage();
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("request", (request) => /^(file|blob|data|about):/.test(request.url()) || complaints.push(request.url()));
  await page.setViewport({ width: 1366, height: 768 });
  await page.goto(address);
  await page.waitForSelector("main > *");
  return page;
}

export function shows(page, selector, text) {
  const isThere = (selector, text) =>
    [...document.querySelectorAll(selector)].some((own) => own.textContent.includes(text));
  return page.waitForFunction(isThere, { timeout: 20_000 }, selector, text);
}

export async function press(page, label) {
  await page.locator(`button::-p-text(${label})`).click();
}

export async function replaceText(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.down("Control");
  await page.keyboard.press("a");
  await page.keyboard.up("Control");
  await page.keyboard.sendCharacter(text);
}

export async function downloaded(name) {
  for (let tries = 0; tries < 200 && !existsSync(join(FOLDER, name)); tries++) await setTimeout(50);
  return readFileSync(join(FOLDER, name), "utf8");
}
