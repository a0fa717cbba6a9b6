// Lays a graph out as a tidy tree. Each box hangs under its lowest parent, so only a cycle's edge points up.
// The result depends on the graph alone: a step that only moves along the spine moves nothing.

export const BOX_HEIGHT = 36;
const ROW = 64;
/** What each line after the first adds to a box. */
export const LINE = 25;
/** Between neighbours. It also holds the address, which stands beside a box. */
const GAP = 46;

/**
 * A box, or a lane that keeps a long edge clear of boxes, with its subtree.
 * `left` and `right` are the subtree's extent on each row, from its own middle.
 * @typedef {{ point: Point, children: Tree[], offsets: number[], left: number[], right: number[] }} Tree
 */

/** @param {Box} box */
export function widthOf(box) {
  return Math.max(BOX_HEIGHT, box.label.width + 20);
}

/**
 * How far a box reaches below the place of a box of one line.
 * @param {Box} box
 */
export function extraHeight(box) {
  return (box.label.lines.length - 1) * LINE;
}

/**
 * @param {Box[]} roots
 * @param {number} room the width past which unconnected parts go underneath
 * @returns {Layout}
 */
export function layOut(roots, room) {
  const { rows, parents } = assignRows(roots);
  /** @param {Box} box */
  const rowOf = (box) => rows.get(box) ?? 0;
  /** @type {number[]} */
  const extras = [];
  for (const [box, row] of rows) extras[row] = Math.max(extras[row] ?? 0, extraHeight(box));
  /** @param {number} row */
  const topOf = (row) => extras.slice(0, row).reduce((sum, extra) => sum + extra, row * ROW);
  /** @param {number} row */
  const laneIn = (row) => ({ x: 0, y: topOf(row), extra: extras[row] });
  const edges = [...rows].flatMap(([from, row]) =>
    from.children.map((to, slot) => {
      const between = Math.max(0, rowOf(to) - row - 1);
      const via = Array.from({ length: between }, (_, at) => laneIn(row + at + 1));
      return { from, slot, to, via, detour: 0 };
    }),
  );
  /** @type {Layout} */
  const layout = { boxes: new Map(), edges, width: 0, height: 0 };

  /** @type {(box: Box) => Tree} */
  const treeOf = (box) => {
    const point = { x: 0, y: topOf(rowOf(box)) };
    layout.boxes.set(box, point);
    const leaving = edges.filter((edge) => edge.from === box);
    const children = leaving.flatMap(({ to, via }) => {
      if (parents.get(to) === box && !layout.boxes.has(to)) return [treeOf(to)];
      // Even a short edge keeps a place, so that a function still hangs to the left of its argument.
      /** @type {Point[]} */
      const lanes = via.length > 0 ? via : [{ x: 0, y: 0 }];
      return lanes.reduceRight((below, lane) => [join(lane, 0, below)], /** @type {Tree[]} */ ([]));
    });
    const tree = join(point, widthOf(box), children);
    for (const edge of edges.filter(({ from, to }) => to === box && rowOf(from) >= rowOf(box))) {
      const side = 2 * edge.slot + 1 < edge.from.children.length ? -1 : 1;
      edge.detour = widen(side < 0 ? tree.left : tree.right, side, rowOf(edge.from) - rowOf(box) + 1);
    }
    return tree;
  };

  const tops = [...rows.keys()].filter((box) => !parents.has(box));
  const islands = connected(tops, edges).map((group) => group.map(treeOf));
  let y = 0;
  for (const band of bands(islands, room)) {
    const left = Math.min(...band.left);
    place(band, -left, y);
    y += topOf(band.left.length - 1);
    layout.width = Math.max(layout.width, Math.max(...band.right) - left);
    layout.height = y - ROW + BOX_HEIGHT;
  }
  return layout;
}

/**
 * Groups the boxes that edges connect.
 * @param {Box[]} boxes
 * @param {Edge[]} edges
 */
function connected(boxes, edges) {
  /** @type {Map<Box, Box>} */
  const merged = new Map();
  /** @type {(box: Box) => Box} */
  const leader = (box) => {
    const next = merged.get(box);
    return next ? leader(next) : box;
  };
  for (const { from, to } of edges) {
    if (leader(from) !== leader(to)) merged.set(leader(to), leader(from));
  }
  return [...new Set(boxes.map(leader))].map((head) => boxes.filter((box) => leader(box) === head));
}

/**
 * Fills one band after another with whole islands, as words fill lines.
 * @param {Tree[][]} islands
 * @param {number} room
 */
function bands(islands, room) {
  /** @param {Tree[]} trees */
  const together = (trees) => join({ x: 0, y: 0 }, 0, trees);
  /** @type {Tree[][]} */
  const filled = [];
  for (const island of islands) {
    const last = filled.at(-1);
    const { left, right } = together([...(last ?? []), ...island]);
    if (last && Math.max(...right) - Math.min(...left) <= room) last.push(...island);
    else filled.push([...island]);
  }
  return filled.map(together);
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
 * Keeps a lane free beside the top rows of a subtree, for a cycle's edge. Gives the lane's place.
 * @param {number[]} outline
 * @param {number} side -1 for the left, 1 for the right
 * @param {number} rows
 */
function widen(outline, side, rows) {
  const lane = side * (Math.max(...outline.slice(0, rows).map((x) => side * x)) + GAP);
  outline.fill(lane, 0, rows);
  return lane;
}

/**
 * @param {Tree} tree
 * @param {number} x
 * @param {number} down
 */
function place(tree, x, down) {
  tree.point.x = x;
  tree.point.y += down;
  tree.children.forEach((child, at) => {
    place(child, x + tree.offsets[at], down);
  });
}
