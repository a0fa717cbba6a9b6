// TIM's heap, as a table for each frame. Most closures point back to their own frame, so arrows would only tangle.

import { byId, element, more, reveal } from "./dom.js";

const MOST_FRAMES = 18;
/** The frame of the CAFs. */
const GLOBALS = 0;

/**
 * A closure as `(code, frame)`. Pointing at it lights up its frame.
 * @param {Value} value
 * @param {string} classes
 * @param {...HTMLElement} lead
 */
export function closureRow(value, classes, ...lead) {
  if (typeof value !== "object") return element("div", `entry ${classes}`, ...lead, `${value}`);
  const frame = typeof value.frame === "number" ? element("b", "", `#${value.frame}`) : value.frame;
  const row = element(
    "div",
    `entry ${classes}`,
    ...lead,
    element("span", "", `(${value.code}, `, frame, ")"),
  );
  if (typeof value.frame === "number") row.dataset.address = `${value.frame}`;
  return row;
}

/**
 * @param {GraphStep} step
 * @param {import("./heap.js").Heap} heap
 */
export function showFrames(step, heap) {
  const saved = step.dump.flatMap(({ redex, stack }) => [redex ?? "", ...stack]);
  const changed = step.changed.map((node) => node.address);
  const roots = [
    step.frame ?? "",
    step.data_frame ?? "",
    ...changed,
    ...step.stack,
    ...(step.unprinted ?? []),
  ];
  // The frames that the registers and the stacks name come before those that only a slot names.
  const shown = [...heap.nearest([[...roots, ...saved], [GLOBALS]], MOST_FRAMES)].sort((a, b) => a - b);
  const named = [...roots, ...saved, ...shown.flatMap((address) => heap.nodes.get(address)?.children ?? [])];
  const addresses = named.map((value) => (typeof value === "object" ? value.frame : value));
  const absent = [...new Set(addresses)].filter((it) => typeof it === "number" && !shown.includes(it));
  const list = absent.sort((a, b) => Number(a) - Number(b)).map((address) => `#${address}`);
  byId("absent").textContent = list.length > 0 ? `left out for lack of room: ${list.join(", ")}` : "";
  const cards = shown.flatMap((address) => {
    const [frame, before] = [heap.nodes.get(address), heap.before(address)];
    if (!frame) return [];
    const rows = frame.children.map((closure, at) => {
      const waits = step.dump.some(({ redex, slot }) => redex === address && slot === at + 1);
      const isFresh = step.step > 0 && JSON.stringify(before?.children[at]) !== JSON.stringify(closure);
      const classes = `${waits ? "redex" : ""} ${isFresh ? "fresh" : ""}`;
      return closureRow(closure, classes, element("i", "", `${at + 1}`));
    });
    const role = address === step.data_frame ? "data" : address === step.frame ? "current" : "";
    const title = element("h3", "", element("b", "", `#${address}`), frame.label, element("em", "", role));
    const card = element("div", `frame ${role}`, title, ...rows, ...more(frame.hidden_children));
    card.dataset.address = `${address}`;
    return [card];
  });
  byId("frames").replaceChildren(...cards);
  reveal(
    byId("frames"),
    typeof step.frame === "number" && step.frame !== step.data_frame ? ".current" : ".data",
  );
  byId("frame").textContent = `frame pointer: ${typeof step.frame === "number" ? "#" : ""}${step.frame}`;
}
