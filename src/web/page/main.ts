// Starts the page: the workbench, or the one exercise that a teacher has saved in it.

import { Core, Refusal } from "./core";
import { button, element } from "./dom";
import { vocabulary } from "./editor";
import { Exercise, type Sheet } from "./exercise";
import { faultElement } from "./results";
import { learnSigns } from "./signs";
import { checkTab, languageTab, type Surroundings, sessionTab, type Tab } from "./tabs";
import { teachTab } from "./teach";
import { keep, recall, Work } from "./work";

const THEME = "abstype.theme";

function themeButton(): HTMLElement {
  const { style } = document.documentElement;
  const saved = recall(THEME);
  if (saved === "light" || saved === "dark") style.colorScheme = saved;
  return button(
    "◐",
    () => {
      const isDark = style.colorScheme
        ? style.colorScheme === "dark"
        : matchMedia("(prefers-color-scheme: dark)").matches;
      style.colorScheme = isDark ? "light" : "dark";
      keep(THEME, style.colorScheme);
      document.dispatchEvent(new Event("themechange"));
    },
    { "aria-label": "Light or dark" },
  );
}

function stopButton(core: Core): HTMLElement {
  const stop = button("Stop", () => core.stop(), { class: "stop", disabled: true });
  let timer = 0;
  core.onBusy = (isBusy) => {
    document.body.dataset.busy = String(isBusy);
    if (isBusy && timer) return;
    clearTimeout(timer);
    timer = isBusy ? window.setTimeout(() => stop.removeAttribute("disabled"), 200) : 0;
    stop.disabled = true;
  };
  return stop;
}

function tabList(tabs: Record<string, Tab>, main: HTMLElement): HTMLElement {
  const buttons = Object.entries(tabs).map(([name, tab]) => {
    const select = (): void => {
      for (const other of buttons)
        Object.assign(other, { ariaSelected: String(other === own), tabIndex: other === own ? 0 : -1 });
      main.replaceChildren(tab.element);
      main.setAttribute("aria-label", name);
      tab.refresh();
    };
    const own = button(name, select, { role: "tab" });
    return own;
  });
  const onkeydown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const next = step && buttons.at((buttons.indexOf(event.target as HTMLButtonElement) + step) % buttons.length);
    if (next) next.focus();
    if (next) next.click();
  };
  buttons[0]?.click();
  return element("nav", { role: "tablist", "aria-label": "Parts of the workbench", onkeydown }, ...buttons);
}

async function start(): Promise<void> {
  const pristine = document.cloneNode(true) as Document;
  const sheet: Sheet | null = JSON.parse(document.getElementById("exercise")?.textContent ?? "null");
  const [core, work] = await Promise.all([
    Core.start(document.getElementById("module")?.textContent ?? ""),
    Work.open(),
  ]);
  const status = element("footer", { role: "status" }, work.trouble);
  const say = (text: string): void => status.replaceChildren(text);
  const around: Surroundings = {
    core,
    work,
    say,
    save: (name, text) =>
      work.set(name, text) || say("This browser does not keep your work. Save it before you leave."),
  };
  core.files = () => ({ "my.lang": sheet ? sheet.language : work.texts.language });
  // The tests compare the core's answers with the program's.
  Object.assign(globalThis, { abstype: core });
  const { signs, directives } = await core.ask("catalogue", {});
  learnSigns(signs);
  vocabulary.directives = directives;

  const main = element("main");
  const header = element("header", {}, element("h1", {}, "abstype"));
  const back = button("Back to my work", () => location.assign("#"));
  const notice =
    work.isLinked && !sheet
      ? element("p", { class: "notice" }, "This came from a link. Your saved work is untouched. ", back)
      : "";
  const controls = element("div", { class: "controls" }, stopButton(core), themeButton());
  document.body.append(header, notice, main, status);
  if (sheet) {
    const exercise = new Exercise(around, sheet);
    header.append(controls);
    main.append(exercise.element);
    await exercise.open();
    return;
  }
  addEventListener("hashchange", () => location.reload());
  const language = languageTab(around);
  const session = sessionTab(around, (text) => {
    language.editor.text = text;
  });
  header.append(
    tabList({ Session: session, Language: language, Check: checkTab(around), Teach: teachTab(around, pristine) }, main),
    controls,
  );
}

start().catch((error: unknown) => {
  document.body.append(
    error instanceof Refusal
      ? faultElement(error.fault)
      : element("p", { role: "alert" }, `abstype cannot start in this browser: ${error}`),
  );
});
