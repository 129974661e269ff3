/** Large runs can be read, with the pointer or with the keys alone. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { card, open, record, save, shows } from "../support/page.mts";

const GROWTH = `Init pond (("fish", 1));
  Func Breed(p) { Attribute(p, ("fish", p->fish * 2)); }
  Relation Breed(pond); Turns(40);`;

test("a plot fills the page, zooms and has a log axis, by keyboard", async () => {
  const page = await open(record("pond.tbsl", GROWTH));
  const plot = card(page, "fish");
  const press = (name: string) => plot.getByRole("button", { name }).press("Enter");
  await press("Fill the page");
  await page.waitForFunction(() => Number(document.querySelector(".axes")?.clientHeight) > 600);
  await press("log");
  await shows(plot, ".tick", /^100$/);
  await plot.getByRole("img").first().focus();
  for (const key of "+++") await page.keyboard.press(key);
  await shows(plot, ".tick", /^37$/);
  assert.equal(await plot.locator(".tick", { hasText: /^10$/ }).count(), 0);
  // The window follows the player.
  await page.keyboard.press("Home");
  await shows(plot, ".tick", /^3$/);
  await page.keyboard.press("Escape");
  await page.locator(".filled").waitFor({ state: "detached" });
});

test("the map's objects can be gone through by keyboard", async () => {
  const page = await open(record("herd.sem"));
  await page.locator(".map canvas").press("n");
  await shows(page, ".inspector", "sheep#1");
  await page.keyboard.press("Escape");
  await page.locator(".inspector").waitFor({ state: "hidden" });
});

test("a chart of twelve activities keeps its size on a narrow page, and lists its conditions", async () => {
  const states = Array.from({ length: 12 }, (_, at) => at);
  const parts = states.map(
    (at) => `activity doing_task_${at} = [age := age + 1]; end;
      transition(doing_task_${at}, doing_task_${(at + 1) % 12}, Chance(0.05) and age > ${at});
      transition(doing_task_${at}, doing_task_${(at + 5) % 12}, age = ${1000 + at});`,
  );
  const model = `agent villager = def mutable age = 0 end; ${parts.join("\n")} transition(entry, doing_task_0); end;`;
  const narrow = { viewport: { width: 450, height: 800 }, colorScheme: "dark" } as const;
  const page = await open(record("big.sem", model, "--steps=3"), narrow);
  await shows(page, ".conditions li", "Chance(0.05) and age > 11");
  const box = await page.locator(".state.activity .box").first().boundingBox();
  assert(box && box.height >= 25, `an activity is ${box?.height ?? 0} pixels high`);
  assert.match(String(await save(page.locator(".chart"), "SVG")), /age = 1011/);
});

test("a diagram of 30 agents keeps its 5,000 messages, follows the current one, filters and searches", async () => {
  const names = Array.from({ length: 29 }, (_, at) => `wholesale_trader_${at + 10}`);
  const model = `def talk ::= ping(int) | pong(int)
act trader()
trader() ~> repeat receive { ping(N) from Boss :: ground(N) ~> pong(N) to Boss }
act round_(int)
round_(N) :: N > 87 ~> {}
round_(N) ~> forall T {T in [${names.join()}] ~> ping(N) to T; pong(_) from _}; round_(N + 1)
act main()
main() ~> forall T {T in [${names.join()}] ~> fork_agent(trader(), T)}; round_(1)
`;
  const page = await open(record("many.qlg", model));
  const diagram = card(page, "Messages");
  await shows(diagram, ".note", /^5,046 messages$/);
  await page.getByRole("slider").fill("2551");
  await shows(diagram, ".message.now", "main → wholesale_trader_38: ping(44)");
  const head = await diagram.locator(".head", { hasText: "wholesale_trader_38" }).boundingBox();
  const frame = await diagram.boundingBox();
  assert(head && frame && head.x > frame.x && head.x + head.width < frame.x + frame.width);

  await diagram.getByRole("combobox", { name: "Agent" }).selectOption("wholesale_trader_12");
  await shows(diagram, ".note", "174 of 5,046 messages");
  assert.deepEqual(await diagram.locator(".head").allTextContents(), [
    "main",
    "wholesale_trader_12",
  ]);
  await diagram.getByRole("searchbox").fill("pong(70)");
  await diagram.getByRole("searchbox").press("Enter");
  await shows(page, ".position", "message 4,008 of 5,046");
  assert.match(String(await save(diagram, "CSV")), /\n4008,.*wholesale_trader_12,main,pong\(70\)/);
});
