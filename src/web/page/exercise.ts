// An exercise as a student sees it: each goal is built node by node, and marked as it grows.

import { firstAttempt, isNode, isSequence, leaf, type Node, written } from "./answer";
import { Refusal } from "./core";
import { button, debounced, download, element, option, sentence } from "./dom";
import type { Fault, Goal, Grade } from "./protocol";
import { faultElement } from "./results";
import { convertIn } from "./signs";
import type { Surroundings } from "./tabs";
import { keep, recall } from "./work";

export interface Sheet {
  title: string;
  instructions: string;
  /** `premises`, `hints`, `marks` or `none` */
  help: string;
  task: string;
  language: string;
}

interface Parts {
  box: HTMLElement;
  input: HTMLInputElement;
  mark: HTMLElement;
  message: HTMLElement;
}

const MARKS = { right: ["✓", "right"], wrong: ["✗", "wrong"], open: ["…", "not finished"] } as const;

export class Exercise {
  readonly element = element("div", { class: "exercise" });
  private goals: Goal[] = [];
  private roots: Node[] = [];
  private readonly parts = new Map<Node, Parts>();
  private readonly verdicts: HTMLElement[] = [];
  private readonly total = element("strong", { role: "status" });
  private readonly earlier: string[] = [];
  private readonly markLater = debounced(200, () => this.mark());
  private readonly key: string;

  constructor(
    private readonly around: Surroundings,
    private readonly sheet: Sheet,
  ) {
    this.key = `abstype.answer.1.${sheet.title}.${sheet.task}`;
  }

  async open(): Promise<void> {
    this.goals = (await this.around.core.ask("goals", { task: this.sheet.task })).goals;
    const saved = recall(this.key);
    this.roots = this.goals.map((goal, at) =>
      Array.isArray(saved) && isNode(saved[at]) ? saved[at] : firstAttempt(goal),
    );
    this.draw();
  }

  private draw(focused?: Node): void {
    this.parts.clear();
    const given = this.sheet.task.split("\n").filter((line) => /^(define|abstype|datatype|end|\s+\S|:let)/.test(line));
    const save = (): void => download("answer.deriv", written(this.sheet.task, this.goals, this.roots).text);
    const undo = button("Undo", () => this.undo(), { disabled: this.earlier.length === 0 });
    this.element.replaceChildren(
      element("h2", {}, this.sheet.title),
      element("p", { class: "instructions" }, this.sheet.instructions),
      given.length ? element("pre", { class: "given" }, given.join("\n")) : "",
      ...this.goals.map((goal, at) => this.goal(goal, at)),
      element(
        "div",
        { class: "tools footer" },
        button("Download my answer", save, { class: "primary" }),
        undo,
        this.total,
      ),
    );
    if (focused) this.parts.get(focused)?.input.focus();
    this.changed();
  }

  private goal(goal: Goal, at: number): HTMLElement {
    const root = this.roots[at] ?? firstAttempt(goal);
    const [, ...asked] = goal.statement.split("\n");
    const end = asked[0]?.startsWith("→* ") ? asked[0].slice(3).replace(/^\?$/, "a normal form") : "";
    const aim = isSequence(goal)
      ? end
        ? `Reduce this to ${end}`
        : `Reduce this by ${asked.length} steps`
      : "Derive this, with each ? filled in";
    this.verdicts[at] = element("span", { class: "verdict" });
    const heading = element(
      "h3",
      {},
      `${at + 1}. ${aim}`,
      element("small", {}, `${goal.points} ${goal.points === 1 ? "point" : "points"}`),
      this.verdicts[at],
    );
    const body = isSequence(goal) ? this.sequence(root) : element("div", { class: "tree" }, this.node(root, at, null));
    return element(
      "section",
      { class: "goal", "aria-label": `Goal ${at + 1}` },
      heading,
      body,
      element("div", { class: "messages" }, ...this.messages(root)),
    );
  }

  /** Under the tree, where they have room, in the order of its nodes. */
  private messages(node: Node): HTMLElement[] {
    return [this.parts.get(node)?.message, ...node.premises.flatMap((premise) => this.messages(premise))].filter(
      (own) => own !== undefined,
    );
  }

  private field(node: Node, label: string, onEnter: () => void): Parts {
    const id = `message-${this.parts.size}`;
    const input = element("input", {
      "aria-label": label,
      "aria-describedby": id,
      placeholder: label.split(" ")[0]?.toLowerCase() ?? "",
      autocapitalize: "off",
      autocomplete: "off",
      spellcheck: "false",
    });
    const fit = (): void => input.style.setProperty("width", `${Math.max(10, [...input.value].length + 2)}ch`);
    input.value = node.text;
    fit();
    convertIn(input);
    input.addEventListener("input", () => {
      node.text = input.value;
      fit();
      this.changed();
    });
    // What is still to be written is ready to be typed over.
    input.addEventListener(
      "focus",
      () => input.value.endsWith("?") && input.setSelectionRange(input.value.length - 1, input.value.length),
    );
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      // Otherwise the same key goes on to open the list that gets the focus.
      event.preventDefault();
      onEnter();
    });
    const mark = element("span", { class: "mark", role: "img", "aria-label": "not marked" });
    const parts = { box: element("div", { class: "line" }, input, mark), input, mark, message: element("div", { id }) };
    this.parts.set(node, parts);
    return parts;
  }

  private sequence(root: Node): HTMLElement {
    const add = (at: number): void =>
      this.change(
        () => root.premises.splice(at, 0, leaf()),
        () => root.premises[at],
      );
    const steps = root.premises.map((step, at) => {
      const { box } = this.field(step, `Term after step ${at + 1}`, () => add(at + 1));
      box.prepend(element("span", { class: "arrow" }, "→"));
      box.append(
        button(
          "×",
          () =>
            this.change(
              () => root.premises.splice(at, 1),
              () => root.premises[at - 1],
            ),
          { "aria-label": `Remove step ${at + 1}`, class: "small" },
        ),
      );
      return box;
    });
    return element(
      "div",
      { class: "sequence" },
      element("code", {}, root.text),
      ...steps,
      button("+ step", () => add(root.premises.length), { class: "small" }),
    );
  }

  /** The conclusion comes first for the keyboard and a screen reader, and the style puts it under its premises. */
  private node(node: Node, goal: number, below: Node | null): HTMLElement {
    const rules = element("select", { "aria-label": "Rule" }, option("", "rule…"), node.rule && option(node.rule));
    rules.value = node.rule;
    const { box, input } = this.field(node, below ? `Premise of ${below.text}` : "Conclusion", () => rules.focus());
    const expand = (rule: string | null): Promise<{ rules: string[]; premises: string[] }> =>
      this.around.core.ask("expand", { task: this.sheet.task, goal, judgment: node.text, rule });
    const offer = async (): Promise<void> => {
      const names = (await expand(null).catch(() => null))?.rules ?? [];
      if (
        !names.length ||
        names.join() ===
          [...rules.options]
            .slice(1)
            .map(({ value }) => value)
            .join()
      )
        return;
      rules.replaceChildren(option("", "rule…"), ...names.map((name) => option(name)));
      rules.value = node.rule;
    };
    input.addEventListener("input", debounced(150, offer));
    offer();
    const premises = element(
      "div",
      { class: "premises" },
      ...node.premises.map((premise) => this.node(premise, goal, node)),
    );
    const fill = async (): Promise<void> => {
      // Arrow keys pass over other rules on their way, so the list keeps the focus and typed premises stay.
      const isUntouched = (): boolean =>
        node.premises.every((own) => !own.rule && !own.premises.length && /^$|\?$/.test(own.text));
      const asked =
        this.sheet.help === "premises" && node.rule && isUntouched()
          ? await expand(rules.value).catch(() => null)
          : null;
      if (!asked || node.rule !== rules.value || !isUntouched()) return;
      for (const own of node.premises) this.parts.get(own)?.message.remove();
      node.premises = asked.premises.map(leaf);
      premises.replaceChildren(...node.premises.map((premise) => this.node(premise, goal, node)));
      this.parts.get(node)?.message.after(...node.premises.flatMap((premise) => this.messages(premise)));
      this.changed();
    };
    rules.addEventListener("change", () => {
      node.rule = rules.value;
      this.changed();
      fill();
    });
    // A rule that did not fit the judgment may fit it once it is mended.
    input.addEventListener(
      "input",
      debounced(150, async () => node.premises.length || fill()),
    );
    const add = button(
      "+",
      () =>
        this.change(
          () => node.premises.push(leaf()),
          () => node.premises.at(-1),
        ),
      { "aria-label": "Add a premise", title: "Add a premise", class: "small" },
    );
    const remove =
      below &&
      button(
        "×",
        () =>
          this.change(
            () => below.premises.splice(below.premises.indexOf(node), 1),
            () => below,
          ),
        { "aria-label": "Remove this premise", title: "Remove this premise", class: "small" },
      );
    return element(
      "div",
      { class: "node", role: "group" },
      box,
      element("div", { class: "bar" }, rules, add, remove),
      premises,
    );
  }

  private change(act: () => unknown, focused: () => Node | undefined): void {
    this.earlier.push(JSON.stringify(this.roots));
    act();
    this.draw(focused());
  }

  private undo(): void {
    this.roots = JSON.parse(this.earlier.pop() ?? JSON.stringify(this.roots));
    this.draw(this.roots[0]);
  }

  private changed(): void {
    if (!keep(this.key, this.roots))
      this.around.say("This browser does not keep your work. Download it before you leave.");
    if (this.sheet.help !== "none") this.markLater();
  }

  private async mark(): Promise<void> {
    const { text, nodes } = written(this.sheet.task, this.goals, this.roots);
    let grade: Grade;
    try {
      grade = await this.around.core.ask("grade", { task: this.sheet.task, answer: text }, { topic: "grade" });
    } catch (error) {
      if (error instanceof Refusal && !error.isReplaced) this.total.replaceChildren(sentence(error.message));
      return;
    }
    for (const [node, parts] of this.parts) {
      const own = grade.faults.filter(({ fault }) => nodes[fault.line - 1] === node);
      const faults = own.filter(({ isHole }) => !isHole).map(({ fault }) => fault);
      // Nothing is judged of an answer that is not to its goal.
      const goal = this.roots.findIndex((root) => this.holds(root, node));
      this.markNode(
        parts,
        faults.length ? "wrong" : own.length || grade.goals[goal]?.status === "missing" ? "open" : "right",
        faults,
      );
    }
    for (const [at, { status }] of grade.goals.entries()) {
      this.verdicts[at]?.replaceChildren(status === "missing" ? "not an answer to this" : status);
      this.verdicts[at]?.setAttribute("data-verdict", status);
    }
    this.total.textContent = `${grade.points} of ${grade.possible} points`;
  }

  private holds(root: Node, node: Node): boolean {
    return root === node || root.premises.some((premise) => this.holds(premise, node));
  }

  private markNode({ box, input, mark, message }: Parts, state: keyof typeof MARKS, faults: Fault[]): void {
    box.dataset.state = state;
    input.setAttribute("aria-invalid", String(state === "wrong"));
    mark.textContent = MARKS[state][0];
    mark.setAttribute("aria-label", MARKS[state][1]);
    const told = this.sheet.help === "marks" ? [] : faults;
    message.replaceChildren(...told.map((fault) => faultElement({ ...fault, code: input.value.trim() || "?" })));
  }
}
