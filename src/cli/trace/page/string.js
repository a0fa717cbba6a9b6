// The view of `reduce`: the string, the pair that reduces, and the state.

import { byId, element, more, reveal } from "./dom.js";

/** The rules that leave two terms. All others leave one. */
const LEAVE_TWO = ["lead", "next", "capture code"];
const EARLIER = 12;

/**
 * @param {Trace<Reduction>} trace
 * @returns {View}
 */
export function stringView({ steps, meanings }) {
  // The string takes half the page, so the source needs its column to itself.
  byId("state-column").append(byId("output-panel"));
  // One size for the whole run, at which the longest string fits.
  const longest = steps.reduce((most, step) => Math.max(most, lengthOf(step.terms)), 1);
  byId("terms").style.setProperty("--fitted", `${Math.min(2.3, Math.max(1.15, 25 / Math.sqrt(longest)))}rem`);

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

  return (index) => {
    const step = steps[index];
    showTerms(step, resultOf(index - 1));
    byId("equation").replaceChildren(...equation(index), ...reason(step));
    const earlier = Array.from({ length: Math.min(index, EARLIER) }, (_, back) => index - back - 1);
    const rows = earlier.map((at) => {
      const title = [element("i", "", `${steps[at].step}`), element("b", "", steps[at].rule)];
      return element("div", "earlier", ...title, element("span", "terms", ...equation(at)));
    });
    byId("history").replaceChildren(...rows);
    showState(step, steps[index - 1] ?? step);
    return step.redex[0] < step.redex[1] ? { name: step.rule, meaning: meanings[step.rule] } : null;
  };
}

/**
 * In characters, with each term's margins.
 * @param {Term[]} terms
 */
function lengthOf(terms) {
  return terms.reduce((sum, term) => sum + term.text.length + 2.6, 0);
}

/** @param {Term} term */
function chip(term, classes = "") {
  const reduced = term.kind === "printable" ? "" : "reduced";
  const made = element("span", `term ${reduced} ${classes}`, term.text, element("sub", "", term.priority));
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
  reveal(byId("terms"), ".pair");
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
 * @param {Reduction} step
 * @param {Reduction} before
 */
function showState(step, before) {
  const known = new Set([before.captured, ...before.scopes].flatMap((scope) => scope.bindings.map(String)));
  /** @type {(title: string, scope: Scope) => HTMLElement} */
  const card = (title, scope) => {
    const rows = scope.bindings.toReversed().map(([name, value]) => {
      const fresh = step.calls >= before.calls && !known.has(String([name, value]));
      return element("div", fresh ? "entry fresh" : "entry", element("b", "", name), `= ${value}`);
    });
    const empty = rows.length > 0 ? [] : [element("div", "more", "no bindings")];
    return element("div", "card", element("h3", "", title), ...rows, ...empty, ...more(scope.hidden));
  };
  const outermost = step.function === null ? "top level" : `call of ${step.function}`;
  const cards = step.scopes.map((scope, at) => card(at === 0 ? outermost : "block", scope)).reverse();
  if (step.captured.bindings.length > 0) cards.push(card(`captured by ${step.function}`, step.captured));
  byId("state").replaceChildren(...cards);
  byId("calls").textContent = step.calls > 0 ? `${step.calls} ${step.calls > 1 ? "calls" : "call"} deep` : "";
}
