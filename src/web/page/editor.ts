// A text editor that knows the notation: colours, completion, signs, and results in place.

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorView, hoverTooltip, keymap, lineNumbers, type Tooltip } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { element } from "./dom";
import type { Fault, Reply, Vocabulary } from "./protocol";
import { faultElement, placeOf, replyAt, results, setReplies } from "./results";
import { converted, namedSigns } from "./signs";

const NAME = /^(?![λµμ])[\p{L}_](?:(?![λµμ])[\p{L}\p{N}_'])*/u;
const FRAME =
  /^(define|abstype|datatype|with|end|where|also|by|syntax|precedence|judgment|function|property|extends|binds|if|then|else|let|in|case|of)$/;

export const vocabulary: Vocabulary & { directives: string[] } = { names: [], keywords: [], directives: [] };

export interface EditorOptions {
  label: string;
  text: string;
  /** The name by which faults in this text know it. */
  file(): string;
  wraps: boolean;
  onChange(): void;
  onLine?(line: number): void;
  describe?(word: string): Promise<string | null>;
}

function token(stream: StringStream): string | null {
  if (stream.match(/^([─═]+|-{3,}(?!>))/)) return "meta";
  if (stream.match(/^(--(?!-*>)|\/\/).*/) || stream.match(/^\{-.*?-\}/)) return "comment";
  if (stream.sol() && stream.match(/^:[a-z-]+/)) return "labelName";
  if (stream.match(/^"[^"]*"/)) return "string";
  if (stream.match(/^\d+/)) return "number";
  if (stream.match(NAME))
    return FRAME.test(stream.current()) || vocabulary.keywords.includes(stream.current()) ? "keyword" : null;
  return /[λµμ∀⊢→⇒⇓↦↪≡]/.test(stream.next() ?? "") ? "operator" : null;
}

function complete(context: CompletionContext): CompletionResult | null {
  const sign = context.matchBefore(/\\[A-Za-z]{2,}/);
  if (sign)
    return {
      from: sign.from,
      options: namedSigns().map(([name, own]) => ({ label: `\\${name}`, detail: own, apply: own })),
    };
  const directive = context.matchBefore(/^:[a-z-]*/);
  if (directive) return { from: directive.from, options: vocabulary.directives.map((name) => ({ label: `:${name}` })) };
  const word = context.matchBefore(/[A-Za-z][\w']*/);
  if (!word || (word.text.length < 3 && !context.explicit)) return null;
  const words = [...vocabulary.names, ...vocabulary.keywords].filter(
    (own) => own.startsWith(word.text) && own !== word.text,
  );
  return { from: word.from, options: words.map((label) => ({ label })) };
}

function typeSign(view: EditorView, from: number, to: number, typed: string): boolean {
  const change = converted(view.state.sliceDoc(view.state.doc.lineAt(from).from, from), typed);
  if (!change) return false;
  const start = from - change.length;
  view.dispatch({
    changes: { from: start, to, insert: change.text },
    selection: { anchor: start + change.text.length },
    userEvent: "input.type",
  });
  return true;
}

export class Editor {
  readonly view: EditorView;

  constructor(private readonly options: EditorOptions) {
    const hover = async (view: EditorView, at: number): Promise<Tooltip | null> => {
      const word = view.state.wordAt(at);
      const text = word && (await options.describe?.(view.state.sliceDoc(word.from, word.to)));
      return word && text
        ? {
            pos: word.from,
            end: word.to,
            above: true,
            create: () => ({ dom: element("pre", { class: "about" }, text) }),
          }
        : null;
    };
    this.view = new EditorView({
      doc: options.text,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        // Enter always ends a line, and Tab takes a completion or else leaves the editor.
        autocompletion({ override: [complete], icons: false, selectOnOpen: true, defaultKeymap: false }),
        keymap.of([
          { key: "Tab", run: acceptCompletion },
          ...completionKeymap.filter(({ key }) => key !== "Enter"),
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        StreamLanguage.define({ token, languageData: { commentTokens: { line: "--" } } }),
        syntaxHighlighting(classHighlighter),
        results,
        hoverTooltip(hover),
        options.wraps ? EditorView.lineWrapping : [],
        EditorView.inputHandler.of(typeSign),
        EditorView.contentAttributes.of({ "aria-label": options.label, tabindex: "0" }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) options.onChange();
          if (update.selectionSet) options.onLine?.(this.line);
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** The change can be undone like any other. */
  set text(insert: string) {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert },
      selection: { anchor: 0 },
      scrollIntoView: true,
    });
  }

  get line(): number {
    return this.view.state.doc.lineAt(this.view.state.selection.main.head).number;
  }

  showReplies(replies: Reply[], show: (reply: Reply) => void = () => {}): void {
    const underlined = (fault: Fault): Diagnostic[] => {
      const place = fault.file === this.options.file() && placeOf(fault, this.view.state.doc);
      return place
        ? [{ ...place, severity: "error", message: fault.message, renderMessage: () => faultElement(fault) }]
        : [];
    };
    // The faults of a derivation stand each under its own line.
    const apart = (reply: Reply): Reply[] => {
      const isElsewhere = (fault: Fault): boolean =>
        fault.file === this.options.file() && fault.line > 0 && (fault.line < reply.line || fault.line > reply.last);
      const own = (fault: Fault): Reply => replyAt(fault.line, { faults: [fault] });
      return [
        { ...reply, faults: reply.faults.filter((fault) => !isElsewhere(fault)) },
        ...reply.faults.filter(isElsewhere).map(own),
      ];
    };
    const underlines = setDiagnostics(this.view.state, replies.flatMap((reply) => reply.faults).flatMap(underlined));
    this.view.dispatch(underlines, { effects: setReplies.of({ replies: replies.flatMap(apart), show }) });
  }

  /** A fault of the whole text, such as a language file's. */
  showFault(fault: Fault | null, notes: Reply[] = []): void {
    const line = fault?.file === this.options.file() ? fault.line : 1;
    this.showReplies(fault ? [replyAt(line, { faults: [fault] })] : notes);
  }
}
