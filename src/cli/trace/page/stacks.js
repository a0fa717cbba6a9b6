// The stacks, the dump, the globals and what waits to be printed, as lists.

import { freshEntries, hasFreshValue } from "./changes.js";
import { byId, element, more } from "./dom.js";
import { closureRow } from "./frames.js";
import { textOf } from "./heap.js";
import { excerpt } from "./values.js";

/** How many characters of a value a row shows. */
const ROW_ROOM = 56;

/**
 * @param {Trace<GraphStep>["machine"]} machine
 * @param {GraphStep} step
 * @param {GraphStep | undefined} before to mark the entries that have changed
 * @param {import("./heap.js").Heap} heap
 * @param {Marks} marks
 */
export function showStacks(machine, step, before, heap, { spine, redex }) {
  // `replace` leaves its result in the slot of the value that it has changed.
  const path = /^replace (\d+)$/.exec(before?.instruction ?? "");
  const replaced = path && before?.stack[Number(path[1]) + 1];
  const original = typeof replaced === "number" ? heap.before(replaced)?.label : undefined;

  /** @type {(value: Value, classes?: string, ...lead: HTMLElement[]) => HTMLElement} */
  const entry = (value, classes = "", ...lead) => {
    if (typeof value !== "number") return closureRow(value, classes, ...lead);
    const node = heap.nodes.get(value);
    const mark = redex.includes(value) ? "redex" : spine.includes(value) ? "spine" : "";
    const children = node?.children.map((child) => (typeof child === "number" ? `#${child}` : child)) ?? [];
    const head = node ? (machine === "vm" ? textOf(node) : `${node.kind} ${node.label}`.trim()) : "";
    const old = node?.kind === "value" && value === step.stack[0] ? original : undefined;
    const text = element("span", "", ...excerpt([head, ...children].join(" "), ROW_ROOM, old));
    const row = element("div", `entry ${classes} ${mark}`, ...lead, element("b", "", `#${value}`), text);
    row.dataset.address = `${value}`;
    return row;
  };

  const fresh = freshEntries(step, before);
  const rows = step.stack.map((value, at) => {
    if (machine === "template") return entry(value);
    const height = step.hidden_stack + step.stack.length - at;
    const classes = fresh[at] ? "fresh" : "";
    if (machine === "tim") return entry(value, classes);
    // The VM counts slots from the bottom, and the book counts offsets from the top.
    return entry(value, classes, element("i", "", `${machine === "vm" ? height - 1 : at}`));
  });
  byId("stack").replaceChildren(...rows, ...more(step.hidden_stack));

  const values = (step.values ?? []).map((value, at) =>
    entry(value, at === 0 && hasFreshValue(step, before) ? "fresh" : ""),
  );
  byId("values").replaceChildren(...values, ...more(step.hidden_values ?? 0));
  const unprinted = (step.unprinted ?? []).map((value) => entry(value));
  byId("unprinted").replaceChildren(...unprinted, ...more(step.hidden_unprinted ?? 0));

  const cards = step.dump.map((frame) => {
    const waits = frame.slot ? `update slot ${frame.slot} of #${frame.redex}` : "";
    const title = frame.function ? `${frame.function}, at ${frame.index}` : waits;
    const shown = frame.stack.slice(0, 3).map((value) => entry(value));
    const rest = more(frame.hidden_stack + frame.stack.length - shown.length);
    return element("div", "card", ...(title ? [element("h3", "", title)] : []), ...shown, ...rest);
  });
  byId("dump").replaceChildren(...cards, ...more(step.hidden_dump));
  const depth = step.dump.length + step.hidden_dump;
  byId("depth").textContent = depth > 0 ? `${depth} saved, newest first` : "empty";

  const globals = (step.globals ?? []).map(([name, value]) => entry(value, "", element("i", "name", name)));
  byId("globals").replaceChildren(...globals.reverse());
}

/** Pointing at an address lights it up wherever it is. */
export function linkAddresses() {
  document.addEventListener("pointerover", ({ target }) => {
    const address =
      target instanceof Element && target.closest("[data-address]")?.getAttribute("data-address");
    for (const other of document.querySelectorAll("[data-address]")) {
      other.classList.toggle("pointed", Boolean(address) && other.getAttribute("data-address") === address);
    }
  });
}
