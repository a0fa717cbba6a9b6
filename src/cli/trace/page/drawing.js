// Draws a layout. Shapes are kept from step to step, so that the style sheet can glide them to their places.

import { byId } from "./dom.js";
import { FONT } from "./label.js";
import { BOX_HEIGHT, extraHeight, LINE, layOut, widthOf } from "./layout.js";
import { showWhole } from "./values.js";

/** The picture zooms only in these steps, so that it does not breathe with every node. */
const ZOOMS = [1.5, 1.25, 1.05, 0.9, 0.78];
const WIDTHS = [Number.POSITIVE_INFINITY, 800, 560, 0];
const MARGIN = { x: 48, y: 12 };

/** @type {Map<string, SVGElement>} */
let shapes = new Map();

/**
 * The layout that can be drawn largest.
 * @param {Box[]} roots
 */
export function arrange(roots) {
  const layouts = WIDTHS.map((room) => layOut(roots, room)).map((layout) => ({ layout, ...fit(layout) }));
  return layouts.reduce((best, other) => (other.scale > best.scale ? other : best));
}

/**
 * The largest zoom at which the layout fits, and whether it can be read at that.
 * @param {Layout} layout
 */
function fit(layout) {
  const { width, height } = byId("heap").getBoundingClientRect();
  const unit = Number.parseFloat(getComputedStyle(document.documentElement).fontSize) / FONT;
  const room = Math.min(width / (layout.width + 2 * MARGIN.x), height / (layout.height + 2 * MARGIN.y));
  const zoom = ZOOMS.find((zoom) => zoom * unit <= room);
  return { scale: zoom ? zoom * unit : room, legible: zoom !== undefined, width };
}

/**
 * @param {Layout} layout
 * @param {(box: Box) => string[]} marksOf
 * @param {(from: Box, slot: number, to: Box) => string[]} edgeMarksOf
 */
export function draw(layout, marksOf, edgeMarksOf) {
  const { scale, width } = fit(layout);
  const [x, y] = [(width - layout.width * scale) / 2, (MARGIN.y + BOX_HEIGHT / 2) * scale];
  byId("view").style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  byId("no-nodes").style.display = layout.boxes.size > 0 ? "none" : "";

  const old = shapes;
  shapes = new Map();
  /** @type {(key: string, tag: string, layer: string) => SVGElement} */
  const shape = (key, tag, layer) => {
    const found = old.get(key) ?? byId(layer).appendChild(svg(tag, {}));
    old.delete(key);
    shapes.set(key, found);
    return found;
  };

  for (const [box, { x, y }] of layout.boxes) {
    const group = shape(box.key, "g", "nodes");
    group.setAttribute("class", ["node", ...box.classes, ...marksOf(box)].join(" "));
    group.classList.toggle("cut", box.label.isCut);
    group.onclick = box.label.isCut ? () => showWhole(box.label.text) : null;
    group.dataset.address = `${box.address ?? ""}`;
    group.style.transform = `translate(${x}px, ${y}px)`;
    group.replaceChildren(...partsOf(box));
  }
  for (const edge of layout.edges) {
    const path = shape(`${edge.from.key}/${edge.slot}/${edge.to.key}`, "path", "edges");
    path.setAttribute("class", ["edge", ...edgeMarksOf(edge.from, edge.slot, edge.to)].join(" "));
    path.setAttribute("d", route(layout, edge));
  }
  for (const gone of old.values()) gone.remove();
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function svg(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.textContent = text;
  return made;
}

/** @param {Box} box */
function partsOf(box) {
  const [width, height] = [widthOf(box), BOX_HEIGHT];
  const radius = ["NAp", "ap", "NInd", "ind"].includes(box.classes[0]) ? height / 2 : 7;
  /** @type {(name: string, by: number) => SVGElement} */
  const outline = (name, by) => {
    const size = { width: width + 2 * by, height: height + extraHeight(box) + 2 * by, rx: radius + by };
    return svg("rect", { class: name, x: -width / 2 - by, y: -height / 2 - by, ...size });
  };
  const address = box.address === null ? "" : `#${box.address}`;
  const { lines } = box.label;
  const label = svg("text", { class: lines.length > 1 ? "label wrapped" : "label" });
  const x = lines.length > 1 ? -box.label.width / 2 : 0;
  label.append(...lines.map((line, at) => svg("tspan", { x, y: at * LINE }, line)));
  return [
    outline("ring", 5),
    outline("body", 0),
    label,
    svg("text", { class: "address", x: width / 2 + 6, y: -height / 2 + 9 }, address),
  ];
}

/**
 * @param {Layout} layout
 * @param {Edge} edge
 */
function route(layout, { from, slot, to, via, detour }) {
  const [a, b] = [layout.boxes.get(from), layout.boxes.get(to)];
  if (!a || !b) return "";
  const half = BOX_HEIGHT / 2;
  // Edges leave a box in the order of its fields.
  const spread = ((slot + 0.5) / from.children.length - 0.5) * (widthOf(from) - 8);
  let at = { x: a.x + spread, y: a.y + half + extraHeight(from) - 1 };
  if (detour !== 0) return cycle(at, b, detour, widthOf(to));

  let path = `M${at.x} ${at.y}`;
  for (const lane of via) {
    const middle = (at.y + lane.y - half) / 2;
    const bottom = lane.y + half + lane.extra;
    path += `C${at.x} ${middle} ${lane.x} ${middle} ${lane.x} ${lane.y - half}V${bottom}`;
    at = { x: lane.x, y: bottom };
  }
  const reach = widthOf(to) / 2 - 10;
  const x = b.x + Math.max(-reach, Math.min(reach, (at.x - b.x) / 5));
  const y = b.y - half - 2;
  return `${path}C${at.x + (x - at.x) / 8} ${at.y + 12} ${x - (x - at.x) / 6} ${y - 16} ${x} ${y}`;
}

/**
 * An edge that goes back up, and enters its box from the side.
 * @param {Point} from
 * @param {Point} to
 * @param {number} detour
 * @param {number} width of the box at `to`
 */
function cycle(from, to, detour, width) {
  const [x, y, turn] = [to.x + detour, from.y + 14, Math.sign(detour) * 14];
  const down = `M${from.x} ${from.y}Q${from.x} ${y} ${from.x + turn} ${y}`;
  const up = `H${x - turn}Q${x} ${y} ${x} ${y - 14}V${to.y + 14}Q${x} ${to.y} ${x - turn} ${to.y}`;
  return `${down}${up}H${to.x + Math.sign(detour) * (width / 2 + 6)}`;
}
