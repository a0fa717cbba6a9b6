// The view of `reduce`: the string, the pair that reduces, and the state.

import { byId, element, more, reveal } from "./dom.js";
import { excerpt } from "./values.js";

/** The rules that leave two terms. All others leave one. */
const LEAVE_TWO = ["lead", "next", "capture code"];
const EARLIER = 12;
/** The string's smallest type, in rem. */
const SMALLEST = 1.15;
/** How many characters are shown of a term, and of a binding's value. */
const TERM_ROOM = 44;
const BINDING_ROOM = 96;

/**
 * @param {Trace<Reduction>} trace
 * @returns {View}
 */
export function stringView({ steps, meanings }) {
  // The string takes half the page, so the source needs its column to itself.
  byId("state-column").append(byId("output-panel"));
  // One size for the whole run, at which the longest string should fit.
  const longest = steps.reduce((most, step) => Math.max(most, lengthOf(step.terms)), 1);
  const size = Math.min(2.3, Math.max(SMALLEST, 25 / Math.sqrt(longest)));

  /** Long terms leave gaps at the ends of lines, so a step may need smaller type. */
  function fitTerms() {
    const terms = byId("terms");
    for (let rem = size; ; rem = Math.max(SMALLEST, rem * 0.85)) {
      byId("string-panel").style.setProperty("--fitted", `${rem}rem`);
      if (rem === SMALLEST || terms.scrollHeight <= terms.clientHeight) break;
    }
    reveal(terms, ".pair");
  }

  /**
   * The terms that a step made, as they stand in the next.
   * @param {number} index
   */
  function resultOf(index) {
    const [step, next] = [steps[index], steps[index + 1]];
    if (!step || !next) return [];
    const start = step.hidden_left + step.redex[0] - next.hidden_left;
    const count = LEAVE_TWO.includes(step.rule) ? 2 : 1;
    return [start, start + 1].slice(0, count).filter((at) => next.terms[at]);
  }

  /** @param {number} index */
  function equation(index) {
    const pair = steps[index].terms.slice(...steps[index].redex).map((term) => chip(term));
    const result = resultOf(index).map((at) => chip(steps[index + 1].terms[at], "fresh"));
    const arrow = result.length > 0 ? [element("span", "arrow", "→")] : [];
    return pair.length > 0 ? [element("span", "pair", ...pair), ...arrow, ...result] : [];
  }

  /** @type {View["next"]} */
  function next(index) {
    const { rule, redex } = steps[index];
    return redex[0] < redex[1] ? { name: rule, meaning: meanings[rule] } : null;
  }

  /** @type {View["show"]} */
  function show(index) {
    const step = steps[index];
    byId("equation").replaceChildren(...equation(index), ...reason(step));
    showTerms(step, resultOf(index - 1));
    fitTerms();
    const earlier = Array.from({ length: Math.min(index, EARLIER) }, (_, back) => index - back - 1);
    const rows = earlier.map((at) => {
      const title = [element("i", "", `${steps[at].step}`), element("b", "", steps[at].rule)];
      return element("div", "earlier", ...title, element("span", "terms", ...equation(at)));
    });
    byId("history").replaceChildren(...rows);
    showState(step, steps[index - 1]);
  }

  return { next, show };
}

/**
 * In characters, with each term's margins.
 * @param {Term[]} terms
 */
function lengthOf(terms) {
  return terms.reduce((sum, term) => sum + Math.min(term.text.length, TERM_ROOM) + 2.6, 0);
}

/** @param {Term} term */
function chip(term, classes = "") {
  const reduced = term.kind === "printable" ? "" : "reduced";
  const made = element(
    "span",
    `term ${reduced} ${classes}`,
    ...excerpt(term.text, TERM_ROOM),
    element("sub", "", term.priority),
  );
  made.title = term.kind;
  return made;
}

/**
 * @param {Reduction} step
 * @param {number[]} fresh
 */
function showTerms(step, fresh) {
  const [start, end] = step.redex;
  const chips = step.terms.map((term, at) =>
    chip(term, fresh.includes(at) ? "fresh" : at >= end ? "unread" : ""),
  );
  byId("terms").replaceChildren(
    ...more(step.hidden_left),
    ...chips.slice(0, start),
    ...(start < end ? [element("span", "pair", ...chips.slice(start, end))] : []),
    ...chips.slice(end),
    ...(step.hidden_right ? [element("span", "more", "…")] : []),
  );
}

/** @param {Reduction} step */
function reason(step) {
  const [left, right] = step.terms.slice(...step.redex);
  if (!left) return [];
  const why = right
    ? `the priorities allow it: ${left.priority} ≥ ${right.priority}`
    : "this term reduces alone";
  return [element("span", "reason", why)];
}

/**
 * The names that a step binds in the innermost scope. The values' text cannot tell, since it may be cut off.
 * @param {Reduction} step
 */
function namesBound({ rule, terms, redex }) {
  if (rule !== "bind" && rule !== "closure") return [];
  const [, name, pattern] = /^⟨(?:let|fun) (?:([^\s(.]+)|(.*))/su.exec(terms[redex[0]].text) ?? [];
  return name ? [name] : (pattern?.split(" ") ?? []);
}

/**
 * @param {Reduction} step
 * @param {Reduction | undefined} before
 */
function showState(step, before) {
  const old = before ? [before.captured, ...before.scopes].flatMap((scope) => scope.bindings) : [];
  const [known, oldValues] = [new Set(old.map(String)), new Map(old)];
  const bound = before ? namesBound(before) : [];
  /** @type {(title: string, scope: Scope) => HTMLElement} */
  const card = (title, scope) => {
    const rows = scope.bindings.toReversed().map(([name, value]) => {
      const differs = before && step.calls >= before.calls && !known.has(String([name, value]));
      const fresh = differs || (scope === step.scopes.at(-1) && bound.includes(name));
      const text = element(
        "span",
        "",
        "= ",
        ...excerpt(value, BINDING_ROOM, fresh ? oldValues.get(name) : undefined),
      );
      return element("div", fresh ? "entry fresh" : "entry", element("b", "", name), text);
    });
    const empty = rows.length > 0 ? [] : [element("div", "more", "no bindings")];
    return element("div", "card", element("h3", "", title), ...rows, ...empty, ...more(scope.hidden));
  };
  const outermost = step.function === null ? "top level" : `call of ${step.function}`;
  const cards = step.scopes.map((scope, at) => card(at === 0 ? outermost : "block", scope)).reverse();
  if (step.captured.bindings.length > 0) cards.push(card(`captured by ${step.function}`, step.captured));
  byId("state").replaceChildren(...cards);
  reveal(byId("state"), ".fresh");
  byId("calls").textContent = step.calls > 0 ? `${step.calls} ${step.calls > 1 ? "calls" : "call"} deep` : "";
}
