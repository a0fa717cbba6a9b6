// Reads the trace, and moves through it by buttons, keys, the slider and the address bar.

import { byId, element } from "./dom.js";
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
const PLAY_MS = 700;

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
byId("note").textContent = trace.note?.replaceAll("`", "") ?? "";

const showPlace = sourceView(trace.source, trace.imports);
const showStep = trace.machine === "reduce" ? stringView(trace) : machineView(trace);
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
// Where the last step is one still to be taken, the ending gets a position of its own after it.
const endsOnState =
  ["template", "gmachine", "tim"].includes(trace.machine) || trace.steps.at(-1)?.rule === "done";
const lastPosition = Math.max(0, trace.steps.length - (endsOnState ? 1 : 0));
let position = 0;
let player = 0;
let hashWriter = 0;

/** @param {number} wanted */
function go(wanted) {
  position = Math.min(Math.max(Math.trunc(wanted) || 0, 0), lastPosition);
  const index = Math.min(position, trace.steps.length - 1);
  const next = index >= 0 ? showStep(index) : null;
  if (next && position < lastPosition) {
    showBanner("", "next", next.name, next.meaning);
    showPlace(trace.steps[index].span, trace.steps[index].file);
  } else {
    showEnding();
  }
  const printed = trace.output.filter(([before]) => before <= position || position === lastPosition);
  byId("output").textContent = printed.map(([, text]) => text).join("");
  byId("output").scrollTop = byId("output").scrollHeight;

  slider.value = `${position}`;
  byId("counter").textContent = `${position} / ${lastPosition}`;
  for (const id of ["first", "back"]) byId(id).ariaDisabled = `${position === 0}`;
  for (const id of ["next", "last"]) byId(id).ariaDisabled = `${position === lastPosition}`;
  if (position === lastPosition) play(false);
  // Browsers limit how often the address may change.
  clearTimeout(hashWriter);
  hashWriter = window.setTimeout(() => history.replaceState(null, "", `#${position}`), 300);
}

/**
 * @param {string} status
 * @param {string} when
 * @param {string} name
 * @param {string} meaning has code between backticks
 */
function showBanner(status, when, name, meaning) {
  byId("banner").className = status;
  byId("when").textContent = when;
  byId("rule").textContent = name;
  const parts = meaning.split("`").map((part, at) => (at % 2 ? element("code", "", part) : part));
  byId("meaning").replaceChildren(...parts);
}

function showEnding() {
  const { status, steps, message, span } = trace.ending;
  const count = `${steps} ${steps === 1 ? "step" : "steps"}`;
  const [name, meaning] = {
    done: ["finished", `after ${count}`],
    limit: ["step limit", `the run goes on past these ${count}; raise \`--max-steps\` to see more`],
    error: ["error", message ?? ""],
  }[status];
  showBanner(status, "", name, meaning);
  showPlace(span ?? null, trace.ending.file);
}

/** @param {boolean} on */
function play(on) {
  clearInterval(player);
  if (on && position === lastPosition) go(0);
  player = on ? window.setInterval(() => go(position + 1), PLAY_MS) : 0;
  byId("play").textContent = on ? "Pause" : "Play";
}

/** @param {number} wanted */
function jump(wanted) {
  play(false);
  go(wanted);
}

byId("first").onclick = () => jump(0);
byId("back").onclick = () => jump(position - 1);
byId("next").onclick = () => jump(position + 1);
byId("last").onclick = () => jump(lastPosition);
byId("play").onclick = () => play(player === 0);
slider.max = `${lastPosition}`;
slider.oninput = () => jump(slider.valueAsNumber);

document.addEventListener("keydown", (event) => {
  const stride = event.shiftKey ? 10 : 1;
  // A presenter's remote control sends the page keys.
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowRight: () => jump(position + stride),
    PageDown: () => jump(position + stride),
    ArrowLeft: () => jump(position - stride),
    PageUp: () => jump(position - stride),
    Home: () => jump(0),
    End: () => jump(lastPosition),
    " ": () => play(player === 0),
  };
  if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
  event.preventDefault();
  actions[event.key]();
});
window.addEventListener("resize", () => go(position));
window.addEventListener("hashchange", () => jump(Number(location.hash.slice(1))));
go(Number(location.hash.slice(1)));
// The first picture should not glide in from a corner.
requestAnimationFrame(() => requestAnimationFrame(() => document.body.classList.add("ready")));
