// Shows a document as the HTML export draws it, in a frame that can reach nothing of the page.

import { type Core, Refusal } from "./core";
import { button, download, element, menu, option } from "./dom";
import type { Shown } from "./protocol";
import { Reducer } from "./reducer";
import { faultElement } from "./results";

const EXPORTS: [format: string, label: string, extension: string, kinds?: string[]][] = [
  ["html", "Web page", "html"],
  ["latex-document", "LaTeX document", "tex"],
  ["latex", "LaTeX fragment", "tex"],
  ["typst", "Typst document", "typ"],
  ["outline", "Text that can be checked", "deriv"],
  ["tree", "Text, as a tree", "deriv", ["derivation"]],
  ["braces", "Text, with braces", "deriv", ["derivation"]],
  ["ron", "RON", "ron"],
  ["svg", "SVG picture", "svg", ["graph", "sequence"]],
  ["dot", "Graphviz", "dot", ["graph", "sequence"]],
  ["csv", "CSV", "csv", ["table"]],
];
/** The export has a heading and a switch of its own, which the page has already. */
const WITHIN_THE_PAGE = "<style>#theme,.proof>h2,.keys{display:none}main{padding:.75rem}</style>";

export class Viewer {
  private readonly tools = element("div", { class: "tools" });
  private readonly body = element("div", { class: "shown" });
  readonly element = element("section", { class: "pane viewer", "aria-label": "Result" }, this.tools, this.body);
  private html = "";

  constructor(
    private readonly core: Core,
    private readonly placeholder: () => Node,
  ) {
    this.clear();
    document.addEventListener("themechange", () => this.html && this.frame(this.html));
  }

  clear(): void {
    this.put(this.placeholder());
    this.tools.replaceChildren();
  }

  put(content: Node): void {
    this.html = "";
    this.body.replaceChildren(content);
  }

  async show(shown: Shown, ...more: Node[]): Promise<void> {
    const exported = (format: string, topic?: string): Promise<string> =>
      this.core.ask("export", { documents: shown.number, format }, { topic });
    const entries = EXPORTS.filter(([, , , kinds]) => kinds?.includes(shown.kind) ?? true);
    const save = async (chosen: string): Promise<void> =>
      download(`${shown.kind}.${entries.find(([format]) => format === chosen)?.[2]}`, `${await exported(chosen)}\n`);
    const { start } = shown;
    await this.guard(async () => {
      this.showPage(shown.kind, await exported("html", "shown"), [
        ...more,
        start && button("Choose redexes", () => this.put(new Reducer(this.core, start).element)),
        menu(
          "Download",
          entries.map(([format, label]) => option(format, label)),
          (chosen) => this.guard(() => save(chosen)),
        ),
      ]);
    });
  }

  showPage(title: string, html: string, tools: (Node | null)[]): void {
    this.tools.replaceChildren(element("h2", {}, title), ...tools.filter((tool) => tool !== null));
    if (html !== this.html) this.frame(html);
  }

  /** Shows why, if the core refuses. */
  async guard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!error.isReplaced) this.put(element("div", { class: "empty", role: "alert" }, faultElement(error.fault)));
    }
  }

  private frame(html: string): void {
    const scheme = document.documentElement.style.colorScheme;
    const style = WITHIN_THE_PAGE + (scheme ? `<style>:root{color-scheme:${scheme}}</style>` : "");
    this.put(
      element("iframe", {
        sandbox: "allow-scripts",
        title: "The result, typeset",
        srcdoc: html.replace("</head>", `${style}</head>`),
      }),
    );
    this.html = html;
  }
}
