// Draws a `Tree`, and answers the mouse and the keyboard.

const ROW = 34;
const MARGIN = 28;
/** With more nodes unfolded than this, only those in sight are drawn. With fewer, the browser can search them all. */
const MOST_DRAWN = 600;
/** A tree that unfolds to more pixels than this shows little but bars, and becomes an outline. */
const WIDEST_TREE = 30000;
const LEAST_ZOOM = 0.2;
/** A tree opens as far as it fits at this zoom. */
const LEAST_FIRST_ZOOM = 0.75;

class Viewer {
  constructor(section) {
    this.section = section;
    this.find = (selector) => section.querySelector(selector);
    this.tree = new Tree(JSON.parse(this.find("script").textContent));
    this.window = this.find(".window");
    this.canvas = this.find(".canvas");
    this.ruler = new Ruler(this.canvas);
    this.figures = [...section.querySelectorAll("figure")];
    this.legend = new Map(this.tree.data.legend);
    this.drawn = new Map();
    this.current = 0;
    this.zoom = 1;
    this.isOutline = false;
    this.describe();
    this.listen();
    this.open();
  }

  describe() {
    const { count, height, faults } = this.tree;
    const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
    this.find("h2").append(typeset(abridged(this.tree.judgment(0), 160)));
    this.find(".size").textContent = `${counted(count, "judgment")}, depth ${height.toLocaleString("en")}`;
    Object.assign(this.find("button.fault"), { hidden: !faults.size, textContent: `✗ ${counted(faults.size, "fault")}` });
  }

  listen() {
    const nodeOf = (event) => Number(event.target.closest(".node")?.dataset.node ?? -1);
    const onNode = (type, act) => this.canvas.addEventListener(type, (event) => nodeOf(event) < 0 || act(nodeOf(event)));
    onNode("click", (node) => getSelection().isCollapsed && this.toggle(node));
    onNode("mouseover", (node) => this.inspect(node));
    onNode("focusin", (node) => this.select(node));
    this.canvas.addEventListener("mouseleave", () => this.inspect(this.current));
    this.canvas.addEventListener("keydown", (event) => this.press(event));
    this.window.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.resize()).observe(this.window);
    for (const button of this.find(".tools").querySelectorAll("button")) {
      button.addEventListener("click", () => this[button.dataset.action]());
    }
  }

  /** Unfolds the levels asked for, or else as many as fit, and the way to the first faults. */
  open() {
    const { tree } = this;
    const room = this.window.clientWidth / LEAST_FIRST_ZOOM - 2 * MARGIN;
    const unfoldTo = (levels) => {
      tree.isOpen.fill(0);
      tree.unfold(0, levels - 1);
      tree.layOut(this.ruler, this.isOutline);
      return tree.fullWidth <= room;
    };
    let levels = tree.data.levels;
    if (levels === null) for (levels = 2; levels < Math.min(tree.height, 14) && unfoldTo(levels + 1); ) levels++;
    unfoldTo(levels);
    const faults = [...tree.faults.keys()];
    faults.slice(0, 100).forEach((node) => tree.reveal(node));
    tree.layOut(this.ruler, this.isOutline);
    this.zoom = Math.max(LEAST_FIRST_ZOOM, this.fittingZoom());
    // With room for the whole tree from the start, a judgment stays under the pointer as it unfolds.
    this.window.style.height = `${Math.ceil((tree.height + 2) * ROW * this.zoom)}px`;
    this.redraw();
    this.select(faults[0] ?? 0);
    this.centre(this.current);
  }

  press(event) {
    const { tree, current } = this;
    const line = this.isOutline ? tree.shown : tree.rows[tree.row[current]];
    const [before, after] = [-1, 1].map((step) => () => this.go(line[line.indexOf(current) + step] ?? current));
    const premise = () => this.go(tree.size[current] > 1 ? current + 1 : current);
    const conclusion = () => this.go(Math.max(tree.parent[current], 0));
    const keys = {
      ArrowUp: this.isOutline ? before : premise,
      ArrowDown: this.isOutline ? after : conclusion,
      ArrowLeft: this.isOutline ? conclusion : before,
      ArrowRight: this.isOutline ? premise : after,
      Home: () => this.go(0),
      Enter: () => this.toggle(current),
      " ": () => this.toggle(current),
      "*": () => this.unfoldAll(current),
      o: () => this.switchForm(),
      "+": () => this.zoomIn(),
      "=": () => this.zoomIn(),
      "-": () => this.zoomOut(),
      n: () => this.nextFault(),
    };
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  }

  toggle(node) {
    this.select(node);
    this.change(node, () => (this.tree.isOpen[node] ^= 1));
  }

  unfoldAll(root = 0) {
    this.change(this.current, () => this.tree.unfold(root));
    if (!this.isOutline && this.tree.fullWidth > WIDEST_TREE) this.switchForm();
  }

  switchForm() {
    this.change(this.current, () => (this.isOutline = !this.isOutline));
    this.section.classList.toggle("outline", this.isOutline);
    this.find("[data-action=switchForm]").setAttribute("aria-pressed", this.isOutline);
    this.centre(this.current);
  }

  foldAll() {
    this.select(0);
    this.change(0, () => this.tree.isOpen.fill(0));
  }

  zoomIn() { this.zoomTo(this.zoom * 1.25); }
  zoomOut() { this.zoomTo(this.zoom / 1.25); }
  fit() { this.zoomTo(this.fittingZoom()); }

  fittingZoom() {
    return Math.min(1, (this.window.clientWidth - 1) / (this.tree.fullWidth + 2 * MARGIN));
  }

  zoomTo(zoom) {
    this.change(this.current, () => (this.zoom = Math.min(2.5, Math.max(LEAST_ZOOM, zoom))));
  }

  nextFault() {
    const faults = [...this.tree.faults.keys()];
    if (!faults.length) return;
    this.go(faults.find((node) => node > this.current) ?? faults[0]);
    this.centre(this.current);
  }

  /** Moves the focus to a node, unfolding whatever hides it. */
  go(node) {
    if (!this.tree.isShown(node)) this.change(this.current, () => this.tree.reveal(node));
    this.select(node);
    const item = this.drawn.get(node);
    item.focus({ preventScroll: true });
    item.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  select(node) {
    this.drawn.get(this.current)?.setAttribute("tabindex", -1);
    this.current = node;
    this.draw();
    this.drawn.get(node).setAttribute("tabindex", 0);
    this.inspect(node);
  }

  /** Makes a change, and scrolls so that `anchor` stays where it was. */
  change(anchor, edit) {
    const [before, { scrollLeft, scrollTop }] = [this.point(anchor), this.window];
    edit();
    this.tree.layOut(this.ruler, this.isOutline);
    this.resize();
    const after = this.point(anchor);
    this.window.scrollTo(scrollLeft + after.x - before.x, scrollTop + after.y - before.y);
    this.redraw();
  }

  centre(node) {
    const { x, y } = this.point(node);
    this.window.scrollTo(x - this.window.clientWidth / 2, y - this.window.clientHeight / 2);
    this.draw();
  }

  /** The first row leaves room for a bar and a fold above it. */
  top(row) {
    return (row + (this.isOutline ? 0.4 : 1)) * ROW;
  }

  /** The middle of a node, in the pixels that the window scrolls over. */
  point(node) {
    const { tree, zoom } = this;
    const x = this.indent + (MARGIN + tree.x[node] + tree.width[node] / 2) * zoom;
    return { x, y: this.drop + this.top(tree.row[node]) * zoom };
  }

  /** A tree smaller than the window stands in the middle of its floor, and an outline hangs from the top left. */
  resize() {
    const { zoom } = this;
    const [width, height] = [(this.tree.fullWidth + 2 * MARGIN) * zoom, (this.top(this.tree.rows.length) + MARGIN / 2) * zoom];
    Object.assign(this.find(".extent").style, { width: `${Math.floor(width)}px`, height: `${Math.floor(height)}px` });
    this.indent = this.isOutline ? 0 : Math.max(0, (this.window.clientWidth - width) / 2);
    this.drop = this.isOutline ? 0 : Math.max(0, this.window.clientHeight - height);
    this.canvas.style.transform = `translate(${this.indent + MARGIN * zoom}px, ${this.drop}px) scale(${zoom})`;
    this.draw();
  }

  redraw() {
    this.resize();
    this.drawn.forEach((item, node) => this.position(item, node));
  }

  draw() {
    const wanted = this.inSight().add(this.current);
    for (const [node, item] of this.drawn) {
      if (wanted.has(node)) continue;
      this.drawn.delete(node);
      item.remove();
    }
    for (const node of wanted) {
      if (this.drawn.has(node)) continue;
      const item = this.item(node);
      this.drawn.set(node, item);
      this.position(item, node);
      this.canvas.append(item);
    }
  }

  inSight() {
    const { tree, zoom, window } = this;
    if (tree.shown.length <= MOST_DRAWN) return new Set(tree.shown);
    const left = window.scrollLeft / zoom - 200;
    const right = left + window.clientWidth / zoom + 400;
    const first = Math.max(0, Math.floor(window.scrollTop / zoom / ROW) - 4);
    const last = first + 8 + Math.ceil(window.clientHeight / zoom / ROW);
    const isInSight = (node) =>
      tree.x[node] + tree.barStart[node] < right && tree.x[node] + tree.barEnd[node] + tree.labelWidth[node] > left;
    return new Set(tree.rows.slice(first, last).flatMap((row) => row.filter(isInSight)));
  }

  item(node) {
    const { tree } = this;
    const item = element("div", "node", element("span", "formula", typeset(tree.shortJudgment(node))));
    if (tree.hasBar(node)) {
      item.append(element("span", "bar", element("span", "name", tree.rule(node) + tree.complaint(node))));
    }
    if (tree.size[node] > 1) item.append(element("span", "more", `+${(tree.size[node] - 1).toLocaleString("en")}`));
    item.classList.toggle("fault", tree.faults.has(node));
    item.classList.toggle("holds-fault", tree.holdsFault[node] === 1);
    item.classList.toggle("hole", tree.holes.has(node));
    item.classList.toggle("unfinished", tree.unfinished.has(node));
    item.dataset.node = node;
    item.setAttribute("role", "treeitem");
    item.setAttribute("aria-level", tree.depth(node) + 1);
    item.tabIndex = node === this.current ? 0 : -1;
    return item;
  }

  position(item, node) {
    const { tree } = this;
    item.style.cssText = `left:${tree.x[node]}px;top:${this.top(tree.row[node])}px;width:${tree.width[node]}px;
      --start:${tree.barStart[node]}px;--length:${tree.barEnd[node] - tree.barStart[node]}px`;
    if (tree.size[node] > 1) item.setAttribute("aria-expanded", !tree.isFolded(node));
  }

  /** Shows a node's rule, its whole judgment, its fault and the contexts that it names, and lights its premises. */
  inspect(node) {
    const { tree } = this;
    for (const [other, item] of this.drawn) {
      item.classList.toggle("inspected", other === node);
      item.classList.toggle("premise", tree.parent[other] === node);
    }
    const figures = this.figures.filter((figure) => figure.dataset.rule === tree.rule(node));
    const rules = figures.map((figure) => figure.cloneNode(true));
    if (!rules.length && tree.rule(node)) rules.push(element("span", "name", tree.rule(node)));
    this.find(".inspector .rule").replaceChildren(...rules);
    const lines = [element("p", "formula", typeset(abridged(tree.judgment(node), 20000)))];
    if (tree.faults.has(node)) {
      lines.push(element("p", "reason", "✗ ", element("span", "formula", typeset(pieces(tree.faults.get(node))))));
    }
    const names = new Set(tree.judgment(node).map((piece) => piece.text).filter((word) => this.legend.has(word)));
    for (const name of names) {
      if (lines.length > 50) break;
      const meaning = pieces(this.legend.get(name));
      lines.push(element("p", "formula legend", element("span", "variable", name), " = ", typeset(meaning)));
      for (const { text } of meaning) if (this.legend.has(text)) names.add(text);
    }
    this.find(".inspector .detail").replaceChildren(...lines);
  }
}
