// The teacher's tab: write a task, try it, save it as a page for students, and grade what comes back.

import { Refusal } from "./core";
import { button, debounced, download, element, opener, option, takeDrops } from "./dom";
import { Editor } from "./editor";
import { Exercise, type Sheet } from "./exercise";
import { replyAt } from "./results";
import { fileTools, placeholder, type Surroundings, sideBySide, type Tab } from "./tabs";
import { Viewer } from "./viewer";

const HELP = {
  premises: "Premises filled in by the rule",
  hints: "Marks and hints",
  marks: "Marks only",
  none: "No help",
};

/** This page as it was loaded, with an exercise in it. */
function pageWith(sheet: Sheet, pristine: Document): string {
  const page = pristine.cloneNode(true) as Document;
  page.title = sheet.title;
  // With no `<` in it, nothing can end the element early.
  page.getElementById("exercise")?.replaceChildren(JSON.stringify(sheet).replaceAll("<", "\\u003c"));
  return `<!DOCTYPE html>\n${page.documentElement.outerHTML}\n`;
}

export function teachTab(around: Surroundings, pristine: Document): Tab {
  const { core, work, save, say } = around;
  const { texts } = work;
  const viewer = new Viewer(core, placeholder("The exercise appears here as students will see it."));

  async function sheet(): Promise<Sheet | null> {
    try {
      const { bare, warnings } = await core.ask("goals", { task: texts.task }, { topic: "task" });
      editor.showFault(
        null,
        warnings.map(({ line, message }) => replyAt(line, { notes: [message] })),
      );
      const language = /^:(dialect|extend) +"?my\b/m.test(bare) ? texts.language : "";
      return { title: texts.title, instructions: texts.instructions, help: texts.help, task: bare, language };
    } catch (error) {
      if (error instanceof Refusal && !error.isReplaced) editor.showFault(error.fault);
      return null;
    }
  }

  async function tryIt(): Promise<void> {
    const made = await sheet();
    if (!made) return;
    const exercise = new Exercise(around, made);
    viewer.clear();
    viewer.put(exercise.element);
    await viewer.guard(() => exercise.open());
  }

  async function savePage(): Promise<void> {
    const made = await sheet();
    if (made) download("exercise.html", pageWith(made, pristine));
    say(
      made ? "Saved exercise.html. It holds the goals, and none of their premises or steps." : "The task has a fault.",
    );
  }

  const gradeClass = (file: File): Promise<void> =>
    viewer.guard(async () => {
      viewer.put(placeholder(`Grading ${file.name}…`)());
      const bytes = new Uint8Array(await file.arrayBuffer());
      const { html, csv, notes } = await core.ask("class", { task: texts.task, name: file.name }, { bytes });
      const unused = notes.length
        ? element(
            "details",
            {},
            element("summary", {}, `${notes.length} left out`),
            element("pre", {}, notes.join("\n")),
          )
        : null;
      viewer.showPage("grades", html, [
        unused,
        button("Download CSV", () => download("grades.csv", `${csv}\n`)),
        button("Back to the exercise", tryIt),
      ]);
    });

  const later = debounced(400, tryIt);
  const field = (
    name: "title" | "instructions" | "help",
    label: string,
    control: HTMLInputElement | HTMLSelectElement,
  ): HTMLElement => {
    control.value = texts[name];
    control.addEventListener("input", () => {
      save(name, control.value);
      later();
    });
    return element("label", {}, label, control);
  };
  const onChange = (): void => {
    save("task", editor.text);
    later();
  };
  const editor = new Editor({ label: "Task", text: texts.task, file: () => "task.deriv", wraps: true, onChange });
  const form = element(
    "div",
    { class: "form" },
    field("title", "Title", element("input")),
    field("instructions", "Instructions", element("input")),
    field("help", "Help", element("select", {}, ...Object.entries(HELP).map(([value, label]) => option(value, label)))),
  );
  const tools = [
    ...fileTools(around, editor, () => "task.deriv"),
    button("Save page for students", savePage, { class: "primary" }),
    opener("Grade a zip", gradeClass),
  ];
  const whole = sideBySide(tools, [form, editor.view.dom], viewer);
  takeDrops(whole, gradeClass);
  return { element: whole, refresh: tryIt };
}
