// The page's data. `step.rs` and `page.rs` write it, and say what each field means.

type Span = [number, number];

interface Place {
  step: number;
  file?: string;
  span: Span | null;
}

interface Term {
  kind: string;
  text: string;
  priority: string;
}

interface Scope {
  bindings: [string, string][];
  hidden: number;
}

interface Reduction extends Place {
  rule: string;
  terms: Term[];
  redex: [number, number];
  hidden_left: number;
  hidden_right: boolean;
  calls: number;
  function: string | null;
  captured: Scope;
  scopes: Scope[];
}

/** An address, the text of a value that needs no node, or a closure of TIM. */
type Value = number | string | { code: string; frame: number | string };

interface HeapNode {
  address: number;
  kind: string;
  label: string;
  children: Value[];
  hidden_children: number;
}

interface Frame {
  function?: string;
  index?: number;
  stack: Value[];
  hidden_stack: number;
  spine?: number;
  redex: number | null;
  slot?: number;
}

interface GraphStep extends Place, Frame {
  rule?: string;
  ran?: string;
  instruction?: string;
  function_index?: number | null;
  dump: Frame[];
  hidden_dump: number;
  globals?: [string, Value][];
  frame?: number | string;
  data_frame?: number | string;
  values?: string[];
  hidden_values?: number;
  unprinted?: Value[];
  hidden_unprinted?: number;
  changed: HeapNode[];
  freed: number[];
}

type Listing = Record<number, [text: string, isTarget: boolean]>;

interface Trace<Step> {
  machine: "reduce" | "template" | "gmachine" | "tim" | "vm";
  file: string;
  source: string;
  imports: Record<string, string>;
  steps: Step[];
  pool: unknown[];
  output: [number, string][];
  meanings: Record<string, string>;
  listings: Record<number, Listing>;
  prelude: Record<string, number[]>;
  note: string | null;
  ending: Ending;
}

interface Ending {
  status: "done" | "limit" | "error";
  steps: number;
  message?: string;
  hint?: string;
  file?: string;
  span?: Span | null;
}

/** A rule or an instruction, and what it does, as a sentence for `prose`. */
interface Caption {
  name: string;
  meaning: string;
}

/** What the page needs in order to step through a machine's run. */
interface View {
  /** What comes after the state at an index. */
  next(index: number): Caption | null;
  show(index: number): void;
}

/** The text of a box, as it is drawn. */
interface Label {
  text: string;
  lines: string[];
  width: number;
  isCut: boolean;
}

interface Marks {
  spine: Value[];
  redex: Value[];
  /** What the stack and the globals hold besides the spine. */
  held: Value[];
}

/** Something to draw: a node, a value inside a node, or dots for what is left out. */
interface Box {
  /** The same from step to step, so that the box moves instead of being drawn anew. */
  key: string;
  address: number | null;
  label: Label;
  classes: string[];
  children: Box[];
}

interface Point {
  x: number;
  y: number;
}

interface Edge {
  from: Box;
  slot: number;
  to: Box;
  /** Where it passes the rows between its ends, each with how much taller its row is than one line. */
  via: (Point & { extra: number })[];
  /** If it closes a cycle: how far to the right of `to` it climbs, or to the left if negative. */
  detour: number;
}

interface Layout {
  boxes: Map<Box, Point>;
  edges: Edge[];
  width: number;
  height: number;
}
