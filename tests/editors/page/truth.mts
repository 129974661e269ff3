/** No picture misleads: what is half done, thinned or rounded is left out, or says so. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { card, open, record, save, shows } from "../support/page.mts";

test("a failed run ends with its last whole step, and the map says which step it shows", async () => {
  const model = `def mutable total = 0 end;
    resource walker = end;
    world w =
      activity go = [Spawn(^walker, 1.0, 1.0); Spawn(^walker, 2.0, 3.0)] before;
        [ total := total + 1;
          if total > 2101 then [total := -999; for o in GetAllObjectsOfType(walker, true, true) do Kill(o) done; Assert(false, "boom")] ];
      end;
      transition(entry, go);
    end;`;
  const page = await open(record("half.sem", model, "--steps=50000"));
  await shows(page, ".position", "round 2,101 of 2,101");
  await shows(page, ".map", /walker2.*this is the map of round 2,100/);
  await shows(card(page, "total"), ".key", "total2,101");
  // The player stops at each step that has values, although only every second has a map.
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await shows(card(page, "total"), ".key", "total2,099");
});

test("rounded numbers say so, and a stray object leaves the others their places", async () => {
  const model = `def mutable price = 0.0 end;
    resource hut = end;
    world w =
      activity go =
        [for i = 1 to 9 do Spawn(^hut, -100.3 - float(i), float(i)) done; Spawn(^hut, 5000000.0, -3000000.0)] before;
        [price := 1000000.0 + Sin(GetTime() / 10.0); Print("time ", GetTime())];
      end;
      transition(entry, go);
    end;`;
  const page = await open(record("far.sem", model, "--steps=13"));
  const price = card(page, "price");
  await shows(price, ".key", "≈1,000,000.932");
  await shows(price, ".note", "the start is off the scale");
  await shows(price, ".tick", "1,000,000.5");
  await price.getByRole("button", { name: "Show the start" }).click();
  await shows(price, ".tick", /^0$/);

  await page.getByRole("searchbox", { name: "Find #id" }).fill("hut#3");
  await shows(page, ".inspector", "≈-103.3, ≈3");
  await page.getByRole("button", { name: "Show 1 more object outside" }).click();
  await page.getByRole("button", { name: "outside this view" }).waitFor({ state: "hidden" });

  await page.locator(".line", { hasText: "time 5" }).click();
  await shows(page, ".position", "round 5 of 13");
});

test("every object of a crowd has its variables at a step before the last", async () => {
  const model = `agent person =
      def mutable age = 0 end;
      activity live = [age := age + 1]; end;
      transition(entry, live);
    end;
    world w =
      activity go = [for i = 1 to 2500 do Spawn(^person, float(i % 50), float(i / 50)) done] before; end;
      transition(entry, go);
    end;`;
  const page = await open(record("crowd.sem", model, "--steps=5"));
  await page.getByRole("slider").fill("3");
  await page.getByRole("searchbox", { name: "Find #id" }).fill("2500");
  await shows(page, ".inspector", /person#2500.*position0, 50.*age2$/);
});

test("objects with long names that begin alike share a plot, and no name is cut", async () => {
  const names = Array.from({ length: 14 }, (_, at) => `regional_branch_${at + 10}`);
  const model = `${names.map((name, at) => `Init ${name} (("balance", ${at}));`).join("\n")}
    Func T() { Attribute(${names[0] ?? ""}, ("balance", 99)); }
    Relation T(); Turns(2);`;
  const page = await open(record("branches.tbsl", model), {
    viewport: { width: 450, height: 800 },
  });
  const labels = card(page, "balance").locator(".key .name");
  await labels.first().waitFor();
  assert.deepEqual(await labels.allTextContents(), names);
  assert(await labels.evaluateAll((all) => all.every((one) => one.scrollWidth <= one.clientWidth)));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 450);
  const rows = String(await save(card(page, "balance"), "CSV")).split("\n");
  assert.deepEqual([rows[0], rows[2]?.slice(0, 8)], [`turn,${names.join()}`, "1,99,1,2"]);
});

test("each target shows its own bound and value", async () => {
  const targets = [1, 2, 3, 4, 5, 6].map((bound) => `target reach n == 1 within ${bound}`);
  const model = `actions { t }
    subject module M {
      int n = 0;
      n < 3 [t] => <1> n = n + 1 # <99> noaction;
      target reach n == 3 within 500
      target reach n == 3 unbounded
      ${targets.join("\n")}
      target reach n == 2 within 7
    }
    environment is empty
    ranges { M.n in [0, 3] }`;
  const page = await open(record("long.seal", model));
  await shows(page, ".headline", /Within 500 steps: max\s≈0.876614/);
  await shows(page, ".headline", /With no bound: max\s1, min\s1$/);
  assert.equal(await page.locator(".curves .plot").count(), 9);
});
