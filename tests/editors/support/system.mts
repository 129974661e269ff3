/** Programs, folders and waiting. `cargo xtask test` installs the programs and says where they are. */

import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Long, for a busy machine: nothing waits this long unless it fails. */
export const PATIENCE_MS = Number(process.env.SIMLENS_PATIENCE_MS ?? 90_000);

export function given(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run \`cargo xtask test --only editors\``);
  return value;
}

const folders: string[] = [];
process.on("exit", () => {
  for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** A folder outside the checkout, with a space and an accent in its name, for this process. */
export function scratch(files: Record<string, string> = {}): string {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "simlens é ")));
  folders.push(folder);
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

/** Unpacks the archive as the manual says, and gives the prefix. */
export function unpackArchive(): string {
  const prefix = scratch();
  execFileSync("tar", ["-xzf", given("SIMLENS_ARCHIVE"), "-C", prefix, "--strip-components=1"]);
  return prefix;
}

export function simlens(folder: string, ...args: string[]) {
  const options = { cwd: folder, encoding: "utf8", maxBuffer: Infinity } as const;
  return spawnSync(given("SIMLENS_BIN"), args, options);
}

/** Tries until `attempt` no longer throws. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

/** The live simlens processes whose environment holds `mark`, as a test's own do. */
export function serversMarked(mark: string): { id: number; args: string[] }[] {
  return fs.readdirSync("/proc").flatMap((entry) => {
    try {
      const read = (file: string) => fs.readFileSync(`/proc/${entry}/${file}`, "utf8");
      const program = fs.readlinkSync(`/proc/${entry}/exe`);
      const [, ...args] = read("cmdline").split("\0").filter(Boolean);
      const isOurs = path.basename(program) === "simlens" && read("environ").includes(mark);
      return isOurs ? [{ id: Number(entry), args }] : [];
    } catch {
      // It is no process, or has just ended.
      return [];
    }
  });
}
