// The bar at the top: the rule or instruction that comes next, or how the run has ended.

import { byId, element, prose } from "./dom.js";

/** A longer instruction is set in smaller type. */
const LONG_NAME = 22;

/**
 * @param {string} status
 * @param {string} name
 * @param {(Node | string)[]} meaning
 */
function showBanner(status, name, meaning) {
  byId("banner").className = status;
  byId("when").textContent = status === "" ? "next" : "";
  byId("rule").textContent = name;
  byId("rule").className = name.length > LONG_NAME ? "long" : "";
  byId("meaning").replaceChildren(...meaning);
}

/** @param {Caption} caption */
export function showNext({ name, meaning }) {
  showBanner("", name, prose(meaning));
}

/** @param {Ending} ending */
export function showEnding({ status, steps, message = "", hint }) {
  const count = `${steps} ${steps === 1 ? "step" : "steps"}`;
  if (status === "done") {
    showBanner(status, "finished", [`after ${count}`]);
  } else if (status === "limit") {
    showBanner(
      status,
      "step limit",
      prose(`the run goes on after ${count}; raise \`--max-steps\` to see more`),
    );
  } else {
    // These may hold the program's own text, so their backticks are not markup.
    const hints = hint ? [element("div", "hint", `hint: ${hint}`)] : [];
    showBanner(status, "error", [element("div", "message", message), ...hints]);
  }
}
