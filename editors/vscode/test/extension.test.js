// The extension's start, with stand-ins for VS Code and for the command.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const vm = require("node:vm");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "llc-"));
after(() => fs.rmSync(folder, { recursive: true }));

/**
 * What happens when the command is this shell script, or is missing.
 * @param {string} name
 * @param {string} [script]
 */
async function activate(name, script) {
  const command = path.join(folder, name);
  if (script) fs.writeFileSync(command, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  /** @type {string[]} */
  const events = [];
  const standIns = new Map();
  standIns.set("vscode", {
    workspace: { getConfiguration: () => ({ get: () => command }) },
    window: { showErrorMessage: events.push.bind(events) },
  });
  standIns.set("vscode-languageclient/node", {
    LanguageClient: class {
      start = () => events.push("started");
    },
  });
  const source = fs.readFileSync(path.join(__dirname, "../extension.js"), "utf8");
  const extension = { exports: { activate: async () => {} } };
  const load = (/** @type {string} */ id) => standIns.get(id) ?? require(id);
  vm.compileFunction(source, ["require", "module"])(load, extension);
  await extension.exports.activate();
  return events.join("\n");
}

test("this llc is started", async () => {
  assert.equal(await activate("ours", "echo llc 0.1.0"), "started");
});

test("any other command gets the hint, and no client that would restart it", async () => {
  assert.match(
    await activate("llvm", "echo Debian LLVM version 19.1.7"),
    /^.* is LLVM's llc\. .*llc\.path.*$/,
  );
  assert.match(await activate("failing", "exit 1"), /^.* did not start.*llc\.path.*$/);
  assert.match(await activate("missing"), /^.* did not start.*llc\.path.*$/);
});
