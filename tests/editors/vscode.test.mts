import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test, type TestContext } from "node:test";

import {
  ENDLESS_MODEL,
  exercise,
  FAULTY_MODEL,
  HOSTILE,
  HOSTILE_MODEL,
  locate,
  SAMPLES,
  textOf,
} from "./support/models.mts";
import { eventually, scratch, serversMarked } from "./support/system.mts";
import { BRIEFLY, Installation, type Window } from "./support/vscode.mts";

const exercises = SAMPLES.map(exercise);
const herd = textOf("herd.sem");
const folder = scratch({
  ...Object.fromEntries(exercises.map(({ file, misspelt }) => [file, misspelt])),
  "flock.sem": herd,
  "hostile.sem": HOSTILE_MODEL,
  "endless.tbsl": ENDLESS_MODEL,
  "faulty.tbsl": FAULTY_MODEL,
  "store.tbsl": textOf("shop.tbsl"),
  ".vscode/settings.json": JSON.stringify({ "simlens.server.path": "./no-such-server" }),
});
const installation = new Installation();
let window: Window;

before(async () => {
  await installation.start();
  window = await installation.open(folder);
});
after(() => installation.stop());

/** A test that leaves a picture of the screen if it fails. */
function scenario(name: string, body: (context: TestContext) => Promise<void>): void {
  test(name, (context) =>
    body(context).catch(async (error: unknown) => {
      const picture = `target/editors/${name.replace(/\W+/g, "-")}.png`;
      await window.page.screenshot({ path: picture });
      context.diagnostic(`the screen is in ${picture}`);
      throw error;
    }),
  );
}

const status = (text: string | RegExp) => window.find(".statusbar-item", text);
const toasts = () => window.page.locator(".notification-list-item", { hasText: /simlens/i });
const servers = () => serversMarked(installation.home);

scenario(
  "an untrusted workspace cannot choose the server, and a missing one gives one message",
  async () => {
    await window.edit("faulty.tbsl");
    await window.find(".codelens-decoration a", "Run").waitFor();
    assert.equal(await toasts().count(), 0);

    await window.trust();
    await toasts()
      .filter({ hasText: /no-such-server.*not found.*simlens\.server\.path/ })
      .waitFor();
    assert.equal(await toasts().count(), 1);
    await window.command("Notifications: Clear All Notifications");
    fs.writeFileSync(path.join(folder, ".vscode/settings.json"), "{}");
    await eventually(() => {
      assert.deepEqual(
        servers().map(({ args }) => args),
        [["lsp"]],
      );
    });
  },
);

for (const sample of exercises) {
  scenario(
    `${sample.language}: diagnose, complete, hover, jump, run, format and rename`,
    async () => {
      const { file, name, usedAt } = sample;
      const squiggle = window.page.locator(".squiggly-error, .squiggly-warning").first();
      await window.edit(file);
      await squiggle.waitFor({ state: "attached" });

      await window.goTo({ ...usedAt, column: usedAt.column + name.length - 1 });
      await window.press("Control+Space");
      await window
        .find(".suggest-widget .monaco-list-row .label-name", new RegExp(`${name.slice(1)}$`))
        .click();
      await window.holds(file, sample.text);
      await squiggle.waitFor({ state: "detached" });

      await window.goTo({ ...usedAt, column: usedAt.column + 1 });
      await window.press("Control+k", "Control+i");
      await window.find(".monaco-hover", sample.hover).waitFor();
      await window.press("Escape", "F12");
      await window.cursorIsAt(sample.definedAt);

      await window.goTo({ line: 1, column: 1 });
      await window.clickLens("Run", () => status(`${file}: finished`));
      await window.view.locator(".output .line", { hasText: sample.prints }).first().waitFor();
      await window.view.locator(sample.picture).first().waitFor();

      await window.goTo({ line: 1, column: sample.text.indexOf("\n") + 1 });
      await window.page.keyboard.type("   ");
      await window.holds(file, sample.untidy);
      await window.command("Format Document");
      await window.holds(file, sample.text);

      await window.goTo({ ...usedAt, column: usedAt.column + 1 });
      await window.press("F2");
      await window.find(".rename-box input").fill(sample.newName);
      await window.press("Enter");
      await window.holds(file, sample.renamed);
    },
  );
}

scenario("a click on an activity jumps to it, in a run and in a state chart", async () => {
  await window.edit("flock.sem");
  await window.press("Control+Shift+Enter");
  await window.view.locator(".state", { hasText: "graze" }).click();
  await window.cursorIsAt(locate(herd, "activity graze", "graze"));

  await window.edit("flock.sem");
  await window.clickLens("State chart", () => window.find(".tab", "State chart: flock.sem"));
  await window.view.locator(".state", { hasText: "grow" }).click();
  await window.cursorIsAt(locate(herd, "activity grow", "grow"));
});

scenario("a run takes a seed and steps, and its view can be opened again", async () => {
  await window.edit("flock.sem");
  await window.command("simlens: Run with a Seed and Steps");
  await window.answer("The seed", "77");
  await window.answer("The most steps", "3");
  const summary = () => window.view.getByText("3 rounds · seed 77");
  await summary().waitFor();
  await window.edit("flock.sem");
  await status("flock.sem: finished").click();
  await summary().waitFor();
});

scenario("a run-time error is shown, and a click on it jumps to its place", async () => {
  await window.edit("faulty.tbsl");
  await window.find('.editor-actions [aria-label^="Run"]').click();
  await window.view.locator(".fault", { hasText: "zero" }).click();
  await status(/Ln 3,/).waitFor();
  await window.page.locator(".squiggly-error").waitFor({ state: "attached" });
});

scenario("markup in a model shows as text", async () => {
  await window.edit("hostile.sem");
  await window.press("Control+Shift+Enter");
  await window.view.locator(".fault", { hasText: HOSTILE }).waitFor();
  assert.equal(await window.view.locator("img").count(), 0);
});

scenario("a model that prints without end can be watched and stopped", async () => {
  await window.edit("endless.tbsl");
  await window.press("Control+Shift+Enter");
  await window.view.getByText("lines left out").waitFor();
  await status(/Running endless.tbsl: turn/).waitFor();
  await window.goTo({ line: 1, column: 5 });
  await window.press("Shift+F5");
  await status("endless.tbsl: stopped").waitFor();
  await window.view.locator(".status", { hasText: "stopped" }).waitFor();
  assert((await window.view.locator(".line").count()) <= 4000);
  await window.command("simlens: Show the Output");
  await window.find(".output-view .view-line", "on and on").waitFor();
  await window.command("View: Toggle Panel Visibility");
});

scenario(
  "the debugger stops, steps, steps back and goes by rounds, and the view follows",
  async () => {
    const hunger = (value: number) =>
      window.find(".debug-variables .monaco-list-row", new RegExp(`hunger\\D*${value}`));
    const tool = (label: string) =>
      window.find(`.debug-toolbar [aria-label^="${label}"]:not(.disabled)`);
    const round = (number: number) =>
      window.view.locator(".position", { hasText: `round ${number} of` });
    const shows = (value: number) =>
      eventually(async () => {
        const closed = window.find(
          '.debug-variables [aria-level="1"][aria-expanded="false"]',
          /sheep|agent/i,
        );
        if (await closed.isVisible()) await closed.click(BRIEFLY);
        assert(await hunger(value).isVisible(), `hunger is not ${value}`);
      });

    await window.edit("flock.sem");
    await window.goTo(locate(herd, "hunger := "));
    await window.press("F9");
    await window.find(".codicon-debug-breakpoint").waitFor();
    await window.press("F5");
    await shows(7);
    await round(2).waitFor();
    await tool("Step Over").click();
    await shows(6);
    await tool("Step Back").click();
    await shows(7);
    await window.command("Remove All Breakpoints");
    await tool("On to the Next Round").click();
    await round(3).waitFor();
    await tool("Back to the Previous Round").click();
    await round(2).waitFor();
    await tool("Stop").click();
    await window.find(".debug-toolbar").waitFor({ state: "hidden" });

    await window.edit("store.tbsl");
    await window.clickLens("Debug", () => window.find(".debug-toolbar"));
    await window.page.locator(".debug-top-stack-frame-line").waitFor({ state: "attached" });
    await tool("Continue").click();
    await window.find(".repl", "loaves=42").waitFor();
  },
);

scenario("a sweep opens its report", async () => {
  await window.edit("store.tbsl");
  await window.command("simlens: Sweep Parameters");
  await window.answer("What to vary", "bakery.loaves=1,2,3");
  await window.answer("How many seeds", "2");
  await window.view.getByText("bakery.loaves").first().waitFor();
  const results = fs.readdirSync(folder).find((name) => name.startsWith("store-sweep-")) ?? "";
  const rows = fs.readFileSync(path.join(folder, results, "runs.csv"), "utf8");
  assert.equal(rows.trim().split("\n").length, 1 + 3 * 2);
});

scenario("the walkthrough makes a model, which runs before it is saved", async () => {
  await window.closeAll();
  await window.command("Welcome: Open Walkthrough");
  await window.find(".quick-input-list .monaco-list-row", "Get started with simlens").click();
  await window.view.getByText("Mistakes are underlined").waitFor();
  await window.find(".monaco-button", "New model").click();
  await window.find(".quick-input-list .monaco-list-row", "TBSL").click();
  await window.find(".tab.active.dirty").waitFor();
  await window.clickLens("Run", () => status(/Untitled-1: finished/));
  await window.command("View: Revert and Close Editor");
});

scenario("a crashed server gives one message, whose button brings it back", async () => {
  await window.edit("store.tbsl");
  await window.command("Notifications: Clear All Notifications");
  const server = servers().find(({ args }) => args.join() === "lsp");
  assert(server);
  process.kill(server.id, "SIGKILL");
  await toasts().filter({ hasText: "stopped unexpectedly" }).waitFor();
  assert.equal(await toasts().count(), 1);
  await toasts().getByText("Restart server").click();
  await window.clickLens("Run", () => status("store.tbsl: finished"));
});

test("closing the editor during a run leaves no process", async () => {
  await window.edit("endless.tbsl");
  await window.press("Control+Shift+Enter");
  await window.view.getByText("on and on").first().waitFor();
  assert.equal(servers().length, 2);
  await window.page.goto("about:blank");
  await eventually(() => {
    assert.deepEqual(servers(), []);
  });
});
