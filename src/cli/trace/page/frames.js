// TIM's heap, as a table for each frame. Most closures point back to their own frame, so arrows would only tangle.

import { byId, element, more, reveal } from "./dom.js";

const MOST_FRAMES = 12;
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
  const groups = [[step.frame ?? "", step.data_frame ?? "", ...changed, ...step.stack], saved, [GLOBALS]];
  const shown = [...heap.nearest(groups, MOST_FRAMES)].sort((a, b) => a - b);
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
  reveal(byId("frames"), ".current");
  byId("frame").textContent = `frame pointer: ${typeof step.frame === "number" ? "#" : ""}${step.frame}`;
  const values = (step.values ?? []).map((value) => element("div", "entry", value));
  byId("values").replaceChildren(...values, ...more(step.hidden_values ?? 0));
}
