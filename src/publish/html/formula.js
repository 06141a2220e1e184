// Sets a formula from the runs that the program has classed. It never looks into the text.

/** The classes of `page.css`, by their first letters. Plain runs have none. */
const STYLES = { p: "", v: "variable", k: "keyword", r: "relation", t: "text" };

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** The pieces of a formula, each with its text and its class. */
function pieces([text, runs]) {
  let end = 0;
  return Array.from(runs.matchAll(/(\D)(\d+)/g), ([, style, length]) => {
    const start = end;
    end += Number(length);
    return { text: text.slice(start, end), kind: STYLES[style] };
  });
}

function typeset(parts) {
  const fragment = document.createDocumentFragment();
  for (const { text, kind } of parts) fragment.append(kind ? element("span", kind, text) : text);
  return fragment;
}

/** At most `length` characters: the end of a judgment holds its result, so the middle goes. */
function abridged(parts, length) {
  const total = parts.reduce((sum, part) => sum + part.text.length, 0);
  if (total <= length) return parts;
  const between = (from, to) => {
    let end = 0;
    return parts.flatMap(({ text, kind }) => {
      const start = end;
      end += text.length;
      if (end <= from || start >= to) return [];
      return { text: text.slice(Math.max(0, from - start), to - start).replace(/\p{Surrogate}/gu, ""), kind };
    });
  };
  const tail = Math.floor(length / 3);
  return [...between(0, length - tail), { text: " … ", kind: "" }, ...between(total - tail, total)];
}

/** Measures text without making elements for it, in the fonts that the style sheet gives to `parent`'s children. */
class Ruler {
  constructor(parent) {
    this.kinds = new Map();
    for (const kind of ["", "keyword", "variable", "relation", "text", "name"]) {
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

  formula(parts) {
    let sum = 0;
    // Runs of signs and numbers seldom repeat, but their characters do.
    for (const piece of parts) {
      for (const part of piece.kind ? [piece.text] : piece.text) sum += this.width(part, piece.kind);
    }
    return sum;
  }
}
