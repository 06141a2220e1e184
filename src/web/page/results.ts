// Each message's result, in the editor beside it.

import { type EditorState, type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { button, element, sentence } from "./dom";
import type { Fault, Reply } from "./protocol";

/** A longer result stands under its message. */
const WIDEST_BESIDE = 48;
const MOST_SHOWN = 4000;

export const setReplies = StateEffect.define<{ replies: Reply[]; show: (reply: Reply) => void }>();

/** A reply that the page makes up, to show a fault or a note at one line. */
export function replyAt(line: number, said: Partial<Pick<Reply, "faults" | "notes">>): Reply {
  return { line, last: line, output: "", faults: [], notes: [], shown: null, ...said };
}

export function faultElement(fault: Fault, hasHints = true): HTMLElement {
  const hints = hasHints ? fault.hints.map((hint) => element("div", { class: "hint" }, sentence(hint))) : [];
  return element("div", { class: "fault" }, element("b", {}, fault.code), " ", sentence(fault.message), ...hints);
}

class Result extends WidgetType {
  private readonly key: string;

  constructor(
    private readonly reply: Reply,
    private readonly isBeside: boolean,
    private readonly show: (reply: Reply) => void,
  ) {
    super();
    this.key = JSON.stringify(reply);
  }

  override eq(other: Result): boolean {
    return this.key === other.key;
  }

  toDOM(): HTMLElement {
    const { output, faults, notes, shown } = this.reply;
    const text = output.length > MOST_SHOWN ? `${output.slice(0, MOST_SHOWN)} …` : output;
    return element(
      this.isBeside ? "span" : "div",
      { class: `result ${this.isBeside ? "beside" : "under"}`, "data-verdict": output },
      (!shown || !output.includes("\n")) && text && element("span", { class: "value" }, text),
      shown && button(`show ${shown.kind}`, () => this.show(this.reply)),
      ...faults.map((fault) => faultElement(fault)),
      ...notes.map((note) => element("div", { class: "hint" }, sentence(note))),
    );
  }
}

/** Where the fault is in the text, if it is in this one. */
export function placeOf(fault: Fault, text: Text): { from: number; to: number } | null {
  if (fault.line < 1 || fault.line > text.lines) return null;
  const line = text.line(fault.line);
  const to = Math.min(line.to, line.from + Math.max(fault.to, fault.from + 1));
  return { from: Math.max(line.from, Math.min(to - 1, line.from + fault.from)), to };
}

function decorations({ doc }: EditorState, replies: Reply[], show: (reply: Reply) => void): DecorationSet {
  const all: Range<Decoration>[] = [];
  for (const reply of replies.filter((own) => own.output || own.faults.length || own.notes.length)) {
    const isShort = reply.shown !== null || (reply.output.length <= WIDEST_BESIDE && !reply.output.includes("\n"));
    const isBeside = isShort && reply.faults.length + reply.notes.length === 0;
    const { to } = doc.line(Math.max(1, Math.min(doc.lines, reply.last)));
    all.push(Decoration.widget({ widget: new Result(reply, isBeside, show), block: !isBeside, side: 1 }).range(to));
  }
  return Decoration.set(all, true);
}

export const results = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(earlier, change) {
    const given = change.effects.findLast((effect) => effect.is(setReplies))?.value;
    return given ? decorations(change.state, given.replies, given.show) : earlier.map(change.changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});
