/** The archive's set-up for Helix, in Helix. Keys go in and the screen comes out through tmux. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";

import { exercise, FARM, SAMPLES } from "./support/models.mts";
import { eventually, given, scratch, serversMarked, unpackArchive } from "./support/system.mts";

const prefix = unpackArchive();
const home = scratch({
  ".config/helix/config.toml":
    'theme = "keywords"\n[editor]\ntrue-color = true\npopup-border = "all"\nauto-completion = false\n',
  ".config/helix/themes/keywords.toml": 'keyword = "#010203"\n"ui.selection" = { bg = "gray" }\n',
});
const exercises = SAMPLES.map(exercise);
const folder = scratch({
  ...FARM,
  ...Object.fromEntries(exercises.map(({ file, misspelt }) => [file, misspelt])),
  ".helix/config.toml": "",
});
const env = {
  PATH: [path.join(prefix, "bin"), process.env.PATH].join(path.delimiter),
  HOME: home,
  LANG: "C.UTF-8",
};

/** A tmux server of this test's own. */
function tmux(...args: string[]): string {
  const socket = ["-S", path.join(home, "tmux")];
  return execFileSync("tmux", [...socket, ...args], { env, cwd: folder, encoding: "utf8" });
}

const type = (text: string) => tmux("send-keys", "-l", text);

function command(line: string): void {
  type(`:${line}\r`);
}

async function shows(pattern: string | RegExp, ...flags: string[]): Promise<void> {
  await eventually(() => {
    const screen = tmux("capture-pane", "-p", ...flags);
    assert(typeof pattern === "string" ? screen.includes(pattern) : pattern.test(screen), screen);
  });
}

/** Escape with a key right after it would be read as Alt with that key. */
async function escape(): Promise<void> {
  type("\x1b[27u");
  await shows(" NOR ");
}

async function holds(file: string, text: string): Promise<void> {
  await eventually(() => {
    command("write");
    assert.equal(fs.readFileSync(path.join(folder, file), "utf8"), text);
  });
}

before(async () => {
  execFileSync("sh", [path.join(prefix, "share/simlens/editors/helix/install.sh")], { env });
  tmux("new-session", "-d", "-x", "140", "-y", "50", given("HELIX_BIN"), "--log", "/dev/null");
  await shows("[scratch]");
});

after(async () => {
  tmux("kill-server");
  await eventually(() => {
    assert.deepEqual(serversMarked(home), []);
  });
});

for (const sample of exercises) {
  test(`${sample.language}: highlight, diagnose, complete, hover, jump, format and rename`, async () => {
    const { file, name, usedAt, definedAt } = sample;
    const goTo = (line: number, column: number) => type(`${line}gg${column}g|`);
    command(`open ${file}`);
    await shows(new RegExp(` NOR +${file} .*● 1`));
    await shows("38;2;1;2;3m", "-e");

    goTo(usedAt.line, usedAt.column + name.length - 2);
    type("a\x18");
    await shows(new RegExp(`${name.slice(1)} +\\w+ +│`));
    type("\t\r");
    await escape();
    await holds(file, sample.text);
    await shows(new RegExp(` NOR +${file} [^●]*$`));

    goTo(usedAt.line, usedAt.column + 1);
    type(" k");
    await shows(new RegExp(`│.*${sample.hover.replace(/[[\]()]/g, "\\$&")}`));
    await escape();
    type("gd");
    await shows(` ${definedAt.line}:${definedAt.column}\n`);

    type("ggA   ");
    await escape();
    await holds(file, sample.untidy);
    command("format");
    await shows(`${file} [+]`);
    await holds(file, sample.text);

    goTo(usedAt.line, usedAt.column + 1);
    type(" r");
    await shows("rename-to:");
    type(`\x15${sample.newName}\r`);
    await shows(`${file} [+]`);
    await holds(file, sample.renamed);
  });
}

test("a jump leads from an included file to the model that includes it", async () => {
  command("open parts/hen.sem");
  await shows(" NOR   parts/hen.sem");
  type("3gg5g|gd");
  await shows(/ NOR +farm.sem .* 3:13\n/);
});
