/** The report of a sweep. */

import assert from "node:assert/strict";
import * as path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { card, open, save, shows } from "../support/page.mts";
import { scratch, simlens } from "../support/system.mts";

/** `vaccinate` adds 5 to the score, and fails most where the score is highest. */
const MODEL = `type Policy = {STRATEGY_GREEDY, STRATEGY_CAUTIOUS};
  def rate = 1.0 end;
  def vaccinate = false end;
  def policy = STRATEGY_GREEDY end;
  def mutable score = 0.0 end;
  def mutable winner = STRATEGY_GREEDY end;
  world w =
    activity go = [
      score := 100000.0 + rate / 4.0 + (if vaccinate then 5.0 else 0.0) + 40.0 * float(policy);
      winner := if rate > 1.0 then STRATEGY_CAUTIOUS else STRATEGY_GREEDY;
      Assert(not (rate = 2.0), "unstable");
      Assert(not (vaccinate and policy = STRATEGY_CAUTIOUS), "no doses left");
      Assert(not (rate = 4.0 and Chance(0.5)), "overflow");
      StopSimulation()
    ]; end;
    transition(entry, go);
  end;`;

function sweep(...flags: string[]): URL {
  const folder = scratch({ "sw.sem": MODEL });
  simlens(folder, "sweep", "sw.sem", "--out=out", ...flags);
  return pathToFileURL(path.join(folder, "out/report.html"));
}

test("a report compares like with like, and marks and explains what is missing", async () => {
  const vary = ["rate=1:4:1", "vaccinate=false,true", "policy=STRATEGY_GREEDY,STRATEGY_CAUTIOUS"];
  const page = await open(sweep(...vary.map((values) => `--vary=${values}`), "--seeds=6"));
  await shows(page, ".failures tr", /unstable24rate = 2/);
  await shows(
    page,
    ".failures tr",
    /no doses left18.*vaccinate = true; policy = STRATEGY_CAUTIOUS/,
  );

  const greedy = card(page, "score · policy = STRATEGY_GREEDY");
  await shows(greedy, ".note", /mean over 6 seeds.*some of its runs failed.*no run has a value/);
  assert.equal(await greedy.locator(".partial").count(), 2);
  assert.equal(await greedy.locator(".missing").count(), 2);
  // The line starts anew after the point that has no runs.
  assert.equal((await greedy.locator(".stroke").first().getAttribute("d"))?.match(/M/g)?.length, 2);
  await greedy.getByRole("img").first().press("ArrowRight");
  await shows(greedy, ".legend", "vaccinate = false100,000.25vaccinate = true100,005.25");
  assert.match(String(await save(greedy, "CSV")), /\n2,true,STRATEGY_GREEDY,0,,,\n/);
  await card(page, "score · policy = STRATEGY_CAUTIOUS").waitFor();
  await shows(page, ".result > h2", "share of runs with winner = STRATEGY_CAUTIOUS");

  await page.getByRole("combobox", { name: "Shown as" }).selectOption("heat maps");
  await shows(greedy, ".tile text", "100,005.75");
  await page.getByRole("combobox", { name: "Across" }).selectOption("policy");
  await shows(card(page, "score · rate = 1"), ".tick", /^STRATEGY_CAUTIOUS$/);
});

test("a report of one seed speaks of no mean and no interval", async () => {
  const page = await open(sweep("--vary=rate=1,3"));
  await shows(card(page, "score"), ".note", /^each mark is the end of one run$/);
  await page.getByText("The numbers").first().click();
  await shows(page, ".result td", "100,000.75");
});

test("a sample has a scatter plot and a rank correlation for each parameter", async () => {
  const page = await open(sweep("--sample=12", "--vary=rate=2.5:3.5"));
  await shows(page, ".correlations tr", /^score1\.00$/);
  const plot = card(page, "score against rate");
  await shows(plot, ".headline", "Rank correlation ≈1.00");
  assert.equal(await plot.locator(".dot").count(), 12);
  assert.equal(await plot.locator(".stroke").count(), 0);
});
