// Makes elements. Text only ever becomes a text node, so nothing that a user wrote is taken for markup.

type Child = Node | string | null | false | undefined;
type Properties = Record<string, string | boolean | ((event: never) => unknown)>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (typeof value === "function") made.addEventListener(name.slice(2), value as EventListener);
    else if (value !== false) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export function button(label: string, act: () => unknown, properties: Properties = {}): HTMLButtonElement {
  return element("button", { type: "button", onclick: act, ...properties }, label);
}

/** A list of actions, which goes back to its title after each choice. */
export function menu(title: string, entries: Node[], act: (value: string) => unknown): HTMLSelectElement {
  const list = element(
    "select",
    { "aria-label": title, class: "menu" },
    element("option", { value: "" }, title),
    ...entries,
  );
  list.addEventListener("change", () => {
    const { value } = list;
    list.value = "";
    if (value) act(value);
  });
  return list;
}

export function option(value: string, label: string = value): HTMLOptionElement {
  return element("option", { value }, label);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function opener(label: string, take: (file: File) => unknown): HTMLElement {
  const input = element("input", { type: "file", hidden: true });
  input.addEventListener("change", () => {
    for (const file of input.files ?? []) take(file);
    input.value = "";
  });
  return element(
    "span",
    {},
    button(label, () => input.click()),
    input,
  );
}

export function takeDrops(target: HTMLElement, take: (file: File) => unknown): void {
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  target.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  const drop = (event: DragEvent): void => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    event.stopPropagation();
    for (const file of event.dataTransfer?.files ?? []) take(file);
  };
  target.addEventListener("drop", drop, true);
}

/** Runs `act` once the calls have paused. */
export function debounced(milliseconds: number, act: () => unknown): () => void {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(act, milliseconds);
  };
}

/** A message of the core, which quotes notation in backticks. */
export function sentence(text: string): HTMLElement {
  return element("span", {}, ...text.split("`").map((part, at) => (at % 2 ? element("code", {}, part) : part)));
}
