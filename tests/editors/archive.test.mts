/** The archive, unpacked away from the checkout. The Neovim tests use its plug-in. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";

import { scratch, unpackArchive } from "./support/system.mts";

const prefix = unpackArchive();
const read = (file: string) => fs.readFileSync(path.join(prefix, file), "utf8");

function simlens(cwd: string, ...args: string[]): string {
  return execFileSync(path.join(prefix, "bin/simlens"), args, {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  });
}

test("its program makes a model and a page of its run", () => {
  const folder = scratch();
  simlens(folder, "new", "sem");
  simlens(folder, "run", "model.sem", "--steps=5", "--html=run.html");
  const page = fs.readFileSync(path.join(folder, "run.html"), "utf8");
  assert.match(page, /"sources":\["model\.sem"/);
  assert(!page.includes(folder), "the page tells where it was made");
});

test("it has a man page, and completions that bash can use", () => {
  assert.match(read("share/man/man1/simlens.1"), /^\.TH simlens 1/im);
  assert.match(read("share/zsh/site-functions/_simlens"), /^#compdef simlens/);
  assert.match(read("share/fish/vendor_completions.d/simlens.fish"), /complete -c simlens/);
  const script = `. share/bash-completion/completions/simlens
    COMP_WORDS=(simlens sw) COMP_CWORD=1; _simlens simlens sw simlens; echo "\${COMPREPLY[@]}"`;
  assert.equal(execFileSync("bash", ["-c", script], { cwd: prefix, encoding: "utf8" }), "sweep\n");
});

test("the extension has the program's version", () => {
  const { version } = JSON.parse(fs.readFileSync("editors/vscode/package.json", "utf8")) as {
    version: string;
  };
  assert.equal(simlens(prefix, "--version"), `simlens ${version}\n`);
});
