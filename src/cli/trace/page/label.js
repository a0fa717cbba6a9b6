// Breaks the text of a box into lines, and measures them: an emoji or a Chinese character is wider than a letter.

/** The size of a box's text, which matches the page's text at a zoom of 1. */
export const FONT = 20;
/** In characters that take one column. */
const COLUMNS = 24;
const MOST_LINES = 5;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = `bold ${FONT}px ${getComputedStyle(document.documentElement).getPropertyValue("--mono")}`;
/** @param {string} text */
const measure = (text) => ruler.measureText(text).width;
const graphemes = new Intl.Segmenter();
/** @type {Map<string, Label>} */
const labels = new Map();

/** @param {string} text */
export function labelOf(text) {
  const label = labels.get(text) ?? wrap(text);
  labels.set(text, label);
  return label;
}

/**
 * @param {string} text
 * @returns {Label}
 */
function wrap(text) {
  const room = measure("0".repeat(COLUMNS));
  const lines = [""];
  for (const { segment } of graphemes.segment(text)) {
    const line = lines.pop() + segment;
    if (segment === " " || measure(line) <= room) {
      lines.push(line);
      continue;
    }
    // Between elements if it can, and else between words.
    const at = /^.+; (?=.)|^.+ (?=.)/su.exec(line)?.[0].length ?? line.length - segment.length;
    lines.push(line.slice(0, at), line.slice(at));
    if (lines.length > MOST_LINES) break;
  }
  const isCut = lines.length > MOST_LINES;
  if (isCut) lines.splice(MOST_LINES - 1, 2, `${lines[MOST_LINES - 1]}…`);
  return { text, lines, width: Math.max(...lines.map((line) => measure(line.trimEnd()))), isCut };
}
