/** The parts of the VS Code extension that can be tried without the editor. */

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test } from "node:test";

import manifest from "../../editors/vscode/package.json" with { type: "json" };
import { parseVary } from "../../editors/vscode/src/vary.mts";

test("the launch schema has every argument that the debugger's manual lists", () => {
  const [, table = ""] = fs.readFileSync("docs/debugger.md", "utf8").split("of `launch` |");
  const rows = table.split("\n\n")[0]?.split("\n") ?? [];
  const listed = rows.flatMap((row) => row.split("|")[1]?.match(/(?<=`)\w+(?=`)/g) ?? []);
  const schema = manifest.contributes.debuggers[0]?.configurationAttributes.launch.properties;
  assert.deepEqual(Object.keys(schema ?? {}).sort(), [...new Set([...listed, "cwd"])].sort());
});

test("what a sweep varies may be written with spaces", () => {
  for (const [written, axes] of [
    ["", []],
    ["rate=1,2 size=1:9:2", ["rate=1,2", "size=1:9:2"]],
    [" rate = 0.1, 0.2 ,1e-3, shop.size = 9 : 1 : -2 ", ["rate=0.1,0.2,1e-3", "shop.size=9:1:-2"]],
    ["rate=1 2 3; town = New York, Oslo", ["rate=1,2,3", "town=New York,Oslo"]],
    ["1,2,3", undefined],
    ["rate =", undefined],
    ["rate= size=1", undefined],
  ] as const) {
    assert.deepEqual(parseVary(written), axes, written);
  }
});
