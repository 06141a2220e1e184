// A derivation, what is unfolded of it, and where each node stands. Nodes are numbers in pre-order, so nothing recurses.

const SEPARATION = 30;
const INDENT = 22;
const FOLD_WIDTH = 64;
const OPENER_WIDTH = 150;
const LONGEST_JUDGMENT = 110;
/** The most nodes that one action unfolds. Browsers cannot scroll over many more. */
const MOST_UNFOLDED = 50000;

class Tree {
  constructor(data) {
    const count = data.nodes.length;
    this.data = data;
    this.count = count;
    this.legend = new Map(data.legend);
    this.faults = new Map(data.faults);
    this.holes = new Set(data.holes);
    this.unfinished = new Set(data.unfinished);
    this.parent = new Int32Array(count).fill(-1);
    this.size = new Int32Array(count).fill(1);
    this.isOpen = new Uint8Array(count);
    this.height = 0;
    const branch = [];
    data.nodes.forEach(([depth], node) => {
      if (depth > 0) this.parent[node] = branch[depth - 1];
      branch[depth] = node;
      this.height = Math.max(this.height, depth + 1);
    });
    this.holdsFault = new Uint8Array(count);
    for (let node = count - 1; node > 0; node--) {
      this.size[this.parent[node]] += this.size[node];
      if (this.holdsFault[node] || this.faults.has(node)) this.holdsFault[this.parent[node]] = 1;
    }
    // The layout: the row, start and width of each judgment, the ends of its bar, and the width of its label.
    for (const field of ["row", "x", "width", "barStart", "barEnd", "labelWidth"]) this[field] = new Float64Array(count);
  }

  depth(node) { return this.data.nodes[node][0]; }
  rule(node) { return this.data.names[this.data.nodes[node][1]]; }
  judgment(node) { return pieces(this.data.nodes[node][2]); }
  shortJudgment(node) { return abridged(this.judgment(node), LONGEST_JUDGMENT); }
  isFolded(node) { return this.size[node] > 1 && !this.isOpen[node]; }

  hasBar(node) {
    const isUntried = this.holes.has(node) || this.unfinished.has(node);
    return this.rule(node) !== "" || this.size[node] > 1 || !isUntried;
  }

  /** What stands after a wrong step's rule. */
  complaint(node) {
    if (!this.faults.has(node)) return "";
    const reason = this.faults.get(node)[0].split("\n")[0];
    return ` ✗ ${reason.length > 60 ? `${reason.slice(0, 60)}…` : reason}`;
  }

  premises(node) {
    const premises = [];
    for (let next = node + 1; next < node + this.size[node]; next += this.size[next]) premises.push(next);
    return premises;
  }

  /** Unfolds up to `levels` levels above `root`, the nearest first. */
  unfold(root, levels = Infinity) {
    const queue = [root];
    for (const node of queue) {
      if (queue.length > MOST_UNFOLDED || this.depth(node) - this.depth(root) >= levels) break;
      this.isOpen[node] = 1;
      for (const premise of this.premises(node)) queue.push(premise);
    }
  }

  isShown(node) {
    return this.rows[this.row[node]]?.includes(node) ?? false;
  }

  reveal(node) {
    for (let below = this.parent[node]; below >= 0; below = this.parent[below]) this.isOpen[below] = 1;
  }

  /** Places the unfolded nodes, which `shown` lists in order and `rows` by the line on which they stand, from the top. */
  layOut(ruler, asOutline) {
    this.shown = [];
    for (let node = 0; node < this.count; node += this.isOpen[node] ? 1 : this.size[node]) {
      this.shown.push(node);
      if (this.width[node]) continue;
      this.width[node] = Math.ceil(ruler.formula(this.shortJudgment(node))) + 10;
      this.labelWidth[node] = ruler.width(this.rule(node) + this.complaint(node), "name") + 6;
    }
    if (asOutline) this.layOutOutline();
    else this.layOutTree();
    this.rows = [];
    for (const node of this.shown) (this.rows[this.row[node]] ??= []).push(node);
  }

  layOutOutline() {
    this.fullWidth = 0;
    this.shown.forEach((node, line) => {
      this.row[node] = line;
      this.x[node] = (this.depth(node) + 1) * INDENT;
      this.barStart[node] = 0;
      this.barEnd[node] = this.width[node] + FOLD_WIDTH;
      const opener = this.origins ? OPENER_WIDTH : 0;
      this.fullWidth = Math.max(this.fullWidth, this.x[node] + this.barEnd[node] + this.labelWidth[node] + opener);
    });
  }

  /** Neighbours are pushed together level by level, so a tall one may overhang a short one. */
  layOutTree() {
    const finished = [];
    for (const node of this.shown.toReversed()) {
      finished.push(this.place(node, this.isOpen[node] ? this.premises(node) : [], finished));
    }
    const [{ levels, shift }] = finished;
    const left = levels.reduce((least, level) => Math.min(least, level[0]), Infinity);
    this.fullWidth = levels.reduce((most, level) => Math.max(most, level[1]), -Infinity) - left;
    this.x[0] = -(left + shift);
    for (const node of this.shown) {
      if (node > 0) this.x[node] += this.x[this.parent[node]];
      // The topmost level is only the space kept above the highest bars.
      this.row[node] = levels.length - 2 - this.depth(node);
    }
  }

  /** Sets a node under its premises, whose contours it takes from `finished`, and returns its own. */
  place(node, premises, finished) {
    let contour = { levels: [], shift: 0 };
    let end = this.isFolded(node) ? FOLD_WIDTH : 0;
    for (const premise of premises) {
      [contour, this.x[premise]] = beside(contour, finished.pop());
      end = this.x[premise] + this.width[premise];
    }
    const bar = Math.max(end, this.width[node]);
    const start = (this.width[node] - bar) / 2;
    const first = start + (bar - end) / 2;
    for (const premise of premises) this.x[premise] += first;
    this.barStart[node] = start;
    this.barEnd[node] = start + bar;
    contour.shift += first;
    const [from, to] = [start - contour.shift, start + bar - contour.shift];
    const above = contour.levels.pop() ?? [from, to];
    contour.levels.push([Math.min(above[0], from), Math.max(above[1], to)], [from, to + this.labelWidth[node]]);
    return contour;
  }
}

/** Joins two contours (the span of each level, topmost first), and says how far the right one had to move. */
function beside(left, right) {
  const shared = Math.min(left.levels.length, right.levels.length);
  let moved = shared ? -Infinity : 0;
  for (let up = 1; up <= shared; up++) {
    moved = Math.max(moved, left.levels.at(-up)[1] + left.shift - right.levels.at(-up)[0] - right.shift + SEPARATION);
  }
  right.shift += moved;
  const [tall, short] = right.levels.length > left.levels.length ? [right, left] : [left, right];
  for (let up = 1; up <= shared; up++) {
    const [kept, other] = [tall.levels.at(-up), short.levels.at(-up)];
    kept[0] = Math.min(kept[0], other[0] + short.shift - tall.shift);
    kept[1] = Math.max(kept[1], other[1] + short.shift - tall.shift);
  }
  return [tall, moved];
}
