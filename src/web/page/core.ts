// The page's end of the worker. It can be stopped at any moment, and starts again after a crash.

import type { Fault, FromWorker, Reply, Requests } from "./protocol";

declare const WORKER: string;

export class Refusal extends Error {
  constructor(
    readonly fault: Fault,
    /** Whether a later request took its place, so that no one need be told. */
    readonly isReplaced = false,
  ) {
    super(fault.message);
  }
}

export interface Options {
  bytes?: Uint8Array;
  onReply?: (reply: Reply) => void;
  /** A request ends an earlier one of the same topic. */
  topic?: string;
}

interface Job extends Options {
  request: string;
  resolve(value: unknown): void;
  reject(refusal: Refusal): void;
}

/** A request that is about to be replaced gets this long to end by itself, which saves starting a worker. */
const GRACE = 150;

function limit(message: string, isReplaced = false): Refusal {
  return new Refusal({ code: "limit", message, hints: [], file: "", line: 0, from: 0, to: 0 }, isReplaced);
}

export class Core {
  files: () => Record<string, string> = () => ({});
  onBusy: (isBusy: boolean) => void = () => {};
  private worker: Worker | null = null;
  private jobs: Job[] = [];
  private readonly script = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

  private constructor(private readonly module: WebAssembly.Module) {}

  static async start(packed: string): Promise<Core> {
    const text = atob(packed);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Core(await WebAssembly.compile(await new Response(stream).arrayBuffer()));
  }

  ask<Name extends keyof Requests>(
    name: Name,
    fields: Requests[Name][0],
    options: Options = {},
  ): Promise<Requests[Name][1]> {
    for (const job of this.jobs.filter(({ topic }) => topic && topic === options.topic)) {
      job.reject(limit("replaced", true));
      job.onReply = undefined;
      if (job === this.jobs[0]) setTimeout(() => job === this.jobs[0] && this.abandon(limit("replaced", true)), GRACE);
      else this.jobs.splice(this.jobs.indexOf(job), 1);
    }
    const wellFormed = (_: string, value: unknown): unknown =>
      typeof value === "string" ? value.replace(/\p{Cs}/gu, "\uFFFD") : value;
    const request = JSON.stringify({ ask: name, files: this.files(), ...fields }, wellFormed);
    return new Promise((resolve, reject) => {
      if (this.jobs.push({ ...options, request, resolve: resolve as Job["resolve"], reject }) === 1) this.next();
    });
  }

  stop(): void {
    for (const job of this.jobs.splice(1)) job.reject(limit("stopped"));
    this.abandon(limit("stopped"));
  }

  private abandon(refusal: Refusal): void {
    this.worker?.terminate();
    this.worker = null;
    this.jobs.shift()?.reject(refusal);
    this.next();
  }

  private next(): void {
    const [job] = this.jobs;
    this.onBusy(job !== undefined);
    if (!job) return;
    if (!this.worker) {
      const worker = new Worker(this.script);
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => worker === this.worker && this.receive(data);
      worker.onerror = ({ message }) => worker === this.worker && this.receive({ crash: message, isTooDeep: false });
      worker.postMessage({ module: this.module });
      this.worker = worker;
    }
    this.worker.postMessage({ request: job.request, bytes: job.bytes ?? new Uint8Array() });
  }

  private receive(message: FromWorker): void {
    if ("part" in message) {
      this.jobs[0]?.onReply?.(message.part);
    } else if ("crash" in message) {
      const cause = message.isTooDeep
        ? "this goes deeper than the browser's stack allows"
        : `the engine gave out (${message.crash})`;
      this.abandon(limit(`${cause}; the installed program has more room`));
    } else {
      const job = this.jobs.shift();
      if ("error" in message) job?.reject(new Refusal(message.error));
      else job?.resolve(message.value);
      this.next();
    }
  }
}
