// Draws a `Tree`, and answers the mouse and the keyboard.

const ROW = 34;
const MARGIN = 28;
/** With more nodes unfolded than this, only those in sight are drawn. With fewer, the browser can search them all. */
const MOST_DRAWN = 600;
/** A tree that unfolds to more pixels than this shows little but bars, and becomes an outline. */
const WIDEST_TREE = 30000;
const LEAST_ZOOM = 0.2;
/** A tree opens whole if it fits at this zoom, and otherwise as an outline. */
const LEAST_FIRST_ZOOM = 0.7;
/** An outline opens with as many levels as take no more lines than this. */
const FIRST_LINES = 40;

class Viewer {
  constructor(section) {
    this.section = section;
    this.find = (selector) => section.querySelector(selector);
    const data = JSON.parse(this.find("script").textContent);
    this.calls = data.calls && new Calls(data);
    this.tree = this.rules = this.calls?.rules ?? new Tree(data.rules);
    this.window = this.find(".window");
    this.canvas = this.find(".canvas");
    this.ruler = new Ruler(this.canvas);
    this.figures = [...section.querySelectorAll("figure")];
    this.drawn = new Map();
    this.current = 0;
    this.zoom = 1;
    this.isOutline = false;
    this.describe();
    this.listen();
    this.open(data.prefers_calls);
  }

  describe() {
    const { count, height, faults } = this.tree;
    const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
    this.find("h2").append(typeset(abridged((this.calls?.calls ?? this.tree).judgment(0), 160)));
    this.find("[data-action=switchLevel]").hidden = !this.calls;
    this.find(".size").textContent = `${counted(count, "judgment")}, depth ${height.toLocaleString("en")}`;
    Object.assign(this.find("button.fault"), { hidden: !faults.size, textContent: `✗ ${counted(faults.size, "fault")}` });
  }

  listen() {
    const nodeOf = (event) => Number(event.target.closest(".node")?.dataset.node ?? -1);
    const onNode = (type, act) => this.canvas.addEventListener(type, (event) => nodeOf(event) < 0 || act(nodeOf(event), event));
    onNode("click", (node, event) => {
      const isOnFold = event.target.matches(".more") || event.clientX < this.drawn.get(node).getBoundingClientRect().left;
      if (getSelection().isCollapsed) isOnFold ? this.toggle(node) : this.activate(node);
    });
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

  /** A tree that fits is shown whole, and any other as an outline, of its calls if it has any. */
  open(prefersCalls) {
    const { rules } = this;
    const { levels } = rules.data;
    rules.unfold(0, (levels ?? Infinity) - 1);
    const isSmall = rules.count <= MOST_DRAWN || levels !== null;
    if (isSmall) rules.layOut(this.ruler, false);
    const headroom = parseFloat(getComputedStyle(this.window).maxHeight);
    const zoom = isSmall ? Math.min(this.fittingZoom(), headroom / this.fullHeight()) : 0;
    const isTree = !prefersCalls && (zoom >= LEAST_FIRST_ZOOM || levels !== null);
    if (isTree) this.zoom = Math.max(LEAST_FIRST_ZOOM, zoom);
    // With room for the whole derivation from the start, a judgment stays under the pointer as it unfolds.
    const rows = isTree ? rules.height : rules.count;
    this.window.style.height = `${Math.ceil((rows + 2) * ROW * this.zoom)}px`;
    this.setForm(!isTree);
    this.start(!isTree && this.calls ? this.calls.tree() : rules, isTree ? (levels ?? Infinity) : levels);
  }

  /** Shows a tree afresh: the levels asked for, or else as many as are soon read, and the way to the first faults. */
  start(tree, levels) {
    if (levels === null) {
      const counts = [];
      for (const [depth] of tree.data.nodes) counts[depth] = (counts[depth] ?? 0) + 1;
      let lines = counts[0] + (counts[1] ?? 0);
      for (levels = 2; levels < counts.length && (lines += counts[levels]) <= FIRST_LINES; ) levels++;
    }
    tree.isOpen.fill(0);
    tree.unfold(0, levels - 1);
    const faults = [...tree.faults.keys()];
    faults.slice(0, 100).forEach((node) => tree.reveal(node));
    this.replace(tree, faults[0] ?? 0);
    if (faults.length || !this.isOutline) this.centre(this.current);
    else this.window.scrollTo(0, 0);
  }

  replace(tree, current) {
    const hadFocus = this.canvas.contains(document.activeElement);
    Object.assign(this, { tree, current });
    this.drawn.clear();
    this.canvas.querySelectorAll(".node").forEach((item) => item.remove());
    this.section.classList.toggle("calls", tree !== this.rules);
    this.find("[data-action=switchLevel]").setAttribute("aria-pressed", tree !== this.rules);
    tree.layOut(this.ruler, this.isOutline);
    this.redraw();
    this.select(current);
    if (hadFocus) this.drawn.get(current).focus({ preventScroll: true });
  }

  switchLevel() {
    if (this.calls) this.start(this.tree === this.rules ? this.calls.tree() : this.rules, null);
  }

  /** The node's number among the calls, if it is a call. */
  callAt(node) {
    const origin = this.tree.origins?.[node];
    return origin && this.calls.isCall(origin) ? origin.node : null;
  }

  activate(node) {
    if (this.callAt(node) === null) this.toggle(node);
    else this.toggleRules(node);
  }

  /** Opens a call into its rules, or closes it again. All else stays folded as it is. */
  toggleRules(node) {
    const { calls, tree: before } = this;
    const call = this.callAt(node);
    if (!calls.opened.delete(call)) calls.opened.add(call);
    const tree = calls.tree();
    const key = (origin) => (origin.from === calls.calls ? -1 - origin.node : origin.node);
    const wasOpen = new Set(before.origins.filter((_, index) => before.isOpen[index]).map(key));
    tree.origins.forEach((origin, index) => (tree.isOpen[index] = wasOpen.has(key(origin))));
    // The last premise of an application is the function's body, and the others only find the function.
    const [isRule, queue] = [(index) => tree.origins[index].from === calls.rules, [node]];
    for (const index of queue) {
      if (queue.length > FIRST_LINES / 2) break;
      tree.isOpen[index] = 1;
      const premises = tree.premises(index).filter(isRule);
      queue.push(...(index === node ? premises.slice(-1) : premises));
    }
    this.replace(tree, node);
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
      Enter: () => this.activate(current),
      " ": () => this.toggle(current),
      "*": () => this.unfoldAll(current),
      c: () => this.switchLevel(),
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
    this.change(this.current, () => this.setForm(!this.isOutline));
    this.centre(this.current);
  }

  setForm(isOutline) {
    this.isOutline = isOutline;
    this.section.classList.toggle("outline", isOutline);
    this.find("[data-action=switchForm]").setAttribute("aria-pressed", isOutline);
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

  fullHeight() {
    return this.top(this.tree.rows.length) + MARGIN / 2;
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
    const [width, height] = [(this.tree.fullWidth + 2 * MARGIN) * zoom, this.fullHeight() * zoom];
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
    const call = this.callAt(node);
    if (call !== null) {
      item.append(element("span", "opener", this.calls.ruleOf(call) ?? "rules"));
      item.classList.add("call");
      item.classList.toggle("opened", this.calls.opened.has(call));
    }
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
    const call = this.callAt(node);
    const { legend } = tree.origins?.[node].from ?? tree;
    const rule = call === null ? tree.rule(node) : this.calls.ruleOf(call);
    const figures = this.figures.filter((figure) => figure.dataset.rule === rule);
    const rules = figures.map((figure) => figure.cloneNode(true));
    const name = call === null ? rule : `a call of ${tree.rule(node)}`;
    if (!rules.length && name) rules.push(element("span", "name", name));
    this.find(".inspector .rule").replaceChildren(...rules);
    const lines = [element("p", "formula", typeset(abridged(tree.judgment(node), 20000)))];
    const exact = call !== null && this.rules.judgment(this.calls.places[call]);
    const plain = (judgment) => judgment.map((piece) => piece.text).join("");
    if (exact && plain(exact) !== plain(tree.judgment(node))) {
      lines.push(element("p", "formula legend", element("span", "text", "in the rules: "), typeset(abridged(exact, 400))));
    }
    if (tree.faults.has(node)) {
      lines.push(element("p", "reason", "✗ ", element("span", "formula", typeset(pieces(tree.faults.get(node))))));
    }
    const names = new Set(tree.judgment(node).map((piece) => piece.text).filter((word) => legend.has(word)));
    for (const name of names) {
      if (lines.length > 50) break;
      const meaning = pieces(legend.get(name));
      lines.push(element("p", "formula legend", element("span", "variable", name), " = ", typeset(meaning)));
      for (const { text } of meaning) if (legend.has(text)) names.add(text);
    }
    this.find(".inspector .detail").replaceChildren(...lines);
  }
}
