// The stepping page can be read: at any size, in light and dark, and however large the run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { FIB, pageTest, RING, SIEVE, shows, TAKE } from "./harness.js";

const ONE_PASS = readFileSync(new URL("../../examples/one-pass.core", import.meta.url), "utf8");
const WIDE = `let a_name_that_goes_on_and_on = "${"wide 😀😀😀漢字 ".repeat(9)}";
let both = (a_name_that_goes_on_and_on @ "${"x".repeat(70)}", "😀😀😀😀");
print (both.1);`;

/**
 * In the page: what is cut off or lies outside the window, at about `visits` positions and the last.
 * @param {number} visits
 */
function clipped(visits) {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
  const last = Number(slider.max);
  const found = new Set();
  for (let visit = 0; visit <= visits; visit++) {
    const at = Math.round((visit * last) / visits);
    slider.value = `${at}`;
    slider.dispatchEvent(new Event("input"));
    const parts =
      "html, #banner, #banner *, h2, .legend, footer, button, .scroll, #equation, .entry, .entry *, .terms";
    for (const part of document.querySelectorAll(parts)) {
      const tall = part.matches("#banner, #meaning") && part.scrollHeight > part.clientHeight + 1;
      if (tall || part.scrollWidth > part.clientWidth + 1) found.add(`${part.id || part.className} at ${at}`);
    }
    for (const node of document.querySelectorAll(".node")) {
      const [body, label] = [...node.querySelectorAll(".body, .label")].map((it) =>
        it.getBoundingClientRect(),
      );
      if (label.left < body.left || label.right > body.right + 4) found.add(`${node.textContent} at ${at}`);
    }
    for (const panel of document.querySelectorAll("section")) {
      if (panel.offsetWidth > 0 && panel.offsetHeight < 40) found.add(`${panel.className} has no room`);
    }
  }
  return [...found];
}

for (const [file, source, options] of [
  ["wide.ll", WIDE, "--backend reduce"],
  ["wide.ll", WIDE, "--no-opt"],
  ["take.core", TAKE, "--backend template"],
  ["one-pass.core", ONE_PASS, "--backend gmachine --no-opt"],
  ["one-pass.core", ONE_PASS, "--backend tim"],
]) {
  pageTest(
    `no text of ${file} ${options} is cut off, and its result is in sight`,
    { file, source, options },
    async (page) => {
      for (const [width, height] of [
        [1280, 720],
        [844, 390],
        [390, 720],
      ]) {
        await page.setViewportSize({ width, height });
        assert.deepEqual(await page.evaluate(clipped, 26), [], `${width}x${height}`);
        await page.keyboard.press("ArrowLeft");
        await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
        await page.keyboard.press("End");
        const inSight = await page.locator("#output").evaluate((output) => {
          const { left, top } = output.getBoundingClientRect();
          return output.contains(document.elementFromPoint(left + 20, top + 8));
        });
        assert.ok(inSight, `${width}x${height}`);
        assert.ok(((await page.locator("#slider").boundingBox())?.width ?? 0) > 120);
      }
    },
  );
}

/** In the page: the frames that are named but neither drawn nor listed, and whether any was listed. */
function missingFrames() {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
  const found = { missing: /** @type {string[]} */ ([]), listed: false };
  for (let at = Number(slider.max); at >= 0; at -= 7) {
    slider.value = `${at}`;
    slider.dispatchEvent(new Event("input"));
    const absent = document.getElementById("absent")?.textContent?.match(/#\d+/g);
    const drawn = [...document.querySelectorAll(".frame h3 b")].map((title) => title.textContent);
    const known = new Set([...drawn, ...(absent ?? [])]);
    const named = document.querySelector("main")?.textContent?.match(/#\d+(?=\))/g) ?? [];
    found.missing.push(...named.filter((address) => !known.has(address)));
    found.listed ||= Boolean(absent);
  }
  return found;
}

pageTest(
  "TIM draws each frame that it names, or says that it is left out",
  { file: "take.core", source: TAKE.replace("take 3", "take 7"), options: "--backend tim" },
  async (page) => {
    assert.deepEqual(await page.evaluate(missingFrames), { missing: [], listed: true });
    await page.keyboard.press("End");
    assert.match((await page.textContent("#scrolled")) ?? "", /^scroll for #\d+/);
  },
);

/** In the page: the luminance of the background, and the least contrast of a text with what may lie under it. */
function colours() {
  /** @param {string} name */
  const luminance = (name) => {
    document.body.style.outlineColor = `var(--${name})`;
    const channels = getComputedStyle(document.body).outlineColor.match(/\d+/g) ?? [];
    const [red, green, blue] = channels.map((channel) => ((Number(channel) / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const fills = ["panel", "row", "spine-fill", "redex-fill"];
  const pairs = [
    ...fills.flatMap((fill) => [
      ["ink", fill],
      ["faint", fill],
      ["spine", fill],
    ]),
    ["ink", "fresh"],
    ["good", "panel"],
  ];
  const ratios = pairs.map(([text, fill]) => luminance(text) / luminance(fill));
  return {
    paper: luminance("paper"),
    contrast: Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio))),
  };
}

pageTest(
  "the page follows the system's light or dark",
  { file: "a.ll", source: "1", options: "--no-opt" },
  async (page) => {
    for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
      await page.emulateMedia({ colorScheme });
      const { paper, contrast } = await page.evaluate(colours);
      assert.equal(paper < 0.2, colorScheme === "dark");
      assert.ok(contrast >= 4.5, `${contrast} in ${colorScheme}`);
    }
  },
);

/** In the page: visits positions, and counts what would make one slow or unreadable. */
function survey() {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
  const worst = { elements: 0, overlaps: 0, outside: 0, unexplained: 0 };
  for (let at = Number(slider.max); at >= 0; at -= Math.ceil(Number(slider.max) / 150)) {
    slider.value = `${at}`;
    slider.dispatchEvent(new Event("input"));
    const frame = /** @type {Element} */ (document.getElementById("heap")).getBoundingClientRect();
    const boxes = [...document.querySelectorAll(".node .body")].map((box) => box.getBoundingClientRect());
    for (const [index, a] of boxes.entries()) {
      const over = (/** @type {DOMRect} */ b) =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      worst.overlaps += boxes.slice(0, index).filter(over).length;
      worst.outside += Number(a.left < frame.left || a.right > frame.right || a.bottom > frame.bottom);
    }
    worst.elements = Math.max(worst.elements, document.querySelectorAll("*").length);
    worst.unexplained += Number(document.getElementById("meaning")?.textContent === "");
  }
  return worst;
}

for (const [file, source, options, steps] of [
  ["fib.ll", FIB, "--backend reduce", "5000"],
  ["fib.ll", FIB, "--backend vm", "5000"],
  ["long.ll", `print (0${" + 1".repeat(50_000)});`, "--backend reduce", "5000"],
  ["sieve.core", SIEVE, "--backend template", "5000"],
  ["sieve.core", SIEVE, "--backend gmachine", "5000"],
  ["sieve.core", SIEVE, "--backend gmachine --no-opt --gc-stress --max-steps 600", "600"],
  ["sieve.core", SIEVE, "--backend tim", "5000"],
  ["sieve.core", SIEVE, "--backend tim --gc-stress --max-steps 600", "600"],
  ["sieve.core", SIEVE, "--no-opt", "5000"],
  ["sieve.core", SIEVE, "--gc-stress --max-steps 300", "300"],
  ["ring.core", RING, "--backend template --gc-stress --max-steps 25", "25"],
]) {
  pageTest(`every step of ${file} ${options} is small and tidy`, { file, source, options }, async (page) => {
    const { elements, ...faults } = await page.evaluate(survey);
    assert.deepEqual(faults, { overlaps: 0, outside: 0, unexplained: 0 });
    assert.ok(elements < 1500, `${elements} elements`);
    await page.keyboard.press("End");
    await shows(page, "#total", steps);
    await shows(page, "#banner.limit #rule", "step limit");
  });
}
