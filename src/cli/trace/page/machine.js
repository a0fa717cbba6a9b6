// The view of `template` and `vm`: the heap as a graph, beside the stack and the dump.

import { byId, element, more, reveal } from "./dom.js";
import { arrange, draw } from "./drawing.js";
import { Heap, textOf } from "./heap.js";

/** How many nodes to try to draw, until the picture is large enough to read. */
const BUDGETS = [56, 42, 32, 25, 19, 14, 10];

/**
 * @param {Trace<GraphStep>} trace
 * @returns {View}
 */
export function machineView({ machine, steps, listings }) {
  const heap = new Heap(steps);
  if (!steps.some((step) => step.globals?.length)) byId("globals-panel").style.display = "none";
  linkAddresses();
  return (index) => {
    heap.seek(index);
    const [step, before, after] = [steps[index], steps[index - 1], steps[index + 1]];
    const marks = machine === "vm" ? vmMarks(step, heap) : templateMarks(step, after);
    // At the start and after a collection every node counts as changed, which says nothing.
    const renewed = !before || (machine === "vm" && step.freed.length > 0);
    const fresh = new Set(renewed ? [] : step.changed.map((node) => node.address));
    showGraph(step, heap, marks, fresh);
    showStacks(step, heap, marks, machine === "vm" ? before : undefined);
    // A step of the template machine is the state after its rule, so the rule to come is the next step's.
    if (step.instruction === undefined) return after?.rule ? { name: after.rule, key: after.rule } : null;
    showCode(step, listings[step.function_index ?? -1] ?? { [step.index ?? 0]: step.instruction });
    return { name: step.instruction, key: step.instruction.split(" ")[0] };
  };
}

/** @typedef {{ spine: Value[], redex: Value[] }} Marks */

/**
 * The spine is the stack, and the redex is its top, down to the root that the next rule overwrites.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} after
 * @returns {Marks}
 */
function templateMarks({ stack }, after) {
  if (after?.redex == null) return { spine: stack, redex: [] };
  return { spine: stack, redex: stack.slice(0, stack.indexOf(after.redex) + 1 || undefined) };
}

/**
 * A node of the VM holds all its arguments, so the spine is the chain of applications under evaluation.
 * The redex is the newest of them, or the one that `eval` is about to start on.
 * @param {GraphStep} step
 * @param {Heap} heap
 * @returns {Marks}
 */
function vmMarks(step, heap) {
  const spine = [step, ...step.dump].flatMap((frame) => frame.redex ?? []);
  const [top] = step.stack;
  const starts = step.instruction === "eval" && typeof top === "number" && heap.nodes.get(top)?.kind === "ap";
  return { spine, redex: starts ? [top] : spine.slice(0, 1) };
}

/**
 * @param {GraphStep} step
 * @param {Heap} heap
 * @param {Marks} marks
 * @param {Set<number>} fresh
 */
function showGraph(step, heap, { spine, redex }, fresh) {
  const stacks = [step, ...step.dump].map((frame) => frame.stack);
  const globals = (step.globals ?? []).map(([, value]) => value);
  // The oldest root comes first: it lasts longest, and usually reaches the rest.
  const roots = [...globals, ...stacks.flat().reverse()];
  // The VM's redex is on the dump, and has to be drawn however much the stack holds.
  const groups = [step.instruction === undefined ? [] : spine.slice(0, 1), ...stacks, globals];
  let picture = arrange([]);
  for (const budget of BUDGETS) {
    picture = arrange(heap.boxes(roots, heap.nearest(groups, budget)));
    if (picture.legible) break;
  }
  const { layout } = picture;

  /** @type {Map<Box, number>} */
  const pointers = new Map();
  /** @type {Set<Box>} */
  const onSpine = new Set();
  /** @type {(from: Box, slot: number, to: Box) => boolean} */
  const isSpine = (from, slot, to) => {
    const at = spine.indexOf(to.address ?? "");
    return slot === 0 && at >= 0 && spine[at + 1] === from.address;
  };
  for (const { from, slot, to } of layout.edges) {
    pointers.set(to, (pointers.get(to) ?? 0) + 1);
    if (isSpine(from, slot, to)) onSpine.add(to);
  }
  // On the VM, globals and stack slots share nodes too. The template machine's stack only retraces edges.
  const slots = step.instruction === undefined ? [] : [...new Set(step.stack), ...globals];

  /** @param {Box} box */
  const marksOf = (box) => {
    const { address } = box;
    if (address === null) return [];
    // Of the mentions of a definition, only the one that was unwound is on the spine.
    const counts = box.key === `${address}` || onSpine.has(box);
    const inside = pointers.get(box) ?? 0;
    return Object.entries({
      spine: counts && spine.includes(address),
      redex: counts && redex.includes(address),
      shared: inside > 1 || (inside > 0 && slots.includes(address)),
      fresh: fresh.has(address),
    }).flatMap(([mark, holds]) => (holds ? [mark] : []));
  };
  draw(layout, marksOf, (from, slot, to) => {
    if (isSpine(from, slot, to)) return redex.includes(from.address ?? "") ? ["spine", "redex"] : ["spine"];
    return marksOf(to).filter((mark) => mark === "shared");
  });
}

/**
 * @param {GraphStep} step
 * @param {Heap} heap
 * @param {Marks} marks
 * @param {GraphStep | undefined} before to mark the slots that have changed
 */
function showStacks(step, heap, { spine, redex }, before) {
  /** @type {(value: Value, classes?: string, ...lead: HTMLElement[]) => HTMLElement} */
  const entry = (value, classes = "", ...lead) => {
    if (typeof value === "string") return element("div", `entry ${classes}`, ...lead, value);
    const node = heap.nodes.get(value);
    const mark = redex.includes(value) ? "redex" : spine.includes(value) ? "spine" : "";
    const children = node?.children.map((child) => (typeof child === "number" ? `#${child}` : child)) ?? [];
    const head = node ? (step.rule ? `${node.kind} ${node.label}`.trim() : textOf(node)) : "";
    const text = element("span", "", [head, ...children].join(" "));
    const row = element("div", `entry ${classes} ${mark}`, ...lead, element("b", "", `#${value}`), text);
    row.dataset.address = `${value}`;
    return row;
  };

  const rows = step.stack.map((value, at) => {
    if (step.instruction === undefined) return entry(value);
    const height = step.stack.length - at;
    const slot = element("i", "", `${step.hidden_stack + height - 1}`);
    return entry(value, before && before.stack.at(-height) !== value ? "fresh" : "", slot);
  });
  byId("stack").replaceChildren(...rows, ...more(step.hidden_stack));

  const cards = step.dump.map((frame) => {
    const title = frame.function ? [element("h3", "", `${frame.function}, at ${frame.index}`)] : [];
    const shown = frame.stack.slice(0, 3).map((value) => entry(value));
    return element(
      "div",
      "card",
      ...title,
      ...shown,
      ...more(frame.hidden_stack + frame.stack.length - shown.length),
    );
  });
  byId("dump").replaceChildren(...cards, ...more(step.hidden_dump));
  const depth = step.dump.length + step.hidden_dump;
  byId("depth").textContent = depth > 0 ? `${depth} saved, newest first` : "empty";

  const globals = (step.globals ?? []).map(([name, value]) => entry(value, "", element("i", "name", name)));
  byId("globals").replaceChildren(...globals.reverse());
}

/**
 * @param {GraphStep} step
 * @param {Record<number, string>} listing
 */
function showCode(step, listing) {
  const current = step.index ?? 0;
  const first = Math.max(0, current - (current % 32) - 16);
  const rows = Array.from({ length: 64 }, (_, at) => first + at)
    .filter((index) => index in listing)
    .map((index) => {
      const text = index === current ? element("mark", "", listing[index]) : listing[index];
      const parts = [element("i", "", `${index}`), element("code", "", text)];
      return element("div", index === current ? "line current" : "line", ...parts);
    });
  byId("function").textContent = step.function ?? "";
  byId("code").replaceChildren(...rows);
  reveal(byId("code"), "mark");
}

/** Pointing at an address lights it up wherever it is. */
function linkAddresses() {
  document.addEventListener("pointerover", ({ target }) => {
    const address =
      target instanceof Element && target.closest("[data-address]")?.getAttribute("data-address");
    for (const other of document.querySelectorAll("[data-address]")) {
      other.classList.toggle("pointed", Boolean(address) && other.getAttribute("data-address") === address);
    }
  });
}
