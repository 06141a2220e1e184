// A derivation as an outline of its calls, any of which may be opened into its rules.

class Calls {
  /** `calls` and `rules` are the tables of the two levels, and `places` says where each call stands among the rules. */
  constructor({ calls, rules, places }) {
    this.calls = new Tree(calls);
    this.rules = new Tree(rules);
    this.places = places;
    this.opened = new Set();
  }

  /** The tree of what is opened now. Its `origins` say for each node which table it comes from, and from where. */
  tree() {
    const data = { nodes: [], names: [], faults: [], holes: [], unfinished: [], levels: null };
    const origins = [];
    const pending = [{ from: this.calls, node: 0, depth: 0 }];
    while (pending.length) {
      const origin = pending.pop();
      const { from, node, depth } = origin;
      const index = origins.push(origin) - 1;
      data.names.push(from.rule(node));
      data.nodes.push([depth, index, from.data.nodes[node][2]]);
      if (from.faults.has(node)) data.faults.push([index, from.faults.get(node)]);
      if (from.unfinished.has(node)) data.unfinished.push(index);
      for (const premise of this.premises(origin).reverse()) pending.push({ ...premise, depth: depth + 1 });
    }
    return Object.assign(new Tree(data), { origins });
  }

  isCall({ from, node }) {
    return from === this.calls && this.places[node] !== null;
  }

  /** Among the rules of an opened call, the calls that it makes stay calls. */
  premises({ from, node, made }) {
    if (from === this.rules) {
      const premise = (place) => (made.has(place) ? { from: this.calls, node: made.get(place) } : { from, node: place, made });
      return from.premises(node).map(premise);
    }
    const own = from.premises(node);
    if (!this.opened.has(node)) return own.map((premise) => ({ from, node: premise }));
    const place = this.places[node];
    const calls = new Map(own.map((premise) => [this.places[premise], premise]));
    const among = this.premises({ from: this.rules, node: place, made: calls });
    // By name, a call may be evaluated inside another, or after its caller has ended.
    const isAmongRules = (premise) => {
      let below = this.places[premise];
      if (below === null) return true;
      do below = this.rules.parent[below];
      while (below > place && !calls.has(below));
      return below === place;
    };
    return [...among, ...own.filter((premise) => !isAmongRules(premise)).map((premise) => ({ from, node: premise }))];
  }

  /** The rule that concludes an opened call. */
  ruleOf(call) {
    return this.opened.has(call) ? this.rules.rule(this.places[call]) : null;
  }
}
