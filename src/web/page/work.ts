// The texts that the user works on: kept in the browser, or brought by a link.

import { FIRST_TEXTS } from "./first";

export type Texts = typeof FIRST_TEXTS;

const KEY = "abstype.work.1";
const MOST_LINKED = 2_000_000;
/** A longer session goes into a link compressed. */
const LONGEST_PLAIN = 600;

function storage(isLasting: boolean): Storage | null {
  try {
    return isLasting ? localStorage : sessionStorage;
  } catch {
    return null;
  }
}

export function recall(key: string, isLasting = true): unknown {
  try {
    return JSON.parse(storage(isLasting)?.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** Says whether the browser would keep it. */
export function keep(key: string, value: unknown, isLasting = true): boolean {
  try {
    storage(isLasting)?.setItem(key, JSON.stringify(value));
    return storage(isLasting) !== null;
  } catch {
    return false;
  }
}

function texts(given: unknown): Partial<Texts> {
  return Object.fromEntries(
    Object.entries(given ?? {}).filter(([name, text]) => name in FIRST_TEXTS && typeof text === "string"),
  );
}

async function linked(fragment: string): Promise<Partial<Texts> | null> {
  if (fragment.startsWith("#text=")) {
    // A `%` that starts no escape is only a sign.
    return { session: decodeURIComponent(fragment.slice("#text=".length).replace(/%(?![0-9a-f]{2})/gi, "%25")) };
  }
  if (!fragment.startsWith("#z=")) return null;
  const bytes = Uint8Array.from(atob(fragment.slice("#z=".length).replaceAll("-", "+").replaceAll("_", "/")), (own) =>
    own.charCodeAt(0),
  );
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate-raw"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    text += part.value;
    if (text.length > MOST_LINKED) throw new Error("it unpacks to more than 2 MB");
  }
  return texts(JSON.parse(text));
}

export class Work {
  private constructor(
    readonly texts: Texts,
    /** Work from a link is kept apart, for this tab only, so that no link can replace what was saved. */
    readonly isLinked: boolean,
    readonly trouble = "",
  ) {}

  static async open(): Promise<Work> {
    const saved = { ...FIRST_TEXTS, ...texts(recall(KEY)) };
    try {
      const given = await linked(location.hash);
      return given
        ? new Work({ ...FIRST_TEXTS, ...given, ...texts(recall(KEY + location.hash, false)) }, true)
        : new Work(saved, false);
    } catch (error) {
      return new Work(saved, false, `The link cannot be read: ${error instanceof Error ? error.message : error}`);
    }
  }

  /** Only this text is written, so that another tab's changes to the others stay. */
  set(name: keyof Texts, text: string): boolean {
    this.texts[name] = text;
    const key = this.isLinked ? KEY + location.hash : KEY;
    return keep(key, { ...texts(recall(key, !this.isLinked)), [name]: text }, !this.isLinked);
  }

  async link(): Promise<string> {
    const { session, language } = this.texts;
    const base = location.href.split("#")[0];
    const usesLanguage = /^:(dialect|extend) +my\b/m.test(session);
    if (session.length <= LONGEST_PLAIN && !usesLanguage) return `${base}#text=${encodeURIComponent(session)}`;
    const stream = new Blob([JSON.stringify(usesLanguage ? { session, language } : { session })])
      .stream()
      .pipeThrough(new CompressionStream("deflate-raw"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    return `${base}#z=${btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))
      .replaceAll("+", "-")
      .replaceAll("/", "_")
      .replaceAll("=", "")}`;
  }
}
