// Tells which entries of the stacks the last step has put there.

/** The VM's instructions that leave no new value on top. Any other does, even if it equals the old one. */
const LEAVE_NO_RESULT = /^(pop|store|setglobal|jump|jumpunless|casejump|update|split|eval|need|bound)( |$)/;

/** @param {GraphStep} step */
const depthOf = (step) => step.dump.length + step.hidden_dump;

/**
 * For each entry of the stack, top first, whether it is new.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} before
 */
export function freshEntries(step, before) {
  if (!before) return [];
  const returns = depthOf(before) - depthOf(step);
  const replacesFrame = returns === 0 && /^(tailcall|unwind) /.test(before.instruction ?? "");
  // After a return, the stack to compare with is the one that waited on the dump.
  const old = [before, ...before.dump][returns];
  if (!old || (replacesFrame && step.index === 0)) return step.stack.map(() => true);
  // The VM's collector gives the nodes new numbers.
  const renumbered = step.instruction !== undefined && step.freed.length > 0;
  return step.stack.map((value, at) => {
    if (at === 0 && before.instruction !== undefined && !LEAVE_NO_RESULT.test(before.instruction))
      return true;
    const height = step.hidden_stack + step.stack.length - at;
    const was = old.stack[old.hidden_stack + old.stack.length - height];
    // A dash is an entry that a collection has found dead.
    if (height <= old.hidden_stack || value === "-") return false;
    if (renumbered && typeof was === "number" && typeof value === "number") return false;
    return JSON.stringify(was) !== JSON.stringify(value);
  });
}

/**
 * Whether the top of TIM's value stack is new.
 * @param {GraphStep} step
 * @param {GraphStep | undefined} before
 */
export function hasFreshValue(step, before) {
  /** @param {GraphStep} state */
  const height = (state) => (state.values?.length ?? 0) + (state.hidden_values ?? 0);
  return before !== undefined && (height(step) > height(before) || /^Op /.test(step.ran ?? ""));
}
