// The grammars, run by VS Code's own tokenizer.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const manifest = require("../package.json");

const registry = new textmate.Registry({
  onigLib: oniguruma
    .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
    .then(() => ({
      createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns),
      createOnigString: (text) => new oniguruma.OnigString(text),
    })),
  loadGrammar: async (scope) => {
    const entry = manifest.contributes.grammars.find((it) => it.scopeName === scope);
    assert(entry);
    const file = path.join(__dirname, "..", entry.path);
    return textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file);
  },
});

/**
 * Each token that is not blank, with its innermost scope.
 * @param {string} language
 * @param {string} text
 */
async function tokenize(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert(grammar);
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .map((token) => ({
        text: line.slice(token.startIndex, token.endIndex).trim(),
        scope: token.scopes.at(-1) ?? "",
      }))
      .filter((token) => token.text);
  });
}

/** @type {[language: string, source: string, token: string, scope: string][]} */
const CASES = [
  ["llang", "#!/usr/bin/env llc", "#!/usr/bin/env llc", "comment"],
  ["llang", "a +// b", "// b", "comment"],
  ["llang", "fun größe (x) { x }", "größe", "entity.name.function"],
  ["llang", "let letter = 1;", "let", "storage.type"],
  ["llang", "let letter = 1;", "letter", "variable"],
  ["llang", "if (a) { 1 } else { 2 }", "else", "keyword"],
  ["llang", "let else = 1;", "else", "variable"],
  ["llang", 'import "a.ll";', "import", "keyword"],
  ["llang", "import + 1", "import", "variable"],
  ["llang", 'infixl "<+>" 1 = f; a <+> b', "infixl", "keyword"],
  ["llang", "a × b", "×", "keyword.operator"],
  ["llang", "x1 + 2.5e-3", "2.5e-3", "constant.numeric"],
  ["llang", "grid.0.1", "1", "constant.numeric"],
  ["llang", 'f ("a // b")', "a // b", "string"],
  ["llang", '"a\\u{1F600}"', "\\u{1F600}", "constant.character.escape"],
  ["llang", '"a \\(f (1) + 2) b"', "2", "constant.numeric"],
  ["llang", '"a \\(f (")")) b" let', "let", "storage.type"],
  ["llang", '"\\q"', "\\q", "invalid"],
  ["llang", '"open\nlet', "let", "storage.type"],
  ["llang", "type Shape = Rect (w, h) | Dot;", "type", "storage.type"],
  ["llang", "type Shape = Rect (w, h) | Dot;", "Rect", "entity.name.type"],
  ["llang", "type x == Num", "type", "variable"],
  ["llang", "switch s | isDot if a -> { 1 } end", "isDot", "variable"],
  ["core", "tree * ::= Leaf | Fork [tree *]", "tree", "entity.name.type"],
  ["core", "tree * ::= Leaf | Fork [tree *]", "::=", "keyword.operator"],
  ["core", "tree * ::= Leaf | Fork [tree *]", "[", "punctuation"],
  ["core", "f a = a % 2", "%", "keyword.operator"],
  ["core", "f x' = x' -- note", "-- note", "comment"],
  ["core", "f = 1 ; || note", "|| note", "comment"],
  ["core", "f a b = a || b", "||", "keyword.operator"],
  ["core", "twice f = f", "twice", "entity.name.function"],
  ["core", "f = letrec in' = 1 in in'", "in'", "variable"],
  ["core", "f = letrec x = 1 in x", "letrec", "keyword"],
  ["core", "f l = case l of <2> x xs -> x", "<2>", "entity.name.tag"],
  ["core", "f = λx. Pack{1,0}", "λ", "storage.type"],
  ["core", "f = λx. Pack{1,0}", "Pack", "storage.type"],
];

for (const [language, source, text, scope] of CASES) {
  test(`${language}: ${text} in ${JSON.stringify(source)} is ${scope}`, async () => {
    const tokens = await tokenize(language, source);
    assert(tokens.find((token) => token.text === text)?.scope.startsWith(scope), JSON.stringify(tokens));
  });
}

test("every token of every example has a scope", async () => {
  const folder = path.join(__dirname, "../../../examples");
  const names = fs.readdirSync(folder).filter((name) => /\.(ll|core)$/.test(name));
  assert(names.length > 5);
  for (const name of names) {
    const language = name.endsWith(".ll") ? "llang" : "core";
    const tokens = await tokenize(language, fs.readFileSync(path.join(folder, name), "utf8"));
    assert.deepEqual(
      tokens.filter(({ scope }) => /^(source|invalid)/.test(scope)),
      [],
      name,
    );
  }
});
