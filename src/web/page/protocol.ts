// What the core can be asked, and what it answers. `mod.rs` has the other side.

export interface Fault {
  code: string;
  message: string;
  hints: string[];
  file: string;
  line: number;
  from: number;
  to: number;
}

/** Documents that the core holds. A sequence says how to take its term further. */
export interface Shown {
  number: number;
  kind: string;
  start: { preamble: string; term: string } | null;
}

export interface Reply {
  line: number;
  last: number;
  output: string;
  faults: Fault[];
  notes: string[];
  shown: Shown | null;
}

export interface Choice {
  place: [number, number] | null;
  rule: string;
  result: string;
  isNext: boolean;
}

export interface Goal {
  line: number;
  statement: string;
  points: number;
}

export interface Grade {
  goals: { status: string; points: number }[];
  faults: { fault: Fault; isHole: boolean }[];
  points: number;
  possible: number;
}

export interface Vocabulary {
  names: string[];
  keywords: string[];
}

type None = Record<string, never>;

/** Each request with its answer. */
export interface Requests {
  catalogue: [None, { signs: [string, string][]; directives: string[] }];
  decode: [{ name: string }, string];
  run: [{ text: string }, Vocabulary];
  check: [{ name: string; text: string }, null];
  rules: [{ name: string }, { shown: Shown | null; warnings: string }];
  test: [{ name: string }, string];
  export: [{ documents: number; format: string }, string];
  describe: [{ word: string }, string | null];
  redexes: [{ preamble: string; term: string }, { term: string; choices: Choice[] }];
  goals: [{ task: string }, { goals: Goal[]; bare: string; warnings: { line: number; message: string }[] }];
  grade: [{ task: string; answer: string }, Grade];
  expand: [
    { task: string; goal: number; judgment: string; rule: string | null },
    { rules: string[]; premises: string[] },
  ];
  class: [{ task: string; name: string }, { html: string; csv: string; notes: string[] }];
}

export type ToWorker = { module: WebAssembly.Module } | { request: string; bytes: Uint8Array };
export type FromWorker =
  { part: Reply } | { value: unknown } | { error: Fault } | { crash: string; isTooDeep: boolean };
