// Drives the stepping page in headless Chromium. LLC names the binary, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const LLC = resolve(process.env.LLC ?? fileURLToPath(new URL("../../target/debug/llc", import.meta.url)));
const DOUBLE = "double x = x + x ;\nmain = double (3 * 7)";
const RING = "main = letrec ring = cons 1 (cons 2 ring) in head (tail (tail ring))";
const SIEVE = `from n = cons n (from (n + 1)) ;
drop p l = case l of <2> x xs -> if ((x / p) * p == x) (drop p xs) (cons x (drop p xs)) ;
sieve l = case l of <2> p xs -> cons p (sieve (drop p xs)) ;
main = sieve (from 2)`;
const FIB = "fun fib (n) { if (n < 2) { 1 } { fib (n - 1) + fib (n - 2) } }\nprint (fib 30);";

const folder = mkdtempSync(join(tmpdir(), "llc-page-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
/** @type {string[]} */
const complaints = [];
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Traces a program, and tests its page, which must log no error and ask for no other file.
 * @param {string} name
 * @param {{ file: string, source: string, options: string, status?: number }} program
 * @param {(page: Page) => Promise<void>} check
 */
function pageTest(name, { file, source, options, status = 0 }, check) {
  test(name, async () => {
    writeFileSync(join(folder, file), source);
    const run = spawnSync(LLC, ["trace", file, "--html", "page.html", ...options.split(" ")], {
      cwd: folder,
    });
    assert.equal(run.status, status, `${run.error ?? run.stderr}`);
    const url = pathToFileURL(join(folder, "page.html")).href;
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, reducedMotion: "reduce" });
    page.on("pageerror", (error) => complaints.push(`${error}`));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => request.url() === url || complaints.push(request.url()));
    await page.goto(url);
    await check(page);
    await page.close();
    assert.deepEqual(complaints.splice(0), []);
  });
}

/** @type {(page: Page, selector: string) => Promise<string[]>} */
const texts = (page, selector) => page.locator(selector).allTextContents();

/** @type {(page: Page, selector: string, ...expected: string[]) => Promise<void>} */
const shows = async (page, selector, ...expected) => assert.deepEqual(await texts(page, selector), expected);

/** @type {(page: Page, rule: string) => Promise<void>} */
async function stepTo(page, rule) {
  while ((await page.textContent("#rule")) !== rule) {
    assert.equal(await page.getAttribute("#next", "aria-disabled"), "false", `no step is ${rule}`);
    await page.keyboard.press("ArrowRight");
  }
}

const sum = { file: "sum.ll", source: "let x = 5 + 2 * 3;\nprint x;", options: "--backend reduce" };

pageTest("buttons, keys, the slider and the address move through the run", sum, async (page) => {
  const position = async () => Number.parseInt((await page.textContent("#counter")) ?? "", 10);
  const last = Number(await page.getAttribute("#slider", "max"));
  /** @type {[string, number][]} */
  const moves = [
    ["ArrowLeft", 0],
    ["#next", 1],
    ["ArrowRight", 2],
    ["PageDown", 3],
    ["#back", 2],
    ["Shift+ArrowRight", 12],
    ["PageUp", 11],
    ["End", last],
    ["ArrowRight", last],
    ["#first", 0],
    ["#last", last],
    ["Home", 0],
  ];
  for (const [move, expected] of moves) {
    await (move.startsWith("#") ? page.click(move) : page.keyboard.press(move));
    assert.equal(await position(), expected, move);
  }
  await page.fill("#slider", "7");
  await page.keyboard.press("ArrowRight");
  assert.equal(await position(), 8);
  await page.waitForURL(/#8$/);
  await page.reload();
  assert.equal(await position(), 8);

  await page.fill("#slider", `${last - 1}`);
  await page.keyboard.press("Space");
  await page.waitForSelector("#banner.done");
  await shows(page, "#play", "Play");
});

pageTest("reduce shows the pair, its priorities, the state and the output", sum, async (page) => {
  await stepTo(page, "operate");
  await shows(page, "#terms .pair .term", "⟨2 *⟩2", "⟨3 ;⟩-∞");
  await shows(page, "#equation > .fresh", "⟨6 ;⟩-∞");
  assert.match((await page.textContent(".reason")) ?? "", /2 ≥ -∞/);
  assert.match((await page.textContent("#source mark")) ?? "", /^2 \* 3/);
  await stepTo(page, "bind");
  await shows(page, "#state .entry");
  await page.keyboard.press("ArrowRight");
  await shows(page, "#state .entry.fresh", "x= 11");
  await shows(page, "#output", "");
  await page.keyboard.press("End");
  await shows(page, "#output", "11\n");
});

const double = { file: "double.core", source: DOUBLE, options: "--backend template" };

pageTest("template marks the spine, the redex, sharing and changes", double, async (page) => {
  await stepTo(page, "evaluate-argument");
  assert.deepEqual((await texts(page, ".node.spine .label")).sort(), ["+", "@", "@"]);
  await shows(page, ".node.shared .label", "@");
  await stepTo(page, "binary");
  assert.deepEqual((await texts(page, ".node.redex .label")).sort(), ["*", "@", "@"]);
  await shows(page, "#source mark", "*");
  assert.equal(await page.locator("#dump .card").count(), 1);
  const before = await texts(page, "#stack .entry");
  await page.keyboard.press("ArrowRight");
  await shows(page, ".node.shared.fresh .label", "21");
  await page.keyboard.press("ArrowLeft");
  await shows(page, "#stack .entry", ...before);
});

pageTest("unwinding moves no node", double, async (page) => {
  const places = () => page.locator(".node").evaluateAll((all) => all.map((node) => node.style.transform));
  await stepTo(page, "evaluate-argument");
  const before = await places();
  await stepTo(page, "binary");
  assert.deepEqual(await places(), before);
  assert.equal(before.length, 8);
});

const skk = { file: "skk.core", source: "main = S K K 3", options: "--backend template" };

pageTest("a supercombinator is drawn where it is mentioned, and its body is shown", skk, async (page) => {
  await stepTo(page, "supercombinator");
  assert.deepEqual((await texts(page, ".node .label")).sort(), ["3", "@", "@", "@", "K", "K", "S"]);
  assert.deepEqual((await texts(page, ".node.redex .label")).sort(), ["@", "@", "@", "S"]);
  await shows(page, "#prelude code", "K x y = x", "S f g x = f x (g x)");
  await shows(page, "#prelude mark", "S f g x = f x (g x)");
  await shows(page, "#meaning code", "S f g x = f x (g x)");
});

pageTest("a folded program's page points to --no-opt", { ...skk, options: "--backend vm" }, async (page) => {
  assert.match((await page.textContent("#note")) ?? "", /--no-opt/);
});

const gMachine = { ...double, options: "--backend gmachine" };

pageTest(
  "the G-machine builds a graph, rearranges its stack and updates the root",
  gMachine,
  async (page) => {
    await stepTo(page, "Mkap");
    await shows(page, "#code mark", "Mkap");
    await shows(page, "#stack .entry span", "NGlobal *", "NNum 3", "NNum 7", "NGlobal main");
    await page.keyboard.press("ArrowRight");
    await shows(page, ".node.fresh .label", "@");
    await stepTo(page, "Push 0");
    await shows(page, "#function", "double");
    await shows(page, "#stack .entry.redex span", "NAp #0 #6");
    await stepTo(page, "Mul");
    await shows(page, "#source mark", "*");
    await shows(page, "#dump h3", "double, at 2", "<print>, at 2");
    await stepTo(page, "Pop 2");
    await shows(page, ".node.fresh .label", "ind");
    await stepTo(page, "finished");
    await shows(page, "#output", "42\n");
  },
);

pageTest(
  "TIM shows its frames, its values and an update",
  { ...double, options: "--backend tim" },
  async (page) => {
    await stepTo(page, "Op Mult");
    await shows(page, "#values .entry", "7", "3");
    await shows(page, ".frame h3 b", "#0", "#1", "#2");
    await shows(page, ".frame.current .entry.redex", "1black hole");
    await shows(page, "#dump h3", "update slot 1 of #1", "update slot 1 of #0");
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("ArrowRight");
    await shows(page, ".frame .entry.fresh", "1(intCode, 21)");
    await shows(page, "#stack .entry", "(double+4, #2)");
    await page.keyboard.press("ArrowLeft");
    await shows(page, ".frame.current .entry", "1black hole");
    await stepTo(page, "finished");
    await shows(page, "#output", "42\n");
  },
);

/** In the page: at each position, what is cut off or lies outside the window. */
function clipped() {
  const slider = /** @type {HTMLInputElement} */ (document.getElementById("slider"));
  const found = new Set();
  for (let at = 0; at <= Number(slider.max); at++) {
    slider.value = `${at}`;
    slider.dispatchEvent(new Event("input"));
    for (const part of document.querySelectorAll(
      "html, #banner, #banner *, h2, button, #counter, .entry *",
    )) {
      const tall = part.matches("#banner, #meaning") && part.scrollHeight > part.clientHeight + 1;
      if (tall || part.scrollWidth > part.clientWidth + 1) found.add(`${part.tagName} ${part.id} at ${at}`);
    }
  }
  for (const panel of document.querySelectorAll("section")) {
    if (panel.offsetWidth > 0 && panel.offsetHeight < 40) found.add(`${panel.className} has no room`);
  }
  return [...found];
}

for (const program of [
  sum,
  ...["template", "gmachine", "tim", "vm --no-opt"].map((backend) => ({
    ...skk,
    options: `--backend ${backend}`,
  })),
]) {
  pageTest(`the page fits a phone with ${program.options}`, program, async (page) => {
    await page.setViewportSize({ width: 390, height: 844 });
    assert.ok(((await page.locator("#slider").boundingBox())?.width ?? 0) > 200);
    assert.deepEqual(await page.evaluate(clipped), []);
  });
}

pageTest(
  "the VM shows its code, its dump and an update",
  { ...double, options: "--no-opt" },
  async (page) => {
    await stepTo(page, "intarith *");
    await shows(page, "#code mark", "intarith *");
    await shows(page, "#stack .entry", "17", "03");
    await shows(page, "#meaning", "compute 3 * 7, and leave 21 in their place");
    assert.equal(await page.locator("#dump .card").count(), 2);
    assert.equal(await page.locator(".node.blackhole.redex").count(), 1);
    await stepTo(page, "eval: update");
    await page.keyboard.press("ArrowRight");
    await shows(page, ".node.fresh .label", "ind");
    await shows(page, ".node.immediate .label", "21");
  },
);

const hostile = `// é𝑥 </script><!-- <script>document.title = "run"</script> <img src="x"> &lt; "data" // script`;
for (const backend of ["reduce", "vm"]) {
  const source = `${hostile}\nprint 1; [1].4`;
  const program = { file: "&lt;i&gt;.ll", source, options: `--backend ${backend}`, status: 1 };
  pageTest(
    `the program's text stays text, and its error has a place, on ${backend}`,
    program,
    async (page) => {
      await page.keyboard.press("End");
      await shows(page, "#source code", ...source.split("\n"));
      await shows(page, "#file", program.file);
      await shows(page, "#source mark", "[1].4");
      await shows(page, "#output", "1\n");
      assert.match((await page.textContent("#banner.error")) ?? "", /out of range/);
    },
  );
}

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
    await shows(page, "#counter", `${steps} / ${steps}`);
    await shows(page, "#banner.limit #rule", "step limit");
  });
}
