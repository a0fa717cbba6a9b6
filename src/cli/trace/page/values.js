// The text of a value that may be long: an excerpt in the panel, and the whole in a dialog.

import { byId, element } from "./dom.js";

/** How many characters an excerpt keeps at the end, and on each side of a change. */
const CONTEXT = 12;

/** @param {string} text */
export function showWhole(text) {
  byId("whole-text").textContent = text;
  /** @type {HTMLDialogElement} */ (byId("whole")).showModal();
}

/**
 * About `room` characters of a text, with buttons in place of the rest. What differs from `old` is marked and kept.
 * @param {string} text
 * @param {number} room
 * @param {string} [old]
 * @returns {(Node | string)[]}
 */
export function excerpt(text, room, old) {
  const characters = [...text];
  const { length } = characters;
  const [start, end] = old === undefined ? [0, 0] : difference(characters, [...old]);
  /** @type {(from: number, to: number) => string} */
  const slice = (from, to) => characters.slice(from, to).join("");
  /** @type {(from: number, to: number, head: number, tail: number) => (Node | string)[]} */
  const shorten = (from, to, head, tail) => {
    if (length <= room || to - from <= head + tail + 4) return [slice(from, to)];
    // Half a number would read as another number.
    const start = slice(from, from + head + 1).replace(/(?<= )\S{1,8}$/u, "");
    return [start, opener(text), slice(to - tail - 1, to).replace(/^\S{1,8}(?= )/u, "")];
  };
  if (start === end) return shorten(0, length, room - CONTEXT - 4, CONTEXT);
  return [
    ...shorten(0, start, CONTEXT, CONTEXT),
    element("ins", "", ...shorten(start, end, 2 * CONTEXT, CONTEXT)),
    ...shorten(end, length, CONTEXT, CONTEXT),
  ];
}

/** @param {string} text */
function opener(text) {
  const button = element("button", "opener", "…");
  button.ariaLabel = button.title = "Show the whole value";
  button.onclick = () => showWhole(text);
  return button;
}

/**
 * The range of whole words that `now` has in place of some of `old`. It is empty if they do not start alike.
 * @param {string[]} now
 * @param {string[]} old
 */
function difference(now, old) {
  const shorter = Math.min(now.length, old.length);
  let [start, end] = [0, now.length];
  while (start < shorter && now[start] === old[start]) start++;
  while (now.length - end < shorter - start && now[end - 1] === old[end - 1 + old.length - now.length]) end--;
  if (start === now.length && now.length === old.length) return [0, 0];
  /** @param {number} at */
  const splitsWord = (at) => /^[\w.]{2}$/.test(`${now[at - 1] ?? ""}${now[at] ?? ""}`);
  for (let reach = CONTEXT; reach > 0 && splitsWord(start); reach--) start--;
  for (let reach = CONTEXT; reach > 0 && splitsWord(end); reach--) end++;
  return start > 0 ? [start, end] : [0, 0];
}
