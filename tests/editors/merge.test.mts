/** Putting a live run together from its updates. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { Ends, Thinned } from "../../editors/view/src/recording.ts";

const atSteps = (...steps: number[]) => steps.map((step) => ({ step, value: `whole ${step}` }));
const numbered = (...indices: number[]) =>
  indices.map((index) => ({ index, value: String(index) }));

test("a wider stride drops steps, and the present one stays until another is shown", () => {
  const frames = new Thinned<string>();
  frames.apply({ stride: 1, added: atSteps(0, 1, 2, 3), shown: null });
  frames.apply({ stride: 2, added: atSteps(4), shown: { step: 5, value: "present" } });
  frames.apply({ stride: 2, added: atSteps(6), shown: null });
  assert.deepEqual(
    frames.entries.map(({ step }) => step),
    [0, 2, 4, 5, 6],
  );
  assert.deepEqual([frames.at(3), frames.at(5)], ["whole 2", "present"]);
});

test("a debugger's state stands in for its step, until that step is complete", () => {
  const frames = new Thinned<string>();
  frames.apply({ stride: 1, added: atSteps(0, 1), shown: { step: 1, value: "gone back" } });
  assert.equal(frames.at(1), "gone back");
  frames.apply({ stride: 1, added: [], shown: { step: 2, value: "under way" } });
  assert.deepEqual([frames.at(1), frames.at(2)], ["whole 1", "under way"]);
  frames.apply({ stride: 1, added: atSteps(2), shown: null });
  assert.equal(frames.at(2), "whole 2");
});

test("lines in the gap go, and a line that grows is replaced", () => {
  const lines = new Ends<string>();
  lines.apply({ gap: [2, 2], added: numbered(0, 1, 2, 3, 4) });
  lines.apply({ gap: [2, 3], added: [{ index: 4, value: "4 and more" }, ...numbered(5)] });
  assert.deepEqual(
    lines.entries.map(({ value }) => value),
    ["0", "1", "3", "4 and more", "5"],
  );
  assert.equal(lines.count, 6);
});
