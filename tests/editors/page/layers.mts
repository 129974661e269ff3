/** Fields, networks, headings, histograms, activities and the members of lists. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { card, open, pixel, record, save, shows } from "../support/page.mts";
import { eventually } from "../support/system.mts";

test("a field is shaded from its lowest to its highest value, at a step that shares it with another", async () => {
  const model = `def mutable sugar = CreateField(40, 40, 2) end;
    world w =
      activity go = [SetMap(40.0, 40.0, false); ShowField(sugar, CreateColor(10, 20, 200)); sugar.[30, 9] := 6; sugar.[1, 0] := 3] before; end;
      transition(entry, go);
    end;`;
  const page = await open(record("sugar.sem", model, "--steps=9"));
  await page.getByRole("slider").fill("7");
  await shows(page, ".map .key", "sugar2 to 6");
  await shows(page, ".position", "round 7");
  await eventually(async () => {
    assert.deepEqual(await pixel(page, 30.5 / 40, 9.5 / 40), [10, 20, 200]);
  });
  const rows = String(await save(card(page, "Map"), "CSV")).split("\n");
  assert.deepEqual(
    rows.filter((row) => row.includes("field") && !row.endsWith(",2,0")),
    ["7,field,sugar,,,1,0,3,0", "7,field,sugar,,,30,9,6,0"],
  );
  assert.equal(rows.length, 1 + 1600 + 1);
});

test("a network without places is laid out along its links, beside its histogram and activities", async () => {
  const model = `def ring = CreateNetwork(false) end;
    observe degrees = Map((fun one -> Degree(ring, one)), All(person)) end;
    agent person =
      activity well = []; end;
      activity ill = []; end;
      transition(entry, well);
      transition(well, ill, GetTime() >= 3.0);
    end;
    world w =
      activity go = [for i = 1 to 40 do Spawn(^person, 0.0, 0.0) done; LinkSmallWorld(ring, All(person), 4, 0.0); ShowNetwork(ring)] before; end;
      transition(entry, go);
    end;`;
  const page = await open(record("ring.sem", model, "--steps=7"));
  await shows(page, ".map", /ring80 links.*no places of their own/);
  const lines = /<path d="(M[^"]{500,})"/.exec(String(await save(card(page, "Map"), "SVG")))?.[1];
  const lengths = (lines ?? "")
    .split("M")
    .slice(1)
    .map((line) => {
      const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = line.split(" ").map(Number);
      return Math.hypot(x2 - x1, y2 - y1);
    });
  assert.equal(lengths.length, 80);
  // At random, the ends of a link would be some 330 of the 720 pixels apart.
  assert(
    lengths.every((length) => length > 5 && length < 200),
    lengths.join(),
  );
  await shows(card(page, "person by activity"), ".legend", "well0ill40");
  assert.equal(String(await save(card(page, "degrees"), "CSV")), "from,below,count\n4,5,40\n");
});

test("an object that has a heading points along it", async () => {
  const model = `agent ant = activity go = [SetMap(2.0, 2.0, false); MoveTo(1.0, 1.0); Turn(Pi / 2.0)] before; end; transition(entry, go); end;`;
  const page = await open(record("ant.sem", model, "--steps=2"));
  // Its tip is straight below the middle, since the y axis points down.
  assert.match(String(await save(card(page, "Map"), "SVG")), /<path d="M360 576 /);
});

test("the members of a list are plotted each, and as means by an attribute that the user picks", async () => {
  const firm = (name: string, plan: string, town: string, cash: number) =>
    `Init ${name} (("plan", "${plan}"), ("town", "${town}"), ("cash", ${cash})); firms.Append(${name});`;
  const model = `List firms;
    ${firm("a", "bold", "north", 1)} ${firm("b", "bold", "south", 3)} ${firm("c", "shy", "south", 8)}
    Func Earn() { For (f in firms) { Attribute(f, ("cash", f->cash * 2)); } }
    Relation Earn(); Turns(2);`;
  const page = await open(record("firms.tbsl", model));
  await shows(card(page, "firms: cash of each member"), ".legend", "a4b12c32");
  await shows(card(page, "firms: mean cash by plan"), ".legend", "bold8shy32");
  await page.getByRole("combobox", { name: "Compare the members" }).selectOption("town");
  await shows(card(page, "firms: mean cash by town"), ".legend", "north4south22");
});
