// The heap at any step, and the part of it that is drawn.

import { labelOf } from "./label.js";

/** A wider node has dots for its other children. */
const MOST_CHILDREN = 8;
const DEFINITIONS = ["NSupercomb", "NGlobal"];

/** Replays the steps' changes, forward and back. */
export class Heap {
  /** @type {Map<number, HeapNode>} */
  nodes = new Map();
  /**
   * For each step that is applied, what it overwrote.
   * @type {Map<number, HeapNode | undefined>[]}
   */
  #undo = [];
  #steps;

  /** @param {GraphStep[]} steps */
  constructor(steps) {
    this.#steps = steps;
  }

  /** @param {number} index */
  seek(index) {
    while (this.#undo.length > index + 1) {
      for (const [address, node] of this.#undo.pop() ?? []) this.#set(address, node);
    }
    while (this.#undo.length <= index) {
      const { freed, changed } = this.#steps[this.#undo.length];
      const touched = [...freed, ...changed.map((node) => node.address)];
      this.#undo.push(new Map(touched.map((address) => [address, this.nodes.get(address)])));
      for (const address of freed) this.#set(address, undefined);
      for (const node of changed) this.#set(node.address, node);
    }
  }

  /**
   * A node as it was before the latest step.
   * @param {number} address
   */
  before(address) {
    const overwritten = this.#undo.at(-1);
    return overwritten?.has(address) ? overwritten.get(address) : this.nodes.get(address);
  }

  /**
   * @param {number} address
   * @param {HeapNode | undefined} node
   */
  #set(address, node) {
    if (node) this.nodes.set(address, node);
    else this.nodes.delete(address);
  }

  /**
   * The first nodes that a search finds, from one group of roots after another.
   * @param {Value[][]} groups
   * @param {number} most
   */
  nearest(groups, most) {
    /** @type {Set<number>} */
    const found = new Set();
    for (const group of groups) {
      const queue = [...group];
      for (const entry of queue) {
        const value = typeof entry === "object" ? entry.frame : entry;
        if (found.size >= most) return found;
        if (typeof value === "string" || found.has(value)) continue;
        const node = this.nodes.get(value);
        if (!node) continue;
        found.add(value);
        queue.push(...(node.kind === "Frame" ? node.children : node.children.slice(0, MOST_CHILDREN)));
      }
    }
    return found;
  }

  /**
   * Makes boxes for the `shown` nodes, and gives those of the roots.
   * @param {Value[]} roots
   * @param {Set<number>} shown
   */
  boxes(roots, shown) {
    /** @type {Map<number, Box>} */
    const made = new Map();
    /** @type {Set<number | null>} */
    const mentioned = new Set();
    /** @type {(value: Value, place: string) => Box} */
    const box = (value, place) => {
      const node = typeof value === "number" && shown.has(value) ? this.nodes.get(value) : undefined;
      if (!node) {
        const [text, kind] =
          typeof value === "string" && value !== "…" ? [value, "immediate"] : ["…", "dots"];
        return { key: place, address: null, label: labelOf(text), classes: [kind], children: [] };
      }
      const { address, kind } = node;
      // A definition is drawn at each mention, as in a book. Edges to one box would cross the whole picture.
      const named = DEFINITIONS.includes(kind) && place !== "";
      if (named) mentioned.add(address);
      const known = made.get(address);
      if (known && !named) return known;
      /** @type {Box} */
      const fresh = {
        key: named ? place : `${address}`,
        address,
        label: labelOf(textOf(node)),
        classes: [kind],
        children: [],
      };
      if (!named) made.set(address, fresh);
      const children = node.children.slice(0, MOST_CHILDREN);
      if (node.hidden_children > 0 || node.children.length > MOST_CHILDREN) children.push("…");
      fresh.children = children.map((child, slot) => box(child, `${address}.${slot}`));
      return fresh;
    };
    const drawn = roots.filter((root) => typeof root === "number" && shown.has(root));
    // A definition on the stack needs a box of its own only if no node mentions it.
    return drawn.map((root) => box(root, "")).filter(({ address }) => !mentioned.has(address));
  }
}

/** @param {HeapNode} node */
export function textOf({ kind, label }) {
  /** @type {Record<string, string>} */
  const texts = {
    NAp: "@",
    NInd: "ind",
    NHole: "hole",
    ap: `@ ${label}`,
    closure: `λ ${label}`,
    blackhole: `● ${label}`,
  };
  return texts[kind] ?? (label || kind);
}
