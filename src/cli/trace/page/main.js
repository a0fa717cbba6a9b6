// Reads the trace, and joins the view of its machine to the controls.

import { showEnding, showNext } from "./banner.js";
import { startControls } from "./controls.js";
import { byId, element, prose } from "./dom.js";
import { machineView } from "./machine.js";
import { sourceView } from "./source.js";
import { stringView } from "./string.js";

const MACHINES = {
  reduce: "linear reduction",
  template: "template instantiation",
  gmachine: "G-machine",
  tim: "Three Instruction Machine",
  vm: "G-code VM",
};

/** @type {Trace<Reduction & GraphStep>} */
const trace = JSON.parse(byId("trace").textContent ?? "");
for (const step of trace.steps) {
  for (const key of /** @type {const} */ (["terms", "scopes", "dump", "globals"])) {
    Object.assign(step, { [key]: step[key]?.map((index) => trace.pool[Number(index)]) });
  }
}
document.title = `${trace.file} · llc trace`;
document.body.className = trace.machine;
byId("file").textContent = trace.file.split(/[/\\]/).at(-1) ?? "";
byId("machine").textContent = MACHINES[trace.machine];
byId("prelude-panel").hidden = Object.keys(trace.prelude).length === 0;
if (trace.note) byId("note").append(...prose(trace.note));

const showPlace = sourceView(trace.source, trace.imports);
const view = trace.machine === "reduce" ? stringView(trace) : machineView(trace);
// A step of the book's machines is the state after its rule. The others' is the state before.
const followsRule = ["template", "gmachine", "tim"].includes(trace.machine);
// Where the last step is one still to be taken, the ending gets a position of its own after it.
const endsOnState = followsRule || trace.steps.at(-1)?.rule === "done";
const lastPosition = Math.max(0, trace.steps.length - (endsOnState ? 1 : 0));

/** @param {number} position */
function showPosition(position) {
  const index = Math.min(position, trace.steps.length - 1);
  const next = position < lastPosition ? view.next(index) : null;
  // The bar and the output come first, since their sizes decide how much room the picture has.
  document.body.classList.remove("ended");
  if (next) showNext(next);
  else showEnding(trace.ending);
  showOutput(position);
  if (index >= 0) view.show(index);
  const { span, file } = next ? trace.steps[index] : trace.ending;
  showPlace(span ?? null, file);
  if (next) return;
  document.body.classList.add("ended");
  byId("output-panel").scrollIntoView({ block: "nearest" });
}

/** @param {number} position */
function showOutput(position) {
  const reached = position + (followsRule ? 1 : 0);
  const printed = trace.output.filter(([steps]) => steps <= reached || position === lastPosition);
  /** @param {boolean} isNew */
  const text = (isNew) =>
    printed.flatMap(([steps, text]) => (steps >= reached === isNew ? text : [])).join("");
  const panel = byId("output");
  panel.replaceChildren(...(printed.length > 0 ? [text(false), element("span", "fresh", text(true))] : []));
  panel.scrollTop = panel.scrollHeight;
}

startControls(lastPosition, showPosition);
// The first picture should not glide in from a corner.
requestAnimationFrame(() => requestAnimationFrame(() => document.body.classList.add("ready")));
