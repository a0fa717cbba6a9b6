// The view of every machine that has a heap: its code, and its heap beside the stack and the dump.

import { vmCaption } from "./captions.js";
import { byId, element, quoted, reveal } from "./dom.js";
import { showFrames } from "./frames.js";
import { gMachineMarks, showGraph, templateMarks, vmMarks } from "./graph.js";
import { Heap } from "./heap.js";
import { linkAddresses, showStacks } from "./stacks.js";

/**
 * @param {Trace<GraphStep>} trace
 * @returns {View}
 */
export function machineView({ machine, steps, listings, meanings, prelude, ending }) {
  const heap = new Heap(steps);
  if (!steps.some((step) => step.globals?.length)) byId("globals-panel").hidden = true;
  if (!steps.some((step) => step.unprinted?.length)) byId("unprinted-panel").hidden = true;
  linkAddresses();

  /**
   * The prelude's definition that runs at an index.
   * @param {number} index
   */
  function definitionAt(index) {
    // A definition's node is at the address of its index, and so is its code.
    const { stack, function_index } = steps[index];
    const running = steps[index + 1]?.rule === "supercombinator" ? stack[0] : function_index;
    if (machine === "vm" || typeof running !== "number") return undefined;
    return Object.keys(prelude).find((text) => prelude[text].includes(running));
  }

  /** @type {View["next"]} */
  function next(index) {
    const [step, after] = [steps[index], steps[index + 1]];
    if (step.instruction !== undefined) {
      heap.seek(index);
      return { name: step.instruction, meaning: vmCaption(step, after, heap, ending.status === "error") };
    }
    // A step of the book's machines is the state after its rule, so the rule to come is the next step's.
    if (!after?.rule) return null;
    const body = after.rule === "supercombinator" && definitionAt(index);
    return {
      name: after.ran ?? after.rule,
      meaning: meanings[after.rule] + (body ? `: ${quoted(body)}` : ""),
    };
  }

  /** @type {View["show"]} */
  function show(index) {
    heap.seek(index);
    const [step, before, after] = [steps[index], steps[index - 1], steps[index + 1]];
    const marksOf = { vm: () => vmMarks(step, heap), gmachine: () => gMachineMarks(step, after) };
    const marks =
      machine === "vm" || machine === "gmachine" ? marksOf[machine]() : templateMarks(step, after);
    // At the start and after a collection every node counts as changed, which says nothing.
    const renewed = !before || (machine === "vm" && step.freed.length > 0);
    if (machine === "tim") showFrames(step, heap);
    else showGraph(step, heap, marks, new Set(renewed ? [] : step.changed.map((node) => node.address)));
    showStacks(machine, step, before, heap, marks);
    showPrelude(Object.keys(prelude), definitionAt(index));
    showCode(
      step,
      listings[step.function_index ?? -1] ?? { [step.index ?? 0]: [step.instruction ?? "", false] },
    );
  }

  return { next, show };
}

/**
 * @param {string[]} texts
 * @param {string | undefined} marked
 */
function showPrelude(texts, marked) {
  const rows = texts.map((text) => {
    const code = element("code", "", text === marked ? element("mark", "", text) : text);
    return element("div", text === marked ? "line current" : "line", code);
  });
  byId("prelude").replaceChildren(...rows);
  reveal(byId("prelude"), "mark");
}

/**
 * @param {GraphStep} step
 * @param {Listing} listing
 */
function showCode(step, listing) {
  const current = step.index ?? 0;
  const first = Math.max(0, current - (current % 32) - 16);
  const rows = Array.from({ length: step.function ? 64 : 0 }, (_, at) => first + at)
    .filter((index) => index in listing)
    .map((index) => {
      const [line, isTarget] = listing[index];
      const text = line.trimStart();
      const code = element("code", "", line.slice(0, -text.length));
      code.append(index === current ? element("mark", "", text) : text);
      const classes = `line ${index === current ? "current" : ""} ${isTarget ? "target" : ""}`;
      return element("div", classes, element("i", "", `${index}`), code);
    });
  byId("function").textContent = step.function ?? "";
  byId("code").replaceChildren(...rows);
  reveal(byId("code"), "mark");
}
