// The heap as a graph, with its spine, its redex, its sharing and its changes marked.

import { arrange, draw } from "./drawing.js";

/** How many nodes to try to draw, until the picture is large enough to read. */
const BUDGETS = [56, 42, 32, 25, 19, 14, 10, 7];

/**
 * The spine is the stack, and the redex is its top, down to the root that the next rule overwrites.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} after
 * @returns {Marks}
 */
export function templateMarks({ stack }, after) {
  const redex = after?.redex == null ? [] : stack.slice(0, stack.indexOf(after.redex) + 1 || undefined);
  return { spine: stack, redex, held: [] };
}

/**
 * The spine is the bottom of the stack. The redex is the root whose code runs, or is about to.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} after
 * @returns {Marks}
 */
export function gMachineMarks({ stack, hidden_stack, spine: length = 0, redex: root }, after) {
  const start = Math.min(stack.length, stack.length + hidden_stack - length);
  const [held, spine] = [[...new Set(stack.slice(0, start))], stack.slice(start)];
  if (after?.rule !== "unwind-global") return { spine, redex: root === null ? [] : [root], held };
  return { spine, redex: spine.slice(0, spine.indexOf(after.redex ?? "") + 1 || undefined), held };
}

/**
 * A node of the VM holds all its arguments, so the spine is the chain of applications under evaluation.
 * The redex is the newest of them, or the one that `eval` is about to start on.
 * @param {GraphStep} step
 * @param {import("./heap.js").Heap} heap
 * @returns {Marks}
 */
export function vmMarks(step, heap) {
  const spine = [step, ...step.dump].flatMap((frame) => frame.redex ?? []);
  const [top] = step.stack;
  const starts = step.instruction === "eval" && typeof top === "number" && heap.nodes.get(top)?.kind === "ap";
  const held = [...new Set(step.stack), ...(step.globals ?? []).map(([, value]) => value)];
  return { spine, redex: starts ? [top] : spine.slice(0, 1), held };
}

/**
 * @param {GraphStep} step
 * @param {import("./heap.js").Heap} heap
 * @param {Marks} marks
 * @param {Set<number>} fresh
 */
export function showGraph(step, heap, { spine, redex, held }, fresh) {
  const stacks = [step, ...step.dump].map((frame) => frame.stack);
  const globals = (step.globals ?? []).map(([, value]) => value);
  const unprinted = step.unprinted ?? [];
  // The oldest root comes first: it lasts longest, and usually reaches the rest.
  const roots = [...globals, ...[...stacks, unprinted].flat().reverse()];
  // The redex has to be drawn however much the stack holds.
  const groups = [step.instruction === undefined ? [] : spine.slice(0, 1), ...stacks, globals, unprinted];
  let picture = arrange([]);
  for (const budget of BUDGETS) {
    picture = arrange(heap.boxes(roots, heap.nearest(groups, budget)));
    if (picture.legible) break;
  }
  const { layout } = picture;

  /** @type {Map<Box, number>} */
  const pointers = new Map();
  /** @type {Map<number | null, Box>} */
  const unwound = new Map();
  /** @type {(from: Box, slot: number, to: Box) => boolean} */
  const isSpine = (from, slot, to) => {
    const at = spine.indexOf(to.address ?? "");
    return slot === 0 && at >= 0 && spine[at + 1] === from.address;
  };
  for (const { from, slot, to } of layout.edges) {
    pointers.set(to, (pointers.get(to) ?? 0) + 1);
    if (isSpine(from, slot, to)) unwound.set(to.address, to);
  }

  /** @param {Box} box */
  const marksOf = (box) => {
    const { address } = box;
    if (address === null) return [];
    // Of the mentions of a definition, only the one that was unwound is on the spine.
    const counts = (unwound.get(address) ?? box) === box;
    const inside = pointers.get(box) ?? 0;
    return Object.entries({
      spine: counts && spine.includes(address),
      redex: counts && redex.includes(address),
      // On the VM, globals and stack slots share nodes too. The other machines' stacks only retrace edges.
      shared: inside > 1 || (inside > 0 && step.instruction !== undefined && held.includes(address)),
      fresh: fresh.has(address),
    }).flatMap(([mark, holds]) => (holds ? [mark] : []));
  };
  draw(layout, marksOf, (from, slot, to) => {
    if (isSpine(from, slot, to)) return redex.includes(from.address ?? "") ? ["spine", "redex"] : ["spine"];
    return marksOf(to).filter((mark) => mark === "shared");
  });
}
