// Starts `llc lsp` for L-Lang and Core documents.

const { execFile } = require("node:child_process");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const PATIENCE_MS = 20_000;

/** @type {LanguageClient | undefined} */
let client;

/**
 * Why a command is not this llc. The client cannot tell: it restarts a server that exits, and then gives a
 * message of its own.
 * @param {string} command
 * @returns {Promise<string | undefined>}
 */
async function objection(command) {
  // The client starts the server there, so a relative path means the same to both.
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const cwd = folder?.scheme === "file" ? folder.fsPath : undefined;
  try {
    const { stdout } = await promisify(execFile)(command, ["--version"], { cwd, timeout: PATIENCE_MS });
    if (/^llc \d/.test(stdout)) return undefined;
    return stdout.includes("LLVM") ? "is LLVM's llc" : "is another program";
  } catch {
    return "did not start, or is not this llc; LLVM has an llc too";
  }
}

async function activate() {
  const command = vscode.workspace.getConfiguration("llc").get("path", "llc");
  const reason = await objection(command);
  if (reason) {
    vscode.window.showErrorMessage(
      `\`${command}\` ${reason}. Set llc.path to the compiler for L-Lang and Core, and reload the window.`,
    );
    return;
  }
  const documentSelector = ["llang", "core"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient("llc", "llc", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
