// TIM's heap, as a table for each frame. Most closures point back to their own frame, so arrows would only tangle.

import { byId, element, more, reveal } from "./dom.js";

const MOST_FRAMES = 18;
/** A frame with fewer pixels in sight counts as out of sight. */
const GLIMPSE = 20;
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
  byId("absent").textContent = list.length > 0 ? `left out: ${list.join(", ")}` : "";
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
  const inUse = typeof step.frame === "number" && step.frame !== step.data_frame ? ".current" : ".data";
  // Twice, because a long list takes room from the panel.
  for (let pass = 0; pass < 2; pass++) {
    reveal(byId("frames"), inUse);
    listScrolledAway();
  }
  byId("frames").onscroll = listScrolledAway;
  byId("frame").textContent = `frame pointer: ${typeof step.frame === "number" ? "#" : ""}${step.frame}`;
}

/** Nothing else shows that the panel scrolls, where scroll bars hide themselves. */
function listScrolledAway() {
  const panel = byId("frames").getBoundingClientRect();
  const away = [...byId("frames").children].filter((card) => {
    const { top, bottom } = card.getBoundingClientRect();
    return top > panel.bottom - GLIMPSE || bottom < panel.top + GLIMPSE;
  });
  const list = away.map((card) => `#${card.getAttribute("data-address")}`);
  byId("scrolled").textContent = list.length > 0 ? `scroll for ${list.join(", ")}` : "";
}
