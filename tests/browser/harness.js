// Opens the stepping page in headless Chromium. LLC names the binary, and CHROMIUM the browser.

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
export const DOUBLE = "double x = x + x ;\nmain = double (3 * 7)";
export const RING = "main = letrec ring = cons 1 (cons 2 ring) in head (tail (tail ring))";
export const SIEVE = `from n = cons n (from (n + 1)) ;
drop p l = case l of <2> x xs -> if ((x / p) * p == x) (drop p xs) (cons x (drop p xs)) ;
sieve l = case l of <2> p xs -> cons p (sieve (drop p xs)) ;
main = sieve (from 2)`;
export const TAKE = `from n = cons n (from (n + 1)) ;
take n l = if (n == 0) nil (case l of <2> x xs -> cons x (take (n - 1) xs)) ;
main = take 3 (from 1)`;
export const FIB = "fun fib (n) { if (n < 2) { 1 } { fib (n - 1) + fib (n - 2) } }\nprint (fib 30);";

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
export function pageTest(name, { file, source, options, status = 0 }, check) {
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
export const texts = (page, selector) => page.locator(selector).allTextContents();

/** @type {(page: Page, selector: string, ...expected: string[]) => Promise<void>} */
export const shows = async (page, selector, ...expected) =>
  assert.deepEqual(await texts(page, selector), expected);

/** @type {(page: Page, rule: string) => Promise<void>} */
export async function stepTo(page, rule) {
  await page.evaluate((rule) => {
    const [name, next] = ["rule", "next"].map((id) => document.getElementById(id));
    while (name?.textContent !== rule && next?.ariaDisabled === "false") next.click();
  }, rule);
  await shows(page, "#rule", rule);
}

/** @type {(page: Page, rule: string) => Promise<void>} */
export async function stepOver(page, rule) {
  await stepTo(page, rule);
  await page.keyboard.press("ArrowRight");
}
