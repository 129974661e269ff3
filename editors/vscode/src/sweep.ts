/** Runs `simlens sweep` on a model, and shows the report. */

import { type ChildProcess, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";
import { createInterface } from "node:readline";

import * as vscode from "vscode";

import type { Request } from "../../view/src/format.ts";
import { fileName } from "./models.ts";
import { type Project, save } from "./project.ts";
import type { SweepRequest } from "./prompts.ts";
import { saveFromPage } from "./saving.ts";
import type { Server } from "./server.ts";
import { runDefaults } from "./settings.ts";

/** A line that `--progress` prints. */
const PROGRESS = /^(\d+) of (\d+) runs done$/;

interface Exit {
  status: number | null;
  /** The first error that it printed. */
  error: string | undefined;
}

export class Sweeps implements vscode.Disposable {
  readonly #server: Server;
  readonly #output: vscode.OutputChannel;
  readonly #children = new Set<ChildProcess>();

  constructor(server: Server, output: vscode.OutputChannel) {
    this.#server = server;
    this.#output = output;
  }

  async run(project: Project, request: SweepRequest): Promise<void> {
    // The user may have gone on editing while the questions were open.
    if (!(await save(project.files))) return;
    const { main } = project;
    const flags = flagsFor(main, request);
    const folder = await folderFor(project, flags);
    const [name, report] = [fileName(main.uri), path.join(folder, "report.html")];
    const args = ["sweep", main.fileName, `--language=${main.languageId}`, ...flags];
    const before = await writtenAt(report);
    const exit = await vscode.window.withProgress(
      {
        location: vscode.ProgressLocation.Notification,
        title: `Sweeping ${name}`,
        cancellable: true,
      },
      (bar, token) => this.#spawn([...args, `--out=${folder}`, "--progress"], bar, token),
    );
    if (!exit) return;
    // Some runs may have failed while the others still make a report. One from before is not shown.
    const hasReport = exit.status === 0 || (await writtenAt(report)) !== before;
    if (exit.status !== 0) {
      this.#output.show(true);
      const outcome = hasReport ? "is incomplete" : "failed";
      const reason = exit.error ?? "see the output";
      void vscode.window.showErrorMessage(`The sweep of ${name} ${outcome}: ${reason}`);
    }
    if (hasReport) showReport(main.uri, await fs.readFile(report, "utf8"));
  }

  /** An interrupted sweep goes on when it is started again. */
  dispose(): void {
    for (const child of this.#children) child.kill();
  }

  /** Gives undefined if the user cancels it. */
  async #spawn(
    args: string[],
    bar: vscode.Progress<{ message: string; increment: number }>,
    token: vscode.CancellationToken,
  ): Promise<Exit | undefined> {
    const child = spawn(await this.#server.program(), args, { cwd: this.#server.folder });
    this.#children.add(child);
    token.onCancellationRequested(() => child.kill());
    this.#output.clear();
    this.#output.appendLine(`simlens ${args.join(" ")}`);
    let error: string | undefined;
    let shownPercent = 0;
    const read = (line: string) => {
      const [, done, total] = PROGRESS.exec(line) ?? [];
      if (done === undefined) {
        error ??= /^error(?:\[[^\]]*\])?: (.*)/.exec(line)?.[1];
        this.#output.appendLine(line);
        return;
      }
      const percent = (100 * Number(done)) / Number(total);
      bar.report({ message: line, increment: percent - shownPercent });
      shownPercent = percent;
    };
    for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", read);
    child.on("error", ({ message }) => {
      read(`error: ${message}`);
    });
    const status = await new Promise<number | null>((resolve) => child.on("close", resolve));
    this.#children.delete(child);
    return token.isCancellationRequested ? undefined : { status, error };
  }
}

/** A sweep takes the same settings as a run. */
function flagsFor(main: vscode.TextDocument, { vary, seeds }: SweepRequest): string[] {
  const { steps } = runDefaults(main);
  const settings = vscode.workspace.getConfiguration("simlens");
  const memory = settings.get<number>("maxMemory");
  const isUsualMemory = memory === settings.inspect("maxMemory")?.defaultValue;
  return [
    ...vary.map((values) => `--vary=${values}`),
    `--seeds=${seeds}`,
    ...(steps === undefined ? [] : [`--steps=${steps}`]),
    ...(isUsualMemory ? [] : [`--max-memory=${String(memory)}`]),
  ];
}

/** Each experiment has a folder of its own beside the model, and the same one finds it again. */
async function folderFor({ main, files }: Project, flags: string[]): Promise<string> {
  const hash = createHash("sha256");
  for (const { fsPath } of files) {
    // The sweep reports a file that cannot be read.
    hash.update(await fs.readFile(fsPath).catch(() => "")).update("\0");
  }
  const { dir, name } = path.parse(main.fileName);
  return path.join(dir, `${name}-sweep-${hash.update(flags.join("\0")).digest("hex").slice(0, 8)}`);
}

async function writtenAt(file: string): Promise<number | undefined> {
  return (await fs.stat(file).catch(() => undefined))?.mtimeMs;
}

function showReport(model: vscode.Uri, html: string): void {
  const { webview } = vscode.window.createWebviewPanel(
    "simlens.report",
    `Sweep: ${fileName(model)}`,
    vscode.ViewColumn.Beside,
    { enableScripts: true, localResourceRoots: [] },
  );
  webview.onDidReceiveMessage((request: Request) => {
    if (request.kind === "save") void saveFromPage(model, request.name, request.base64);
  });
  webview.html = html;
}
