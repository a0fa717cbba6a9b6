// Small helpers for building the page. Text always goes in as text, never as markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} tag
 * @param {string} classes
 * @param {...(Node | string)} children
 */
export function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  made.append(...children);
  return made;
}

/**
 * Any text as code, for `prose`. Its own backticks are escaped.
 * @param {string} text
 */
export function quoted(text) {
  return `\`${text.replace(/[%`]/g, encodeURIComponent)}\``;
}

/**
 * A sentence that has code between backticks.
 * @param {string} text
 */
export function prose(text) {
  /** @param {string} part */
  const code = (part) => element("code", "", part.replace(/%25|%60/g, decodeURIComponent));
  return text.split("`").map((part, at) => (at % 2 ? code(part) : part));
}

/**
 * A line that stands for what is left out, if anything is.
 * @param {number} count
 */
export function more(count) {
  return count > 0 ? [element("div", "more", `… ${count} more`)] : [];
}

/**
 * Scrolls a panel only if its mark is out of sight, so that the text keeps still.
 * @param {HTMLElement} panel
 * @param {string} selector
 */
export function reveal(panel, selector) {
  const mark = panel.querySelector(selector)?.getBoundingClientRect();
  const frame = panel.getBoundingClientRect();
  if (mark && (mark.top < frame.top || mark.bottom > frame.bottom)) {
    panel.scrollTop += mark.top - frame.top - Math.max(0, (frame.height - mark.height) / 3);
  }
}
