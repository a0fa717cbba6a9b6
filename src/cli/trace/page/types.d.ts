// The page's data. `step.rs` and `page.rs` write it, and say what each field means.

type Span = [number, number];

interface Place {
  step: number;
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

/** An address, or the text of a value that needs no node. */
type Value = number | string;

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
  redex: number | null;
}

interface GraphStep extends Place, Frame {
  rule?: string;
  instruction?: string;
  function_index?: number | null;
  dump: Frame[];
  hidden_dump: number;
  globals?: [string, Value][];
  changed: HeapNode[];
  freed: number[];
}

interface Trace<Step> {
  machine: "reduce" | "template" | "vm";
  file: string;
  source: string;
  steps: Step[];
  pool: unknown[];
  output: [number, string][];
  meanings: Record<string, string>;
  listings: Record<number, Record<number, string>>;
  ending: { status: "done" | "limit" | "error"; steps: number; message?: string; span?: Span | null };
}

/** Shows the state at an index, and gives the rule or instruction that comes next, with its key in `meanings`. */
type View = (index: number) => { name: string; key: string } | null;

/** Something to draw: a node, a value inside a node, or dots for what is left out. */
interface Box {
  /** The same from step to step, so that the box moves instead of being drawn anew. */
  key: string;
  address: number | null;
  text: string;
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
  /** Where it passes the rows between its ends. */
  via: Point[];
  /** If it closes a cycle: how far to the right of `to` it climbs, or to the left if negative. */
  detour: number;
}

interface Layout {
  boxes: Map<Box, Point>;
  edges: Edge[];
  width: number;
  height: number;
}
