// Starts `llc lsp` for L-Lang and Core documents.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const command = vscode.workspace.getConfiguration("llc").get("path", "llc");
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.{ll,core,ifl}");
  context.subscriptions.push(fileEvents);
  const documentSelector = ["llang", "core"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient(
    "llc",
    "llc",
    { command, args: ["lsp"] },
    { documentSelector, synchronize: { fileEvents } },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `\`${command} lsp\` did not start. Set llc.path to the compiler for L-Lang and Core; LLVM has an llc too.`,
    );
  }
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
