/** The extension's TextMate grammars, read by VS Code's own library, and its snippets. */

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { SAMPLES } from "./support/models.mts";
import { scratch, simlens } from "./support/system.mts";

const read = (file: string) => fs.readFileSync(`editors/vscode/${file}.json`, "utf8");

await oniguruma.loadWASM(fs.readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: (scope) =>
    Promise.resolve(
      JSON.parse(read(`syntaxes/${scope.replace("source.", "")}`)) as textmate.IRawGrammar,
    ),
});

/** A line, and the start of the scope of some of its tokens. */
const LINES: Record<string, [string, Record<string, string>]> = {
  sem: [
    'agent ewe = def synchronous x = F(1.5, "a--\\"b") end; test "t" over 2 seeds = y end; -- note',
    {
      synchronous: "storage.modifier",
      test: "storage",
      over: "keyword",
      seeds: "keyword",
      ewe: "entity.name.type",
      F: "entity.name.function",
      "1.5": "constant.numeric",
      "a--": "string",
      end: "storage",
      "-- note": "comment",
    },
  ],
  seal: [
    "module Car { tt [go] => <1> noaction; /* note */ }",
    { Car: "entity.name.type", tt: "constant", go: "entity.name.function", " note ": "comment" },
  ],
  tbsl: [
    'If (a->If) Print(“x", 2);',
    { If: "keyword", x: "string", Print: "support.function", "2": "constant" },
  ],
  "fipa-sl": [
    '(FORALL ?x (; (p "a\\"b" 12) q)) ; note',
    {
      FORALL: "keyword",
      "?x": "variable",
      ";": "keyword",
      'a\\"b': "string",
      "12": "constant",
      "; note": "comment",
    },
  ],
  "fipa-acl": [
    '(inform :content "((p ?x \\"s\\"))" :language sl)',
    {
      inform: "keyword",
      p: "entity.name.function",
      "?x": "variable",
      s: "string",
      ":language": "entity.other",
    },
  ],
  qulog: [
    "go(X) ~> 0'% to 'It''s' % note",
    {
      go: "entity.name.function",
      X: "variable",
      "0'%": "constant",
      to: "keyword",
      It: "string",
      "% note": "comment",
    },
  ],
};

/** What must stand around a snippet to make a file of it. */
const SETTINGS: Record<string, (snippet: string) => string[]> = {
  sem: (text) => [`agent a =\n${text}\nend;`, `def f = ${text} end;`],
  seal: (text) => [`module M { ${text} }`, `target reach ${text}`],
  qulog: (text) => [`go() ~>\n ${text}`],
};

/** A snippet with its placeholders left as they are. */
function expand(body: string[]): string {
  const values = new Map<string, string>();
  const fill = (_: string, index: string, value?: string, choices?: string) => {
    values.set(index, value?.replaceAll("\\}", "}") ?? choices?.split(",")[0] ?? "");
    return values.get(index) ?? "";
  };
  return body
    .join("\n")
    .replace(/\$\{(\d)(?::((?:\\\}|[^}])*)|\|(.*?)\|)\}/g, fill)
    .replace(/\$(\d)/g, (_, index: string) => values.get(index) ?? "");
}

for (const { language, file } of SAMPLES) {
  test(`${language}: highlighting`, async () => {
    const [line, expected] = LINES[language] ?? assert.fail("no line");
    const grammar = await registry.loadGrammar(`source.${language}`);
    assert(grammar);
    const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
    for (const [text, scope] of Object.entries(expected)) {
      const token = tokens.find((one) => line.slice(one.startIndex, one.endIndex) === text);
      assert(token?.scopes.at(-1)?.startsWith(scope), `${text} is ${String(token?.scopes)}`);
    }
    assert.equal(ruleStack.depth, 1, "something is left open");
  });

  test(`${language}: every snippet parses`, () => {
    const snippets = JSON.parse(read(`snippets/${language}`)) as Record<string, { body: string[] }>;
    for (const [name, { body }] of Object.entries(snippets)) {
      const text = expand(body);
      // The formatter refuses just the files that have a syntax error.
      const parses = (model: string) =>
        simlens(scratch({ [file]: model }), "fmt", file).status === 0;
      assert([text, ...(SETTINGS[language]?.(text) ?? [])].some(parses), `${name}:\n${text}`);
    }
  });
}
