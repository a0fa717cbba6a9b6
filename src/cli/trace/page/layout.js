// Lays a graph out as a tidy tree. Each box hangs under its lowest parent, so only a cycle's edge points up.
// The result depends on the graph alone: a step that only moves along the spine moves nothing.

export const BOX_HEIGHT = 36;
const ROW = 68;
const CHARACTER = 12.1;
/** Between neighbours. It also holds the address, which stands at a box's corner. */
const GAP = 30;

/**
 * A box, or a lane that keeps a long edge clear of boxes, with its subtree.
 * `left` and `right` are the subtree's extent on each row, from its own middle.
 * @typedef {{ point: Point, children: Tree[], offsets: number[], left: number[], right: number[] }} Tree
 */

/** @param {Box} box */
export function widthOf(box) {
  return Math.max(BOX_HEIGHT, [...box.text].length * CHARACTER + 20);
}

/**
 * @param {Box[]} roots
 * @returns {Layout}
 */
export function layOut(roots) {
  const { rows, parents } = assignRows(roots);
  /** @type {Layout} */
  const layout = { boxes: new Map(), edges: [], width: 0, height: 0 };

  /** @type {(box: Box) => Tree} */
  const treeOf = (box) => {
    const row = rows.get(box) ?? 0;
    const point = { x: 0, y: row * ROW };
    layout.boxes.set(box, point);
    const children = box.children.flatMap((child, slot) => {
      const between = Math.max(0, (rows.get(child) ?? 0) - row - 1);
      const via = Array.from({ length: between }, (_, at) => ({ x: 0, y: (row + at + 1) * ROW }));
      layout.edges.push({ from: box, slot, to: child, via });
      if (parents.get(child) === box && !layout.boxes.has(child)) return [treeOf(child)];
      return via.reduceRight((below, lane) => [join(lane, 0, below)], /** @type {Tree[]} */ ([]));
    });
    return join(point, widthOf(box), children);
  };

  const tops = [...rows.keys()].filter((box) => !parents.has(box));
  const forest = join({ x: 0, y: -ROW }, 0, tops.map(treeOf));
  const left = Math.min(...forest.left);
  place(forest, -left);
  layout.width = Math.max(...forest.right) - left;
  layout.height = Math.max(0, ...rows.values()) * ROW + BOX_HEIGHT;
  return layout;
}

/**
 * Gives each box the length of the longest path to it, not counting the edges that close cycles.
 * @param {Box[]} roots
 */
function assignRows(roots) {
  /** @type {Map<Box, number>} */
  const rows = new Map();
  /** @type {Box[]} */
  const finished = [];
  /** @param {Box} box */
  const visit = (box) => {
    if (rows.has(box)) return;
    rows.set(box, 0);
    box.children.forEach(visit);
    finished.push(box);
  };
  roots.forEach(visit);

  /** @type {Map<Box, Box>} */
  const parents = new Map();
  const passed = new Set();
  for (const box of finished.reverse()) {
    passed.add(box);
    const below = (rows.get(box) ?? 0) + 1;
    for (const child of box.children) {
      if (passed.has(child) || (rows.get(child) ?? 0) > below) continue;
      rows.set(child, below);
      parents.set(child, box);
    }
  }
  return { rows, parents };
}

/**
 * Packs subtrees side by side, as closely as their outlines allow, under a point in their middle.
 * @param {Point} point
 * @param {number} width
 * @param {Tree[]} children
 * @returns {Tree}
 */
function join(point, width, children) {
  /** @type {number[][]} */
  const [left, right] = [[], []];
  const starts = children.map((child) => {
    const x = Math.max(0, ...child.left.slice(0, right.length).map((edge, row) => right[row] + GAP - edge));
    child.left.forEach((edge, row) => {
      left[row] ??= x + edge;
      right[row] = x + child.right[row];
    });
    return x;
  });
  const middle = (starts.at(-1) ?? 0) / 2;
  /** @param {number[]} xs */
  const centred = (xs) => xs.map((x) => x - middle);
  const outline = { left: [-width / 2, ...centred(left)], right: [width / 2, ...centred(right)] };
  return { point, children, offsets: centred(starts), ...outline };
}

/**
 * @param {Tree} tree
 * @param {number} x
 */
function place(tree, x) {
  tree.point.x = x;
  tree.children.forEach((child, at) => {
    place(child, x + tree.offsets[at]);
  });
}
