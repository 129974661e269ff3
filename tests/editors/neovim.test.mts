/** The archive's plug-in and program in Neovim. The scenarios are in `neovim/`. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as path from "node:path";
import { describe, test } from "node:test";

import {
  BRANCHES,
  ENDLESS_MODEL,
  exercise,
  FARM,
  FAULTY_MODEL,
  SAMPLES,
  textOf,
} from "./support/models.mts";
import {
  eventually,
  given,
  PATIENCE_MS,
  scratch,
  serversMarked,
  unpackArchive,
} from "./support/system.mts";

const prefix = unpackArchive();

interface Neovim {
  /** The variable that names the program. */
  program: string;
  home: string;
}

/** Starts Neovim with nothing but the plug-in on its runtime path, and runs a scenario in it. */
function playIn(
  { program, home }: Neovim,
  scenario: string,
  files: Record<string, string>,
  facts: object = {},
): void {
  const script = path.join(import.meta.dirname, "neovim/main.lua");
  const { status, stdout, stderr } = spawnSync(
    given(program),
    [
      "--clean",
      "--headless",
      "-n",
      "--cmd",
      "lua vim.opt.rtp:prepend(vim.env.PLUGIN)",
      "-c",
      "lua dofile(vim.env.SCRIPT)",
    ],
    {
      cwd: scratch(files),
      encoding: "utf8",
      timeout: 3 * PATIENCE_MS,
      env: {
        PATH: [path.join(prefix, "bin"), "/usr/bin", "/bin"].join(path.delimiter),
        HOME: home,
        PLUGIN: path.join(prefix, "share/simlens/editors/neovim"),
        SCRIPT: script,
        FACTS: JSON.stringify({ scenario, patience: PATIENCE_MS, ...facts }),
      },
    },
  );
  assert.equal(status, 0, stderr);
  assert.equal(stdout, "passed", stderr);
  assert.doesNotMatch(stderr, /stack traceback|E\d+:|deprecated/);
}

const samples = Object.fromEntries(SAMPLES.map(({ file }) => [file, textOf(file)]));

for (const version of ["0.11", "0.12"]) {
  const program = `NVIM_${version.replace(".", "_")}_BIN`;
  describe(`Neovim ${version}`, { skip: !process.env[program] }, () => {
    scenarios({ program, home: scratch() });
  });
}

function scenarios(neovim: Neovim): void {
  const play = playIn.bind(undefined, neovim);

  for (const sample of SAMPLES.map(exercise)) {
    test(`${sample.language}: diagnose, complete, hover, jump, run, format and rename`, () => {
      play("edit", { [sample.file]: sample.misspelt }, sample);
    });
  }

  test("one command builds the parsers, for highlights, folds, indents and SL within ACL", () => {
    play("parsers", { ...samples, ...BRANCHES }, { files: Object.keys(samples) });
  });

  test("a run takes flags, fails with a diagnostic, and has a page", () => {
    play("commands", { ...samples, "FAULTY.TBSL": FAULTY_MODEL });
  });

  test("a definition in the library can be opened", () => {
    play("library", { "a.sem": "agent a =\n    open env;\n    def n = AbsI(1) end;\nend;\n" });
  });

  test("a sweep opens its report", () => {
    play("sweep", samples);
  });

  test("commands in an included file work on the model that includes it", () => {
    play("included", FARM);
  });

  test("a missing server gives one message", () => {
    play("missing", samples);
  });

  test("a crashed server gives advice, and can be started again", () => {
    play("crash", samples);
  });

  test("endless output is cut and can be stopped, and quitting leaves no process", async () => {
    play("endless", { "endless.tbsl": ENDLESS_MODEL });
    await eventually(() => {
      assert.deepEqual(serversMarked(neovim.home), []);
    });
  });
}
