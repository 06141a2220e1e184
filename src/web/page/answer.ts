// A student's answer: a tree of typed judgments for each goal, and the file that it comes to.

import type { Goal } from "./protocol";

/** In a sequence the root is the first term, and its premises are the later ones. */
export interface Node {
  text: string;
  rule: string;
  premises: Node[];
}

export function leaf(text = ""): Node {
  return { text, rule: "", premises: [] };
}

export function isSequence(goal: Goal): boolean {
  return goal.statement.includes("\n");
}

export function firstAttempt(goal: Goal): Node {
  const [first = "", ...rest] = goal.statement.split("\n");
  return { ...leaf(first), premises: rest.map(() => leaf()) };
}

export function isNode(given: unknown): given is Node {
  const { text, rule, premises } = (given ?? {}) as Partial<Node>;
  return typeof text === "string" && typeof rule === "string" && Array.isArray(premises) && premises.every(isNode);
}

/** With the node of each line. The task's messages stand where the task has them, so that the file can be checked alone. */
export function written(task: string, goals: Goal[], roots: Node[]): { text: string; nodes: (Node | undefined)[] } {
  const lines: [string, Node?][] = [];
  const outline = (node: Node, depth: number): void => {
    const text = node.text.trim();
    lines.push([`${"  ".repeat(depth)}${text ? `${text}   by ${node.rule || "?"}` : "?"}`, node]);
    for (const premise of node.premises) outline(premise, depth + 1);
  };
  const taskLines = task.split("\n");
  let copied = 0;
  for (const [at, goal] of goals.entries()) {
    const root = roots[at] ?? firstAttempt(goal);
    lines.push(...taskLines.slice(copied, goal.line - 1).map((line): [string] => [line]));
    copied = goal.line - 1 + goal.statement.split("\n").length;
    if (isSequence(goal))
      lines.push(
        [root.text, root],
        ...root.premises.map((step): [string, Node] => [`→ ${step.text.trim() || "?"}`, step]),
      );
    else outline(root, 0);
  }
  return { text: `${lines.map(([line]) => line).join("\n")}\n`, nodes: lines.map(([, node]) => node) };
}
