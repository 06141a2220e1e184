// The tabs in which a text is edited beside what comes of it: a session, derivations to check, and a language.

import { type Core, Refusal } from "./core";
import { button, debounced, download, element, menu, opener, option, takeDrops } from "./dom";
import { Editor, vocabulary } from "./editor";
import type { Reply } from "./protocol";
import { replyAt } from "./results";
import { Viewer } from "./viewer";
import type { Texts, Work } from "./work";

declare const EXAMPLES: { group: string; name: string; session: string; language?: string }[];

const PAUSE = 250;
const GROUPS: Record<string, string> = {
  "": "Tour",
  programs: "Programs",
  courses: "Dialects",
  extensions: "Extensions",
};

export interface Surroundings {
  core: Core;
  work: Work;
  /** Tells the user, and a screen reader. */
  say(text: string): void;
  save(name: keyof Texts, text: string): void;
}

export interface Tab {
  element: HTMLElement;
  /** When it comes into sight. */
  refresh(): unknown;
}

export function placeholder(...lines: string[]): () => Node {
  return () => element("div", { class: "empty" }, ...lines.map((line) => element("p", {}, line)));
}

export function sideBySide(tools: Node[], left: Node[], viewer: Viewer): HTMLElement {
  return element(
    "div",
    { class: "split" },
    element("section", { class: "pane" }, element("div", { class: "tools" }, ...tools), ...left),
    viewer.element,
  );
}

/** Buttons to open and save the editor's text. A file may also be dropped on it. */
export function fileTools(
  { core, say }: Surroundings,
  editor: Editor,
  name: () => string,
  onOpen?: (name: string) => void,
): Node[] {
  const open = async (file: File): Promise<void> => {
    try {
      const text = await core.ask("decode", { name: file.name }, { bytes: new Uint8Array(await file.arrayBuffer()) });
      onOpen?.(file.name);
      editor.text = text;
      say(`Opened ${file.name}. Undo brings the earlier text back.`);
    } catch (error) {
      say(error instanceof Error ? error.message : String(error));
    }
  };
  takeDrops(editor.view.dom, open);
  return [opener("Open", open), button("Save", () => download(name(), editor.text))];
}

/** An editor whose text is run after each pause, with the document at the cursor in a viewer. */
class Running {
  readonly editor: Editor;
  private replies: Reply[] = [];
  private inView: Reply | undefined;

  constructor(
    private readonly around: Surroundings,
    name: "session" | "derivations",
    readonly viewer: Viewer,
    private readonly ask: (text: string, onReply: (reply: Reply) => void) => Promise<unknown>,
  ) {
    const later = debounced(PAUSE, () => this.run());
    this.editor = new Editor({
      label: name === "session" ? "Session" : "Derivations",
      text: around.work.texts[name],
      file: () => (name === "session" ? "session" : around.work.texts.derivationsName),
      wraps: name === "session",
      onChange: () => {
        around.save(name, this.editor.text);
        later();
      },
      onLine: () => this.follow(),
      describe: name === "session" ? (word) => around.core.ask("describe", { word }).catch(() => null) : undefined,
    });
  }

  async run(): Promise<void> {
    const replies: Reply[] = [];
    const draw = (): void => this.editor.showReplies(replies, (reply) => this.show(reply, true));
    // Earlier results stay in sight until a message takes long.
    const slow = setInterval(draw, 400);
    try {
      await this.ask(this.editor.text, (reply) => replies.push(reply));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.isReplaced) return;
      const line = this.nextMessage(replies.at(-1)?.last ?? 0);
      replies.push(replyAt(line, { faults: [error.fault], notes: ["What follows was not run."] }));
    } finally {
      clearInterval(slow);
    }
    draw();
    this.replies = replies;
    this.follow();
    const here = replies.findLast((reply) => reply.line <= this.editor.line);
    if (here && this.editor.view.hasFocus)
      this.around.say(here.faults[0]?.message ?? here.shown?.kind ?? here.output.slice(0, 200));
  }

  private nextMessage(after: number): number {
    const at = this.editor.text.split("\n").findIndex((line, index) => index >= after && !/^\s*(--|\/\/|$)/.test(line));
    return at < 0 ? after : at + 1;
  }

  private follow(): void {
    const drawn = this.replies.filter((reply) => reply.shown);
    const reply = drawn.findLast((own) => own.line <= this.editor.line) ?? drawn[0];
    if (!reply) this.viewer.clear();
    else if (reply !== this.inView) this.show(reply, false);
  }

  private show(reply: Reply, scrolls: boolean): void {
    this.inView = reply;
    if (reply.shown) this.viewer.show(reply.shown);
    if (scrolls) this.viewer.element.scrollIntoView({ block: "nearest" });
  }
}

export function sessionTab(around: Surroundings, setLanguage: (text: string) => void): Tab {
  const { core, work, say } = around;
  const viewer = new Viewer(
    core,
    placeholder(
      "Derivations, reductions and graphs are drawn here.",
      "Try :derive type, :derive eval, :steps or :graph before a term.",
    ),
  );
  const running = new Running(around, "session", viewer, async (text, onReply) =>
    Object.assign(vocabulary, await core.ask("run", { text }, { onReply, topic: "run" })),
  );
  const groups = [...new Set(EXAMPLES.map(({ group }) => group))].map((group) => {
    const entries = EXAMPLES.flatMap((own, at) => (own.group === group ? [option(String(at), own.name)] : []));
    return element("optgroup", { label: GROUPS[group] ?? group.replace("languages/", "") }, ...entries);
  });
  const examples = menu("Examples", groups, (chosen) => {
    const example = EXAMPLES[Number(chosen)];
    if (example?.language) setLanguage(example.language);
    running.editor.text = example?.session ?? "";
    say(`Opened the example${example?.language ? " and its language" : ""}. Undo brings the earlier text back.`);
  });
  const share = button("Copy link", async () => {
    const link = await work.link();
    await navigator.clipboard.writeText(link).then(
      () => say("A link to this session is on the clipboard."),
      () => prompt("A link to this session", link),
    );
  });
  const tools = [examples, ...fileTools(around, running.editor, () => "session.sess"), share];
  return { element: sideBySide(tools, [running.editor.view.dom], viewer), refresh: () => running.run() };
}

export function checkTab(around: Surroundings): Tab {
  const { core, work, save } = around;
  const viewer = new Viewer(core, placeholder("Each derivation is drawn here, with its faults in place."));
  const name = (): string => work.texts.derivationsName;
  const running = new Running(around, "derivations", viewer, (text, onReply) =>
    core.ask("check", { name: name(), text }, { onReply, topic: "run" }),
  );
  const tools = fileTools(around, running.editor, name, (opened) => save("derivationsName", opened));
  return { element: sideBySide(tools, [running.editor.view.dom], viewer), refresh: () => running.run() };
}

export function languageTab(around: Surroundings): Tab & { editor: Editor } {
  const { core, work, save } = around;
  const viewer = new Viewer(core, placeholder("The grammar and the rules are typeset here."));
  const name = "my.lang";
  const typeset = async (): Promise<void> => {
    try {
      const { shown, warnings } = await core.ask("rules", { name }, { topic: "run" });
      const notes = [...warnings.matchAll(/^warning: my\.lang:(\d+): (.*)$/gm)].map(([, line, note]) =>
        replyAt(Number(line), { notes: [note ?? ""] }),
      );
      editor.showFault(null, notes);
      if (shown) await viewer.show(shown);
    } catch (error) {
      if (error instanceof Refusal && !error.isReplaced) editor.showFault(error.fault);
    }
  };
  const later = debounced(PAUSE, typeset);
  const onChange = (): void => {
    save("language", editor.text);
    if (editor.view.dom.checkVisibility()) later();
  };
  const editor = new Editor({
    label: "Language file",
    text: work.texts.language,
    file: () => name,
    wraps: false,
    onChange,
  });
  const test = (): Promise<void> =>
    viewer.guard(async () => {
      viewer.put(placeholder("Looking for a counterexample…")());
      viewer.showPage("test", await core.ask("test", { name }, { topic: "run" }), [
        button("Back to the rules", typeset),
      ]);
    });
  const tools = [...fileTools(around, editor, () => name), button("Test the rules", test, { class: "primary" })];
  return { element: sideBySide(tools, [editor.view.dom], viewer), refresh: typeset, editor };
}
