// Runs the core, one request at a time.

import type { ToWorker } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  ask(length: number): void;
}

let started: Promise<Exports>;

async function start(module: WebAssembly.Module): Promise<Exports> {
  const send = (at: number, length: number): void =>
    postMessage(JSON.parse(new TextDecoder().decode(new Uint8Array(core.memory.buffer, at >>> 0, length))));
  const imports: Record<string, WebAssembly.ModuleImports> = { page: { milliseconds: () => performance.now(), send } };
  // A dependency declares imports for a clock that the core never uses.
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    imports[from] ??= {};
    imports[from][name] ??= () => {
      throw new Error(`${name} is not there`);
    };
  }
  const core = (await WebAssembly.instantiate(module, imports)).exports as unknown as Exports;
  return core;
}

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("module" in data) {
      started = start(data.module);
      return;
    }
    const core = await started;
    const request = new TextEncoder().encode(data.request);
    const at = core.reserve(request.length + data.bytes.length) >>> 0;
    new Uint8Array(core.memory.buffer).set(request, at);
    new Uint8Array(core.memory.buffer).set(data.bytes, at + request.length);
    core.ask(request.length);
  } catch (error) {
    postMessage({
      crash: String(error),
      isTooDeep: error instanceof RangeError || /recursion|stack/i.test(String(error)),
    });
  }
};
