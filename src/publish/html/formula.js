// Sets printed text as a formula: keywords apart from names, and the signs of a judgment apart from both.

const KEYWORDS = new Set(document.body.dataset.keywords.split(" "));
const TOKEN = /((?![λµ])[\p{L}_](?:(?![λµ])[\p{L}\p{M}\p{N}_'])*)|((?:^| )[⊢⇒↪⇓⇝:][A-Z]? )/gu;
/** Words that are not set as variables: types and instructions, and in a rule any word. */
const CAPITALISED = /^[A-Z][a-z]/;
const ENGLISH = /^[A-Za-z]{2}/;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** The pieces of `text`, each with its class, which is empty for plain ones. */
function tokens(text, upright = CAPITALISED) {
  const pieces = [];
  // An arrow may also be a type's, or an implication. It is surely the judgment's only when it stands alone.
  const isArrowMain = !/ [:↪⇝] /.test(text) && text.includes("⊢") && text.indexOf("⇒") === text.lastIndexOf("⇒");
  let end = 0;
  for (const { 0: piece, 1: word, index } of text.matchAll(TOKEN)) {
    if (word ? !KEYWORDS.has(word) && upright.test(word) : !isArrowMain && piece.trim() === "⇒") continue;
    if (index > end) pieces.push({ text: text.slice(end, index), kind: "" });
    pieces.push({ text: piece, kind: !word ? "relation" : KEYWORDS.has(word) ? "keyword" : "variable" });
    end = index + piece.length;
  }
  if (end < text.length) pieces.push({ text: text.slice(end), kind: "" });
  return pieces;
}

function typeset(text, upright) {
  const fragment = document.createDocumentFragment();
  for (const piece of tokens(text, upright)) {
    fragment.append(piece.kind ? element("span", piece.kind, piece.text) : piece.text);
  }
  return fragment;
}

/** Sets the text that an element already holds, keeping its marks. */
function typesetInPlace(parent) {
  const upright = parent.closest("figure") ? ENGLISH : CAPITALISED;
  for (const child of [...parent.childNodes]) {
    if (child.nodeType === Node.TEXT_NODE) child.replaceWith(typeset(child.data, upright));
    else typesetInPlace(child);
  }
}

/** At most `length` characters: the end of a judgment holds its result, so the middle goes. */
function abridged(text, length) {
  if (text.length <= length) return text;
  const tail = Math.floor(length / 3);
  return `${text.slice(0, length - tail)} … ${text.slice(-tail)}`.replace(/\p{Surrogate}/gu, "");
}

/** Measures text without making elements for it, in the fonts that the style sheet gives to `parent`'s children. */
class Ruler {
  constructor(parent) {
    this.kinds = new Map();
    for (const kind of ["", "keyword", "variable", "relation", "name"]) {
      const sample = element("span", kind);
      parent.append(element("span", "formula", sample));
      const { fontStyle, fontWeight, fontSize, fontFamily } = getComputedStyle(sample);
      const context = document.createElement("canvas").getContext("2d");
      context.font = `${fontStyle} ${fontWeight} ${fontSize} ${fontFamily}`;
      this.kinds.set(kind, { context, widths: new Map() });
      sample.parentNode.remove();
    }
  }

  width(text, kind) {
    const { context, widths } = this.kinds.get(kind);
    if (!widths.has(text)) widths.set(text, context.measureText(text).width);
    return widths.get(text);
  }

  formula(text) {
    let sum = 0;
    // Runs of signs and numbers seldom repeat, but their characters do.
    for (const piece of tokens(text)) {
      for (const part of piece.kind ? [piece.text] : piece.text) sum += this.width(part, piece.kind);
    }
    return sum;
  }
}
