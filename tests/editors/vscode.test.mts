import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test, type TestContext } from "node:test";

import {
  BRANCHES,
  ENDLESS_MODEL,
  exercise,
  FARM,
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
  ...FARM,
  ...Object.fromEntries(Object.keys(BRANCHES).map((file) => [file, ""])),
  "flock.sem": herd,
  "tank.sem": textOf("tank.sem"),
  "rover.seal": textOf("robot.seal"),
  "misnamed.tbsl": "Print(nobody);\n",
  "hostile.sem": HOSTILE_MODEL,
  "endless.tbsl": ENDLESS_MODEL,
  "idle.tbsl": "While (1) { }\n",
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
const tool = (label: string) =>
  window.find(`.debug-toolbar [aria-label^="${label}"]:not(.disabled)`);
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

scenario("a run is steered, looked at, saved, written back and run on save", async () => {
  const tank = textOf("tank.sem");
  const shows = (selector: string, hasText: string | RegExp) =>
    window.view.locator(selector, { hasText }).first().waitFor();
  const click = (name: string) => window.view.getByRole("button", { name, exact: true }).click();
  const retype = async (before: string, typed: string) => {
    await window.find(".tab", /^tank.sem/).click();
    await window.goTo(locate(tank, before));
    await window.page.keyboard.type(typed);
    await window.press("Escape", "Control+s");
  };
  await window.edit("tank.sem");
  await window.press("Control+Shift+Enter");
  await shows(".key", /^level1,000$/);
  await window.view.getByRole("slider", { name: "rate" }).fill("2");
  await shows(".key", /^level2,000$/);
  await shows(".note", "faint: seed 1");
  await window.view.getByRole("textbox", { name: "rate" }).fill("fast");
  await window.press("Enter");
  await shows(".refusal", "fast");
  await click("+1,000 rounds");
  await shows(".key", /^level4,000$/);
  await click("+1,000 rounds");
  await shows(".key", /^level6,000$/);
  await window.view.getByRole("slider", { name: "Position" }).fill("2501");
  await window.view.locator(".map canvas").press("n");
  await shows(".inspector", /age2501$/);

  await window.view.locator(".map").getByRole("button", { name: "Save as…" }).click();
  await click("CSV");
  await window.find(".quick-input-action", "OK").click();
  await eventually(() => {
    assert.match(fs.readFileSync(path.join(folder, "tank-Map.csv"), "utf8"), /\n2501,object,buoy/);
  });

  await window.view.getByRole("checkbox", { name: "Run on save" }).check();
  await click("Write into the source");
  await window.find(".tab.dirty", /^tank.sem/).waitFor();
  await retype("age + 1", "9 + ");
  await shows(".inspector", /age25010$/);
  await shows(".command", /--steps 3000$/);
  assert.match(fs.readFileSync(path.join(folder, "tank.sem"), "utf8"), /^def rate = 2.0 in/);
  await retype("age + 1", "nobody + ");
  await shows(".problem", /the run before.*nobody/s);
  await window.view.getByRole("checkbox", { name: "Run on save" }).uncheck();

  await window.view.getByRole("combobox", { name: "Pace" }).selectOption("3");
  await click("Run again from the start");
  await click("Pause the run");
  await shows(".status", "paused");
  await click("Stop the run");
  await status("tank.sem: stopped").waitFor();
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

scenario("F5 in an included file debugs its model, and an edit meanwhile is told of", async () => {
  // A breakpoint in another model must not count as a place to stop.
  await window.edit("flock.sem");
  await window.goTo(locate(herd, "hunger := "));
  await window.press("F9");
  await window.edit("hen.sem");
  await window.press("F5");
  await window.find(".tab", "Debug: farm.sem").waitFor();
  await tool("Continue").waitFor();

  await window.open("hen.sem");
  await window.goTo({ line: 1, column: 1 });
  await window.page.keyboard.type("-- Lays.\n");
  const warning = window.find(".notification-list-item", /hen.sem has changed.*old text/);
  await warning.getByText("Save and restart").click();
  await eventually(() => {
    assert.match(fs.readFileSync(path.join(folder, "parts/hen.sem"), "utf8"), /^-- Lays/);
  });
  await eventually(async () => {
    await tool("Continue").click(BRIEFLY);
    await window.find(".repl", "eggs: 4").waitFor(BRIEFLY);
  });
  await window.command("Remove All Breakpoints");
});

scenario("tests stand in the Test Explorer, and run from there and from their lenses", async () => {
  const item = (name: string, state: string) =>
    window.find(`.test-explorer .monaco-list-row[aria-label^="${name} (${state})"]`);
  await window.edit("farm.sem");
  await window.command("Testing: Focus on Test Explorer View");
  await window.find(".test-explorer .monaco-list-row", "farm.sem").waitFor();
  await window.find(".test-explorer .monaco-tl-twistie.collapsed").click();
  await window.command("Test: Run All Tests");
  await item("there are dozens", "Failed").waitFor();
  await item("the hen lays", "Passed").waitFor();
  await window.find(".monaco-editor", /`eggs`\sis\s3/).waitFor();

  // The editor's text counts, saved or not.
  await window.open("farm.sem");
  await window.goTo(locate(FARM["farm.sem"] ?? "", "0 end;\ntest"));
  await window.page.keyboard.type("5");
  await window.clickLens("Run test", () => item("the hen lays", "Failed"));
  await window.command("View: Revert and Close Editor");
  await window.command("View: Show Explorer");
  await window.command("View: Toggle Panel Visibility");
});

scenario("Run in an included QuLog file runs the program that includes it", async () => {
  await window.edit("prices.qlg");
  await window.press("Control+Shift+Enter");
  await window.view.locator(".output .line", { hasText: "a box costs 36" }).waitFor();
});

scenario(
  "a sweep takes the unsaved parts of its model, and opens only its own report",
  async () => {
    const results = () => fs.readdirSync(folder).filter((name) => name.startsWith("farm-sweep-"));
    const table = (name = "") => fs.readFileSync(path.join(folder, name, "runs.csv"), "utf8");
    const report = window.find(".tab", "Sweep: farm.sem");
    const sweep = async (vary: string, seeds: string) => {
      await window.command("simlens: Sweep Parameters");
      await window.answer("What to vary", vary);
      await window.answer("How many seeds", seeds);
    };

    await window.edit("hen.sem");
    await sweep("days = 1, 2, 3", "2");
    await window.view.getByText("eggs").first().waitFor();
    const [first] = results();
    assert.equal(table(first).trim().split("\n").length, 1 + 3 * 2);

    await window.edit("hen.sem");
    await window.goTo(locate(fs.readFileSync(path.join(folder, "parts/hen.sem"), "utf8"), "1\n"));
    await window.page.keyboard.type("70");
    await window.open("farm.sem");
    await sweep("days = 1, 2, 3", "2");
    await report.waitFor();
    const second = results().find((name) => name !== first);
    assert.match(table(second), /,701\b/);

    fs.writeFileSync(path.join(folder, second ?? "", "manifest.json"), "{}");
    await window.edit("farm.sem");
    await sweep("days = 1, 2, 3", "2");
    await window.find(".notification-list-item", "The sweep of farm.sem failed").waitFor();
    assert(!(await report.isVisible()));
    await window.command("Notifications: Clear All Notifications");

    await window.edit("farm.sem");
    await sweep("", "100000000");
    const progress = window.find(".notification-list-item", /[1-9]\d* of 100000000 runs done/);
    await progress.getByText("Cancel").click();
    await progress.waitFor({ state: "hidden" });
  },
);

scenario("a second run leaves the first its Stop, and closing a view stops its run", async () => {
  const stop = window.find('.statusbar-item[id$="simlens.stop"]');
  await window.edit("idle.tbsl");
  await window.press("Control+Shift+Enter");
  const firstView = window.find(".tab", "Run: idle.tbsl");
  await firstView.waitFor();
  await window.open("store.tbsl");
  await window.press("Control+Shift+Enter");
  await status("store.tbsl: finished").waitFor();
  await window.find(".tab", "Run: store.tbsl").waitFor();
  assert(await stop.isVisible());
  await firstView.click({ button: "middle" });
  await stop.waitFor({ state: "hidden" });
});

scenario("Verify, and a run with the view turned off, answer in the output alone", async () => {
  const views = () => window.page.locator(".tab", { hasText: "Run: " }).count();
  await window.edit("rover.seal");
  await window.clickLens("Verify", () => status("rover.seal: finished"));
  await window.find(".output-view .view-line", /max\s1,\smin\s1/).waitFor();
  assert.equal(await views(), 0);

  const settings = path.join(folder, ".vscode/settings.json");
  fs.writeFileSync(settings, JSON.stringify({ "simlens.run.view": false, "editor.fontSize": 15 }));
  await window.edit("store.tbsl");
  await window.find('.view-lines[style*="font-size: 15px"]').waitFor();
  await window.press("Control+Shift+Enter");
  await status("store.tbsl: finished").waitFor();
  await window.find(".output-view .view-line", "loaves=42").waitFor();
  assert.equal(await views(), 0);
  fs.writeFileSync(settings, "{}");
  await window.command("View: Toggle Panel Visibility");
});

scenario("a file that is renamed while it is open takes its errors along", async () => {
  const problems = (file: string) => window.find(".markers-panel .monaco-list-row", file);
  await window.edit("misnamed.tbsl");
  await window.command("Problems: Focus on Problems View");
  await window.find(".viewpane-filter input").fill("nobody");
  await problems("misnamed.tbsl").waitFor();
  await window.open("misnamed.tbsl");
  await window.command("Reveal Active File in Explorer View");
  await window.find(".explorer-folders-view .monaco-list-row.focused", "misnamed").waitFor();
  await window.press("F2");
  await window.find(".explorer-folders-view input").fill("renamed.tbsl");
  await window.press("Enter");
  await problems("renamed.tbsl").waitFor();
  await problems("misnamed.tbsl").waitFor({ state: "hidden" });
  await window.command("View: Toggle Panel Visibility");
});

scenario("Enter after `then` and `else` indents the branch, and only that", async () => {
  for (const [file, text] of Object.entries(BRANCHES)) {
    await window.edit(file);
    await window.type(text.replaceAll(/^ +/gm, ""));
    await window.holds(file, text);
  }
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
  await eventually(() => {
    assert.equal(servers().length, 2);
  });
  await window.page.goto("about:blank");
  await eventually(() => {
    assert.deepEqual(servers(), []);
  });
});
