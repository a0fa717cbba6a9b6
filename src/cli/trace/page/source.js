// The source, with the current place marked. Places count bytes of UTF-8.

import { byId, element, reveal } from "./dom.js";

/** A long source is shown in pieces of about this many bytes, so that a step stays quick. */
const PIECE = 4000;
const NEWLINE = 10;

/**
 * Shows the program's own file, or the imported one that a place is in.
 * @param {string} own
 * @param {Record<string, string>} imports
 * @returns {(span: Span | null, file: string | undefined) => void}
 */
export function sourceView(own, imports) {
  const views = new Map();
  return (span, file) => {
    if (!views.has(file)) views.set(file, fileView(file === undefined ? own : imports[file]));
    byId("source-name").textContent = file === undefined ? "Source" : `Source: ${file}`;
    views.get(file)(span);
  };
}

/**
 * @param {string} text
 * @returns {(span: Span | null) => void}
 */
function fileView(text) {
  const panel = byId("source");
  const bytes = new TextEncoder().encode(text.trimEnd());
  const decoder = new TextDecoder();
  const starts = [0];
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) starts.push(at + 1);
  let piece = 0;

  /** @param {number} at */
  const boundary = (at) => {
    let start = Math.min(Math.max(at, 0), bytes.length);
    while ((bytes[start] & 0xc0) === 0x80) start--;
    return start;
  };
  /** @type {(from: number, to: number) => string} */
  const slice = (from, to) => decoder.decode(bytes.subarray(from, to));

  return (span) => {
    if (span) piece = Math.floor(span[0] / PIECE);
    const [first, last] = [boundary((piece - 0.25) * PIECE), boundary((piece + 1.25) * PIECE)];
    const rows = [];
    for (let line = starts.findLastIndex((start) => start <= first); starts[line] <= last; line++) {
      const lineEnd = (starts[line + 1] ?? bytes.length + 1) - 1;
      const [from, to] = [Math.max(starts[line], first), Math.min(lineEnd, last)];
      const [start, end] = (span ?? [to, to]).map((at) => Math.min(Math.max(at, from), to));
      const marked = span !== null && (start < end || Math.min(span[0], bytes.length) === start);
      const code = element("code", "", from > starts[line] ? "…" : "", slice(from, start));
      if (marked) code.append(element("mark", "", slice(start, end)));
      code.append(slice(end, to), to < lineEnd ? "…" : "");
      rows.push(element("div", marked ? "line current" : "line", element("i", "", `${line + 1}`), code));
    }
    panel.replaceChildren(...rows);
    reveal(panel, "mark");
  };
}
