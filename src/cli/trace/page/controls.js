// Moves through a run by buttons, keys, the slider, the step's number and the address bar.

import { byId } from "./dom.js";

/** Faster play takes several steps at a time. */
const MOST_PICTURES_A_SECOND = 20;
/** Above this many steps a second, a picture would move on before its nodes had glided to their places. */
const GLIDING_SPEED = 5;
/**
 * The keys that a control with the focus keeps for itself.
 * @type {Record<string, string>}
 */
const OWN_KEYS = {
  " ": "button, select",
  ArrowLeft: "#position",
  ArrowRight: "#position",
  Home: "#position",
  End: "#position",
};

/**
 * @param {number} last the highest position
 * @param {(position: number) => void} show
 */
export function startControls(last, show) {
  const [slider, box, speed] = ["slider", "position", "speed"].map(
    (id) => /** @type {HTMLInputElement} */ (byId(id)),
  );
  let position = 0;
  let player = 0;
  let hashWriter = 0;

  /** @param {number} wanted */
  function go(wanted) {
    position = Math.min(Math.max(Math.trunc(wanted) || 0, 0), last);
    if (position === last) play(false);
    show(position);
    slider.value = box.value = `${position}`;
    for (const id of ["first", "back"]) byId(id).ariaDisabled = `${position === 0}`;
    for (const id of ["next", "last"]) byId(id).ariaDisabled = `${position === last}`;
    // Browsers limit how often the address may change.
    clearTimeout(hashWriter);
    hashWriter = window.setTimeout(() => history.replaceState(null, "", `#${position}`), 300);
  }

  /** @param {boolean} on */
  function play(on) {
    clearInterval(player);
    if (on && position === last) go(0);
    // The options' values are steps a second.
    const steps = Number(speed.value);
    const stride = Math.ceil(steps / MOST_PICTURES_A_SECOND);
    player = on ? window.setInterval(() => go(position + stride), (1000 * stride) / steps) : 0;
    document.body.classList.toggle("racing", on && steps > GLIDING_SPEED);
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
  byId("last").onclick = () => jump(last);
  byId("play").onclick = () => play(player === 0);
  speed.onchange = () => play(player !== 0);
  slider.max = box.max = byId("total").textContent = `${last}`;
  slider.oninput = () => jump(slider.valueAsNumber);
  box.style.setProperty("--digits", `${box.max.length}`);
  box.onfocus = () => {
    play(false);
    box.select();
  };
  box.onchange = () => jump(box.value === "" ? position : box.valueAsNumber);
  // The arrow keys step again once the number is entered.
  box.onkeyup = ({ key }) => key === "Enter" && slider.focus();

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
      End: () => jump(last),
      " ": () => play(player === 0),
    };
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    const owners = ["dialog", OWN_KEYS[event.key] ?? []].flat().join();
    if (event.target instanceof Element && event.target.closest(owners)) return;
    event.preventDefault();
    actions[event.key]();
  });
  window.addEventListener("resize", () => show(position));
  window.addEventListener("hashchange", () => jump(Number(location.hash.slice(1))));
  go(Number(location.hash.slice(1)));
}
