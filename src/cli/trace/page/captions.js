// Says what the VM's next instruction does to the values that it finds on the stack.

import { quoted } from "./dom.js";

/** A value with a longer text goes by its address. */
const LONGEST_QUOTE = 32;

/**
 * @typedef {object} Scene
 * @property {string} a the instruction's first operand
 * @property {number} n its last
 * @property {string} top the top of the stack, in words
 * @property {string} under the entry under that
 * @property {string} result the top of the stack one step later
 * @property {string} kind the kind of the node on top, if it is one
 * @property {boolean | undefined} jumps whether the next step is not the next instruction, if there is a next step
 * @property {boolean} isOutermost whether the dump is empty
 * @property {(count: number, skip?: number) => string} list the top entries, lowest first
 * @property {(count: number) => string} on the same as arguments, if there are any
 * @property {(depth: number) => string} at
 */

/** @type {(scene: Scene) => string} */
const operation = ({ a, top, under, result }) =>
  `compute ${under} ${a} ${top}, and leave ${result} in their place`;

/** @type {Record<string, (scene: Scene) => string>} */
const CAPTIONS = {
  pushconst: ({ a }) =>
    `put ${a.length > LONGEST_QUOTE ? "this constant" : `the constant ${quoted(a)}`} on the stack`,
  push: ({ a, result }) => `copy ${result} from slot ${a} to the top of the stack`,
  pushglobal: ({ a, result }) => `put ${result}, which ${quoted(a)} holds, on the stack`,
  pop: ({ n, list }) => `drop ${list(n)}, which the code does not need`,
  slide: ({ n, top, list }) => `keep ${top}, and drop ${list(n, 1)} from under it`,
  store: ({ a, top }) => `move ${top} into slot ${a}`,
  setglobal: ({ a, top }) => `bind ${quoted(a)} to ${top}`,
  jump: ({ a }) => `go on at instruction ${a}`,
  jumpunless: ({ a, top, jumps }) =>
    jumps === undefined
      ? `go on at instruction ${a} if ${top} is false`
      : jumps
        ? `${top} is false, so go on at instruction ${a}`
        : `${top} is true, so go straight on`,
  casejump: ({ top }) => `go to the alternative for the constructor of ${top}`,
  call: ({ a, n, on }) => `call ${quoted(a)}${on(n)}; this frame waits on the dump`,
  tailcall: ({ a, n, on }) => `call ${quoted(a)}${on(n)}, in place of this frame`,
  apply: ({ n, at, list }) => `apply ${at(n)} to ${list(n)}, and go on with the result`,
  unwind: ({ n, at, list }) => `apply ${at(n)} to ${list(n)}, in place of this frame`,
  return: ({ top, isOutermost }) =>
    isOutermost
      ? `no frame waits on the dump, so ${top} is the result`
      : `give ${top} to the frame that waits on the dump`,
  abort: () => "stop with an error",
  mkclosure: ({ a, n, list }) =>
    n > 0
      ? `make a closure: ${quoted(a)}, which holds ${list(n)}`
      : `put the function ${quoted(a)} on the stack`,
  mkap: ({ a, n, on }) => `make a node for a call of ${quoted(a)}${on(n)}, to run when it is needed`,
  eval: ({ top, kind }) =>
    ({
      ap: `${top} is needed: run its call, while it is a black hole and this frame waits on the dump`,
      ind: `${top} has been evaluated before: take its result`,
      blackhole: `${top} is under evaluation, so it needs itself`,
    })[kind] ?? `${top} is a value already, so there is nothing to do`,
  "eval:": ({ top }) => `${top} is the result: overwrite the application with it, for all who share that`,
  alloc: () => "make an empty node, so that the right sides of a `letrec` can point to it",
  update: ({ a, top }) => `fill the empty node in slot ${a} with ${top}`,
  pack: ({ a, n, list }) => {
    const maker = /^\d/.test(a) ? `tag ${a}` : `the constructor ${quoted(a)}`;
    return n > 0
      ? `pack ${list(n)} into one value, with ${maker}`
      : `make a value with ${maker} and no fields`;
  },
  split: ({ n, top }) => (n > 0 ? `replace ${top} by its fields` : `drop ${top}, which has no fields`),
  intarith: operation,
  intcompare: operation,
  attempt: ({ a, top, under }) =>
    `compute ${under} ${a} ${top} now, if both are evaluated and it cannot fail`,
  arith: operation,
  negate: ({ top, result }) => `replace ${top} by its negation, ${result}`,
  compare: operation,
  mklist: ({ n, list }) => (n > 0 ? `make a list of ${list(n)}` : "put the empty list on the stack"),
  join: ({ top, under }) => `join ${under} and ${top}`,
  append: ({ top, under }) => `add ${top} to the end of ${under}`,
  prepend: ({ top, under }) => `add ${under} to the front of ${top}`,
  index: ({ top, under }) => `take what ${under} holds at ${top}`,
  replace: ({ n, at, top, list }) => `make a value like ${at(n + 1)}, but with ${top} at ${list(n, 1)}`,
  ascribe: ({ top, under }) => `give ${under} the type ${top}`,
  primitive: ({ a, top }) => `run ${quoted(a)} on ${top}`,
  hasresult: ({ top }) => `test whether ${top} is a primitive that gives a result`,
  resultof: ({ top, under }) => `take the primitive's result, from ${under} and ${top}`,
  need: ({ top }) => `check that ${top} is a value`,
  bound: ({ a }) => `check that ${quoted(a)} has been bound`,
  isbound: ({ top }) => `test whether ${top} is a value, and not unbound`,
  newcell: ({ top }) => `put ${top} in a new cell, for a binding that closures wait for`,
  getcell: ({ top }) => `take what the cell ${top} holds`,
  setcell: ({ top, under }) => `put ${top} in the cell ${under}`,
  try: ({ a, result }) => `try ${quoted(a)} ahead of its turn, which gives ${result}`,
  room: ({ top }) => `make an empty list with room for ${top} elements`,
  native: ({ a }) => `run the library's ${quoted(a)} on the values on top of the stack`,
  member: ({ at, top, under }) => `pick the field ${top} if ${at(2)} is data, and else the index ${under}`,
  size: ({ a, top }) => `take the length of ${top}, or -1 if it is no ${a === "List" ? "list" : "string"}`,
  unmatched: () => "stop with an error, since no pattern matches",
};

/**
 * A sentence for `prose`.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} after
 * @param {import("./heap.js").Heap} heap
 * @param {boolean} runFails
 */
export function vmCaption(step, after, heap, runFails) {
  const [name, ...operands] = (step.instruction ?? "").split(" ");
  /** @type {(value: Value | undefined, missing: string) => string} */
  const words = (value, missing) => {
    if (value === undefined) return missing;
    if (typeof value !== "number") return value === "nothing" ? "the empty result" : quoted(`${value}`);
    const node =
      after?.changed.find((it) => it.address === value && !heap.nodes.has(value)) ?? heap.nodes.get(value);
    return quoted(node?.kind === "value" && node.label.length <= LONGEST_QUOTE ? node.label : `#${value}`);
  };
  /** @param {number} depth */
  const at = (depth) => words(step.stack[depth], "a value");
  /** @type {Scene["list"]} */
  const list = (count, skip = 0) => {
    if (count === 0 || count > 4) return count === 0 ? "no values" : `${count} values`;
    const all = Array.from({ length: count }, (_, index) => at(skip + count - 1 - index));
    return count === 1 ? all[0] : `${all.slice(0, -1).join(", ")} and ${all.at(-1)}`;
  };
  // After a collection the nodes have other numbers.
  const renumbered = typeof after?.stack[0] === "number" && after.freed.length > 0;
  const [top] = step.stack;
  const caption = CAPTIONS[name]({
    a: name === "pushconst" ? operands.join(" ") : operands[0],
    n: Number(operands.at(-1)),
    top: at(0),
    under: at(1),
    result: words(renumbered ? undefined : after?.stack[0], "the value"),
    kind: (typeof top === "number" && heap.nodes.get(top)?.kind) || "",
    jumps: after && after.index !== (step.index ?? 0) + 1,
    isOutermost: step.dump.length === 0,
    list,
    on: (count) => (count > 0 ? ` on ${list(count)}` : ""),
    at,
  });
  return runFails && !after ? `${caption}; this step fails` : caption;
}
