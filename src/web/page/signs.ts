// Turns what is typed, such as `|-` or `\lambda`, into a sign.

const PAIRS: Record<string, string> = { "|-": "⊢", "⊢>": "↦", "->": "→", "=>": "⇒" };
const named = new Map<string, string>([["rightarrow", "→"]]);

export function learnSigns(signs: [string, string][]): void {
  for (const [name, sign] of signs) if (!named.has(name)) named.set(name, sign);
}

export function namedSigns(): [string, string][] {
  return [...named];
}

/** How many characters of the line before `typed` to replace, and with what. A name ends at any other character. */
export function converted(before: string, typed: string): { length: number; text: string } | null {
  const pair = PAIRS[before.slice(-1) + typed];
  // `-->` starts an expectation, and `==>` is some languages' own.
  if (pair && !/(--|==|<=|\w-|\*-)$/.test(before)) return { length: 1, text: pair };
  const name = /\\([A-Za-z]{2,})$/.exec(before)?.[1];
  const sign = name && /^[^\w.]$/.test(typed) ? named.get(name) : undefined;
  if (!name || !sign) return null;
  return { length: name.length + 1, text: typed === " " && /[λµμΛ∀∃¬]/.test(sign) ? sign : sign + typed };
}

export function convertIn(input: HTMLInputElement): void {
  input.addEventListener("beforeinput", (event) => {
    const [start, end] = [input.selectionStart ?? 0, input.selectionEnd ?? 0];
    const change = event.inputType === "insertText" && converted(input.value.slice(0, start), event.data ?? "");
    if (!change) return;
    event.preventDefault();
    input.setRangeText(change.text, start - change.length, end, "end");
    input.dispatchEvent(new Event("input"));
  });
}
