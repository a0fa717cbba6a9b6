// What the stepping page shows of each machine, and how it is driven.

import assert from "node:assert/strict";
import { DOUBLE, FIB, pageTest, shows, stepOver, stepTo, TAKE, texts } from "./harness.js";

const sum = { file: "sum.ll", source: "let x = 5 + 2 * 3;\nprint x;", options: "--backend reduce" };

pageTest("buttons, keys, the slider and the address move through the run", sum, async (page) => {
  const position = async () => Number(await page.inputValue("#position"));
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

const long = { file: "fib.ll", source: FIB, options: "--max-steps 2000" };

pageTest("a step's number can be typed, and the speed chosen", long, async (page) => {
  for (const [typed, expected] of [
    ["1234", "1234"],
    ["99999", "2000"],
    ["-5", "0"],
    ["700", "700"],
    ["", "700"],
  ]) {
    await page.fill("#position", typed);
    await page.keyboard.press("Enter");
    assert.deepEqual(
      [await page.inputValue("#slider"), await page.inputValue("#position")],
      [expected, expected],
    );
  }
  await page.keyboard.press("ArrowRight");
  assert.equal(await page.inputValue("#slider"), "701");
  await page.selectOption("#speed", { label: "1000×" });
  await page.click("#play");
  await page.waitForSelector("#banner.limit");
});

pageTest("Space presses the button that has the focus", sum, async (page) => {
  for (const [button, position] of [
    ["#next", "1"],
    ["#next", "2"],
    ["#back", "1"],
    ["#first", "0"],
  ]) {
    await page.focus(button);
    await page.keyboard.press("Space");
    assert.equal(await page.inputValue("#position"), position);
    await shows(page, "#play", "Play");
  }
});

const DICT = 'let d = dict [("ann", 30); ("bob", 41)]; let old = d; let d."bob" = 99; print d;';
const [BEFORE, AFTER] = [41, 99].map((age) => `dict [("ann", 30); ("bob", ${age})]`);

pageTest(
  "the VM shows both dictionaries, and the change",
  { file: "d.ll", source: DICT, options: "--no-opt" },
  async (page) => {
    await stepOver(page, "replace 1");
    await shows(page, ".node .label", BEFORE, AFTER);
    await shows(page, "#stack .fresh span", AFTER);
    await shows(page, "#stack ins", "99");
  },
);

const numbers = (/** @type {number} */ count) => `[${[...Array(count).keys()].join("; ")}]`;
const changes = `${DICT} let l = ${numbers(60)}; let l.40 = 7; let m = ${numbers(300)}; let m.299 = 7;`;

pageTest("reduce marks a change wherever it lies in a value", { ...sum, source: changes }, async (page) => {
  const bind = async (/** @type {number} */ times) => {
    for (let done = 0; done < times; done++) await stepOver(page, "bind");
  };
  await bind(3);
  await shows(page, "#state .entry", `old= ${BEFORE}`, `d= ${AFTER}`);
  await shows(page, "#state .fresh ins", "99");
  await bind(2);
  assert.match((await page.textContent("#state .fresh")) ?? "", /….*39; 7; 41.*….*59]$/);
  await page.click("#state .fresh button >> nth=0");
  await shows(page, "dialog[open] pre", numbers(60).replace("40", "7"));
  await page.keyboard.press("Space");
  await shows(page, "dialog[open]");
  await page.keyboard.press("End");
  await page.keyboard.press("Shift+ArrowLeft");
  await bind(1);
  await shows(page, "#state .fresh b", "m");
});

const STORY = "a long story, ".repeat(20);

pageTest(
  "a long string opens from its node and from its row",
  { file: "s.ll", source: `print "${STORY}";`, options: "--no-opt" },
  async (page) => {
    await stepTo(page, "unwind 1");
    for (const opener of [".node.cut", "#stack button"]) {
      await page.click(opener);
      await shows(page, "dialog[open] pre", `"${STORY}"`);
      await page.keyboard.press("Escape");
    }
  },
);

for (const backend of ["gmachine", "tim"]) {
  const take = { file: "take.core", source: TAKE, options: `--backend ${backend}` };
  pageTest(`Print on ${backend} shows its output at once, and the fields that wait`, take, async (page) => {
    await stepTo(page, "Print");
    await shows(page, "#output", "");
    /** @type {[string, number][]} */
    const prints = [
      ["Pack{2,2}", 2],
      ["Pack{2,2} 1", 1],
      ["Pack{2,2} 1 (Pack{2,2}", 2],
    ];
    for (const [output, waiting] of prints) {
      await stepOver(page, "Print");
      await shows(page, "#output", output);
      const addresses = await page
        .locator("#unprinted .entry")
        .evaluateAll((rows) => rows.map((row) => row.dataset.address));
      assert.equal(addresses.length, waiting);
      for (const address of addresses.filter(Boolean))
        assert.ok(await page.locator(`:is(.node, .frame)[data-address="${address}"]`).count());
    }
  });
}

const calls = { file: "f.ll", source: "fun f (x) { x * 1 }\nprint (f 2 + f 3);", options: "--no-opt" };

pageTest("on the VM only a result is new, even if it equals what was there", calls, async (page) => {
  await stepOver(page, "arith *");
  await shows(page, "#stack .fresh", "12");
  await stepOver(page, "return");
  await stepOver(page, "return");
  await shows(page, "#stack .fresh", "23");
  assert.equal(await page.locator("#stack .entry").count(), 3);
});

pageTest("on the G-machine only the result of an Eval is new", gMachine, async (page) => {
  await stepTo(page, "Push 1");
  await shows(page, "#stack .fresh span", "NNum 21");
  assert.equal(await page.locator("#stack .entry").count(), 3);
});

pageTest(
  "TIM marks each value that it makes",
  { file: "a.core", source: "main = 1 * 1", options: "--backend tim" },
  async (page) => {
    await stepTo(page, "Op Mult");
    await shows(page, "#values .fresh", "1");
    await page.keyboard.press("ArrowRight");
    await shows(page, "#values .fresh", "1");
    await page.keyboard.press("ArrowRight");
    await shows(page, "#values .fresh");
  },
);

for (const options of ["--no-opt", "--backend reduce"]) {
  const source = 'fail "a `b`  %60\\nc`"';
  pageTest(
    `the bar shows a program's text as it is, with ${options}`,
    { file: "a.ll", source, options, status: 1 },
    async (page) => {
      if (options === "--no-opt") {
        await stepTo(page, `pushconst ${source.slice(5)}`);
        assert.equal(await page.innerText("#meaning"), `put the constant ${source.slice(5)} on the stack`);
      }
      await page.keyboard.press("End");
      assert.equal(await page.innerText("#meaning"), "a `b`  %60\nc`");
    },
  );
}

pageTest(
  "captions are true of strings, of print and of a step that fails",
  { file: "a.ll", source: 'print ("ab" @ "cd"); [1].4', options: "--no-opt", status: 1 },
  async (page) => {
    for (const [instruction, caption] of [
      ["join", 'join "ab" and "cd"'],
      ["pop 1", "drop the empty result, which the code does not need"],
      ["index", "take what [1] holds at 4; this step fails"],
    ]) {
      await stepTo(page, instruction);
      await shows(page, "#meaning", caption);
    }
  },
);

pageTest("an error's bar has its hint", { ...sum, source: "[1] + [2]", status: 1 }, async (page) => {
  await page.keyboard.press("End");
  await shows(page, "#banner .hint", "hint: `@` joins two lists");
});

pageTest("a limit of one step is in the singular", { ...long, options: "--max-steps 1" }, async (page) => {
  await page.keyboard.press("End");
  await shows(page, "#meaning", "the run goes on after 1 step; raise --max-steps to see more");
});
