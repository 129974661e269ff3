/** The page that `simlens run --html` writes, in Chromium. The files in `page` share its browser. */

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test } from "node:test";

import { HOSTILE, HOSTILE_MODEL, SAMPLES, textOf } from "./support/models.mts";
import { open, pixel, record, shows } from "./support/page.mts";
import { eventually } from "./support/system.mts";
import "./page/layers.mts";
import "./page/report.mts";
import "./page/conversations.mts";
import "./page/reading.mts";
import "./page/saving.mts";
import "./page/steering.mts";
import "./page/truth.mts";

for (const { language, file, prints, picture } of SAMPLES) {
  test(`${language}: the page shows the output and the picture`, async () => {
    const page = await open(record(file));
    await shows(page, ".status", "finished");
    await shows(page, ".output .line", prints);
    await page.locator(picture).first().waitFor();
  });
}

test("the slider, the buttons and the keys move the counts, the plots and an object's variables", async () => {
  const page = await open(record("herd.sem"));
  await shows(page, ".position", "round 9 of 9");
  await shows(page, ".state.occupied", /rest.*1/);
  await page.locator(".map canvas").click();
  await shows(page, ".inspector", /sheep#1.*4\.5, 4\.5.*hunger0/);

  await page.getByRole("slider").fill("4");
  await shows(page, ".inspector", "hunger4");
  await shows(page, ".state.occupied", /graze.*1/);
  await shows(page, ".plot .key", "meals9");
  await shows(page, ".line.later", "meals: 21");
  await page.getByRole("button", { name: "Step forward" }).click();
  await shows(page, ".plot .key", "meals12");
  await page.keyboard.press("Home");
  await shows(page, ".inspector", "not on the map");
  await page.getByRole("button", { name: "Play" }).click();
  await shows(page, ".position", "round 9 of 9");
  await page.getByRole("button", { name: "Play" }).waitFor();
});

test("a finished run plays by itself, and can be paused", async () => {
  const walk = "agent a = activity go = [MoveTo(GetTime(), 0.0)]; end; transition(entry, go); end;";
  const page = await open(record("walk.sem", walk), { reducedMotion: "no-preference" });
  await shows(page, ".position", /round [1-9]\d{0,2} of 1,000/);
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("button", { name: "Play" }).waitFor();
});

test("cells and objects have their places and colours", async () => {
  const model = `resource stone(shape: square, size: {2.0, 2.0}) = end;
    world field =
      activity paint = [
        SetMap(10.0, 10.0, false);
        for i = 2 to 6 do SetCellColor(i, 1, CreateColor(10, 20, 200)) done;
        SetCellColor(0, 8, CreateColor(250, 0, 9));
        ChangeShapeColor(GetSpatialInfo(Spawn(^stone, 7.3, 6.1)), CreateColor(1, 2, 3))
      ] before; end;
      transition(entry, paint);
    end;`;
  const page = await open(record("field.sem", model, "--steps=1"));
  await eventually(async () => {
    assert.deepEqual(await pixel(page, 0.65, 0.15), [10, 20, 200]);
  });
  assert.notDeepEqual(await pixel(page, 0.75, 0.15), [10, 20, 200]);
  assert.deepEqual(await pixel(page, 0.05, 0.85), [250, 0, 9]);
  assert.deepEqual(await pixel(page, 0.82, 0.69), [1, 2, 3]);
  assert.notDeepEqual(await pixel(page, 0.85, 0.69), [1, 2, 3]);
});

test("a conversation is played message by message", async () => {
  const page = await open(record("talk.acl"));
  await page.locator(".message").nth(1).click();
  assert.deepEqual(await page.locator(".head").allTextContents(), ["ann", "bob"]);
  await shows(page, ".position", "message 2 of 3");
  await shows(page, ".detail", /ann → bob.*iota/s);
  assert.equal(await page.locator(".message.later").count(), 1);
});

test("names and strings are text, never markup", async () => {
  const page = await open(record("<b>&amp;.sem", HOSTILE_MODEL));
  await shows(page, "h1", "<b>&amp;.sem");
  await page.locator(".map canvas").click();
  for (const part of [".line", ".fault", ".values", ".inspector"]) await shows(page, part, HOSTILE);
  await shows(page, ".transition text", "</script>");
  assert.equal(await page.locator("img, h1 b").count(), 0);

  const talk = textOf("talk.acl").replaceAll("ann", `"${HOSTILE}"`);
  await shows(await open(record("talk.acl", talk)), ".head", HOSTILE);
});

test("the page follows the system's theme", async () => {
  const page = await open(record("shop.tbsl"), { colorScheme: "light" });
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), "rgb(244, 245, 248)");
  await page.emulateMedia({ colorScheme: "dark" });
  await eventually(async () => {
    assert.equal(await paper(), "rgb(20, 22, 27)");
  });
  await shows(page, ".plot .key", "bakery42");
});

test("10,000 objects over 10,000 steps fit the stated size, and every part can be reached", async () => {
  const model = `resource seed = def mutable weight = RandomDouble(0.0, 1.0) end; end;
    def mutable age = 0 end;
    world field =
      activity grow =
        [for i = 1 to 10000 do Spawn(^seed, RandomDouble(0.0, 99.0), RandomDouble(0.0, 99.0)) done] before;
        [age := age + 1; Print("round ", age)];
      end;
      transition(entry, grow);
    end;`;
  const file = record("field.sem", model, "--steps=10000");
  assert(fs.statSync(file).size < 24 * 2 ** 20);
  const page = await open(file);
  await shows(page, ".map", /seed10,000.*one round in \d+/);
  await shows(page, ".gap", "6,000 lines left out");
  await page.keyboard.press("ArrowLeft");
  await shows(page, ".position", /round 9,\d{3} of 10,000/);
});
