"use strict";
// Runs the grammar in the tokenizer that VS Code itself uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require("./calc.tmLanguage.json"),
}).loadGrammar("source.calc");

/** The pieces of `text` whose innermost scope starts with `scope`, and the depth of scopes at its end. */
async function scan(text, scope) {
  const found = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = (await grammar).tokenizeLine(line, state);
    const own = tokens.filter((token) => token.scopes.at(-1).startsWith(scope));
    found.push(...own.map((token) => line.slice(token.startIndex, token.endIndex)));
    state = ruleStack;
  }
  return { found, depth: state.depth };
}

const UNIT = "support.type.unit";
const CASES = [
  ["R_p0,2 = F'/A'_s + max(a, b_1)", "variable", ["R_p0,2", "F'", "A'_s", "a", "b_1"]],
  ["> {F'} and {R_p0,2 -> MPa}", "variable", ["F'", "R_p0,2"]],
  ["M = 5 ot./min * P -> Nm @empirical(P -> kW, n -> rpm)", UNIT, ["ot./min", "Nm", "kW", "rpm"]],
  ["k_š = τ_A*d_2 + 𝜎", "variable", ["k_š", "τ_A", "d_2", "𝜎"]],
  ["x = 5 400 N + 0,09*d_2 - 1.2e-5", "constant.numeric", ["5 400", "0,09", "1.2e-5"]],
  ["x = 50 N/mm * y + 30° + 9.81 [m/s^2] + 3 mm² ± 7 %", UNIT, ["N/mm", "°", "[m/s^2]", "mm²", "%"]],
  ["y = [1, 2] mm", UNIT, ["mm"]],
  ['k = a -> W/(m*K) "Heat" // note', UNIT, ["W/(m*K)"]],
  ["k = a -> MPa // note", "comment", ["// note"]],
  ['solve {\n  R = ? kN "Left"\n}', UNIT, ["kN"]],
  ["x = if a > 2 then 3 else y[1]", "keyword.control", ["if", "then", "else"]],
  ["plot F -> kN against c from 1 mm to 2 mm", "keyword.control", ["plot", "against", "from", "to"]],
  ["y = sum(2 for k in 1..n) + 2 in*for", "keyword.control", ["for", "in"]],
  ['use "lib.calc" as lib\ncases t show a', "keyword.control", ["use", "as", "cases", "show"]],
  ["check = 1\nshow(a) = to + notch\nchecked = 2", "keyword.control", []],
  ["x = 2*sqrt(a)*bolts.torque(b)", "entity.name.function", ["sqrt", "torque"]],
  ['x = 1 "a // b" @digits(3)', "comment", []],
  ['x = 1 "a // b" @digits(3)', "entity.other.attribute-name", ["@digits"]],
  ['x = 1 "open\ny = „Šířka“ + z', "variable", ["x", "y", "z"]],
  ["> check {F -> kN}, $a + b$, \\{c} and `{d}`", "variable", ["F", "a", "b"]],
  ["> check 5 mm if [@key]", "keyword", []],
  ["> see [@key]", "constant.other.reference", ["[@key]"]],
  ["## Rod {#rod} // note", "entity.name.label", ["{#rod}"]],
  ["---\ntitle: check 5 mm\nlang: cs\n---\nx = 1", "entity.name.tag", ["title", "lang"]],
  ["---\ntitle: Never closed\n\nx = 1 mm", UNIT, ["mm"]],
];

for (const [text, scope, expected] of CASES) {
  test(`${scope} in ${JSON.stringify(text)}`, async () => assert.deepEqual((await scan(text, scope)).found, expected));
}

test("no scope stays open in a bundled sheet", async () => {
  const folder = path.join(__dirname, "../../sheets");
  const sheets = fs.readdirSync(folder).filter((name) => name.endsWith(".calc"));
  assert.ok(sheets.length);
  for (const name of sheets) {
    const { found, depth } = await scan(fs.readFileSync(path.join(folder, name), "utf8"), "keyword.control");
    assert.ok(found.length, name);
    assert.equal(depth, 1, name);
  }
});
