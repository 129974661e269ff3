/** The live view of `simlens watch`. */

import assert from "node:assert/strict";
import { once } from "node:events";
import * as http from "node:http";
import * as net from "node:net";
import { test } from "node:test";

import type { Page } from "playwright-core";

import type { Update } from "../../../editors/view/src/format.ts";
import { textOf } from "../support/models.mts";
import { card, incidents, open, shows } from "../support/page.mts";
import { eventually, simlens } from "../support/system.mts";
import { watch } from "../support/watch.mts";

const TANK = textOf("tank.sem");

const level = (page: Page, value: string) =>
  shows(card(page, "level"), ".key", new RegExp(`^level${value}$`));
const click = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

async function type(page: Page, name: string, text: string): Promise<void> {
  await page.getByRole("textbox", { name }).fill(text);
  await page.keyboard.press("Enter");
}

/** A page that outlived its server would complain of it. */
async function leave(page: Page): Promise<void> {
  await page.goto("about:blank");
}

test("sliders restart the run or change it from a step, and the command line repeats it", async (context) => {
  const server = await watch(context, TANK, "--steps=10", "--csv", "live.csv");
  const page = await open(server.address);
  await level(page, "10");
  await page.getByRole("slider", { name: "rate" }).fill("2");
  await level(page, "20");
  await shows(card(page, "level"), ".note", /^faint: seed 1$/);
  assert.equal(await card(page, "level").locator(".trace.faint").count(), 1);

  await type(page, "rate", "fast");
  await shows(page, ".control .refusal", "fast");
  await level(page, "20");

  await page.getByRole("combobox", { name: "When a change applies" }).selectOption("shown");
  await page.getByRole("slider", { name: "Position" }).fill("4");
  await type(page, "rate", "3");
  await shows(card(page, "level"), ".tick", "rate=3");
  await click(page, "+10 rounds");
  await level(page, "56");
  await click(page, "+1 round");
  await level(page, "59");

  const words = "run tank.sem --csv live.csv --seed 1 --steps 21 --set rate=2.0 --set-at 4:rate=3";
  await shows(page, ".command", `simlens ${words}`);
  simlens(server.folder, ...words.replace("live.csv", "again.csv").split(" "));
  assert.match(server.read("again.csv"), /\n21,.*59\.0/);
  await eventually(() => {
    assert.equal(server.read("live.csv"), server.read("again.csv"));
  });

  await click(page, "Write into the source");
  await eventually(() => {
    assert.equal(server.read("tank.sem"), TANK.replace("rate = 1.0", "rate = 2.0"));
  });
  await shows(page, ".command", "--steps 21 --set-at");
  await leave(page);
});

test("a run without end is slowed, paused, stepped and stopped", async (context) => {
  const server = await watch(context, TANK, "--steps=1000000000000");
  const page = await open(server.address);
  await click(page, "Pause the run");
  await shows(page, ".status", "paused");
  await click(page, "Run again from the start");
  await shows(page, ".summary", /^seed 1$/);
  await click(page, "+1 round");
  await click(page, "+1 round");
  await level(page, "2");
  await page.getByRole("combobox", { name: "Pace" }).selectOption("3");
  await click(page, "Go on with the run");
  await shows(page, ".position", /^round (\d|\d\d) of/);
  await shows(page, ".summary", /^([4-9]|\d\d) rounds/);
  await click(page, "Stop the run");
  await shows(page, ".status", "stopped");
  await leave(page);
});

test("any step and any object are shown exactly, although only some are kept", async (context) => {
  const server = await watch(context, TANK, "--steps=20000");
  const page = await open(server.address);
  await shows(page, ".status", "finished");
  await page.getByRole("slider", { name: "Position" }).fill("12347");
  await level(page, "12,347");
  await page.locator(".map canvas").press("n");
  await shows(page, ".inspector", `position${12347 / 3}, 0activityriseage12347`);
  assert.equal(await page.locator(".map .note").textContent(), "");
  await leave(page);
});

test("a saved text runs with the same parameters, zoom and selection, and a broken one is said to be", async (context) => {
  const server = await watch(
    context,
    TANK.replace("+ rate", "+ rat"),
    "--steps=10",
    "--set=rate=2",
  );
  const page = await open(server.address);
  await shows(page, ".problem", /`rat`.*tank.sem:8/s);
  server.save(TANK);
  await level(page, "20");
  await page.locator(".map canvas").press("n");
  await click(page, "log");
  await card(page, "level").getByRole("button", { name: "Zoom in" }).click();

  server.save(TANK.replace("+ rate", "+ rate +"));
  await shows(page, ".problem", "this is the run before");
  await level(page, "20");
  server.save(TANK.replace("+ rate", '+ rate; Assert(age < 8, "overflow")'));
  await shows(page, ".fault", "overflow");
  server.save(TANK.replace("+ rate", "+ rate; while true do age := 0 done"));
  await shows(page, ".status", "running");
  server.save(TANK.replace("age + 1", "age + 100").replace("+ rate", "+ rate * 2.0"));
  await level(page, "40");
  await shows(page, ".inspector", "age1000");
  await card(page, "level").getByRole("button", { name: "Show the whole plot" }).waitFor();
  assert(await page.locator(".problem").isHidden());

  server.child.kill("SIGINT");
  assert.deepEqual(await server.exited, [130, null]);
  await shows(page, ".problem", "has ended");
  await leave(page);
  assert(incidents.splice(0).every((text) => text.includes("Failed to load resource")));
});

test("watch answers only its own page, and serves no file", async (context) => {
  const { address } = await watch(context, TANK, "--steps=3");
  assert.equal(address.hostname, "127.0.0.1");
  assert.match(address.pathname, /^\/[0-9a-f]{32}\/$/);
  const ask = async (path: string, headers: Record<string, string> = {}, body?: string) => {
    const method = body === undefined ? "GET" : "POST";
    const request = http.request({ host: "127.0.0.1", port: address.port, path, method, headers });
    const [response] = (await once(request.end(body), "response")) as [http.IncomingMessage];
    response.resume();
    return response.statusCode;
  };
  const own = address.pathname;
  const other = own.replace(/.\/$/, (last) => (last === "0/" ? "1/" : "0/"));
  const stop = '{"kind": "steer", "command": {"kind": "stop"}}';
  assert.equal(await ask(own), 200);
  assert.equal(await ask(`${own}request`, { origin: address.origin }, stop), 200);
  for (const path of ["/", "/tank.sem", other, own.slice(0, -2) + "/"]) {
    assert.equal(await ask(path), 403, path);
  }
  assert.equal(await ask(`${other}update`, {}, "null"), 403);
  assert.equal(await ask(own, { host: `foreign.invalid:${address.port}` }), 403);
  for (const origin of ["http://foreign.invalid", "http://127.0.0.1", "null"]) {
    assert.equal(await ask(`${own}request`, { origin }, stop), 403, origin);
  }
  for (const file of ["tank.sem", "../tank.sem"]) assert.equal(await ask(own + file), 404);
  assert.equal(await ask(`${own}request`, {}, '{"kind": "steer"}'), 400);

  const taken = simlens(".", "watch", "tests/editors/models/tank.sem", "--port", address.port);
  assert.equal(taken.status, 2);
  assert.match(taken.stderr, /cannot listen on `127.0.0.1:\d+`: address already in use/);
});

test("a browser that reads nothing holds up neither the run nor another browser", async (context) => {
  const chatty = TANK.replace("+ rate", '+ rate; Print("level ", level)');
  const { address } = await watch(context, chatty, "--steps=30000");
  const stalled = net.connect(Number(address.port), "127.0.0.1").pause();
  context.after(() => stalled.destroy());
  stalled.on("error", () => undefined);
  stalled.write(
    `POST ${address.pathname}update HTTP/1.1\r\nHost: ${address.host}\r\nContent-Length: 4\r\n\r\nnull`,
  );
  // Nothing was queued for it: a page that comes late gets the same bounded recording as any other.
  await eventually(async () => {
    const answer = await fetch(new URL("update", address), { method: "POST", body: "null" });
    const { update } = (await answer.json()) as { update: Update };
    assert.equal(update.ending?.status, "finished");
    assert.equal(update.output.added.length, 4000);
  });
});
