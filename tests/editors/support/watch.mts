/** A `simlens watch` of a test's own. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";

import { given, scratch } from "./system.mts";

/** Watches `tank.sem` in a new folder, until the test ends. */
export async function watch(context: TestContext, text: string, ...flags: string[]) {
  const folder = scratch({ "tank.sem": text });
  const child = spawn(given("SIMLENS_BIN"), ["watch", "tank.sem", ...flags], { cwd: folder });
  const exited = once(child, "exit");
  child.stderr.resume();
  context.after(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  const [line] = (await once(createInterface(child.stdout), "line")) as [string];
  const read = (name: string) => fs.readFileSync(path.join(folder, name), "utf8");
  const save = (newText: string) => {
    fs.writeFileSync(path.join(folder, "tank.sem"), newText);
  };
  return { address: new URL(line), child, exited, folder, read, save };
}
