// A reduction in which the reader picks each redex.

import { type Core, Refusal } from "./core";
import { button, element } from "./dom";
import type { Choice } from "./protocol";
import { faultElement } from "./results";

export class Reducer {
  readonly element = element("div", { class: "reducer" });
  private readonly steps: { term: string; rule: string }[];

  constructor(
    private readonly core: Core,
    private readonly start: { preamble: string; term: string },
  ) {
    this.steps = [{ term: start.term, rule: "" }];
    this.draw();
  }

  private take({ result, rule }: Choice): void {
    this.steps.push({ term: result, rule });
    this.draw();
  }

  private async draw(): Promise<void> {
    const row = (at: number, term: Node | string): HTMLElement =>
      element(
        "li",
        {},
        element("span", { class: "arrow" }, at ? "→" : ""),
        element("span", { class: "term" }, term),
        element("span", { class: "rule" }, this.steps[at]?.rule),
      );
    try {
      const last = this.steps.length - 1;
      const { term, choices } = await this.core.ask(
        "redexes",
        { preamble: this.start.preamble, term: this.steps[last]?.term ?? "" },
        { topic: "redexes" },
      );
      const offers = choices.map((choice) => {
        const part = choice.place ? term.slice(...choice.place) : `→ ${choice.result}`;
        return button(`${choice.rule}: ${part.length > 40 ? `${part.slice(0, 40)}…` : part}`, () => this.take(choice), {
          class: choice.isNext ? "primary" : "",
        });
      });
      const back = last > 0 && button("Back", () => this.steps.pop() && this.draw());
      this.element.replaceChildren(
        element(
          "ol",
          {},
          ...this.steps.map((step, at) => row(at, at < last ? step.term : this.marked(term, 0, term.length, choices))),
        ),
        element(
          "p",
          { role: "status" },
          choices.length
            ? "Click a redex to contract it. The strategy would take the filled one."
            : "No redex is left.",
        ),
        element("div", { class: "tools" }, ...offers, back),
      );
      this.element.querySelector("button")?.focus();
    } catch (error) {
      if (error instanceof Refusal && !error.isReplaced) this.element.append(faultElement(error.fault));
    }
  }

  /** A part of the term, with an element around each redex in it. */
  private marked(term: string, from: number, to: number, choices: Choice[]): Node {
    const placed = choices.flatMap((choice) =>
      choice.place ? [{ choice, start: choice.place[0], end: choice.place[1] }] : [],
    );
    const within = placed
      .filter(({ start, end }) => start >= from && end <= to)
      .sort((one, other) => one.start - other.start || other.end - one.end);
    const whole = element("span");
    let at = from;
    for (const { choice, start, end } of within) {
      if (start < at) continue;
      const onclick = (event: Event): void => {
        event.stopPropagation();
        this.take(choice);
      };
      const inside = this.marked(
        term,
        start,
        end,
        choices.filter((other) => other !== choice),
      );
      whole.append(term.slice(at, start), element("span", { class: "redex", title: choice.rule, onclick }, inside));
      at = end;
    }
    whole.append(term.slice(at, to));
    return whole;
  }
}
