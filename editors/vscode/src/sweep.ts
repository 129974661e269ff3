/** Runs `simlens sweep` on a model, and shows the report. */

import { type ChildProcess, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";

import * as vscode from "vscode";

import { fileName } from "./models.ts";
import type { SweepRequest } from "./prompts.ts";
import type { Server } from "./server.ts";
import { runDefaults } from "./settings.ts";

export class Sweeps implements vscode.Disposable {
  readonly #server: Server;
  readonly #output: vscode.OutputChannel;
  readonly #children = new Set<ChildProcess>();

  constructor(server: Server, output: vscode.OutputChannel) {
    this.#server = server;
    this.#output = output;
  }

  async run(model: vscode.TextDocument, { vary, seeds }: SweepRequest): Promise<void> {
    const { steps } = runDefaults(model);
    const flags = [
      ...vary.map((values) => `--vary=${values}`),
      `--seeds=${seeds}`,
      ...(steps === undefined ? [] : [`--steps=${steps}`]),
    ];
    const folder = folderFor(model, flags);
    const args = ["sweep", model.fileName, `--language=${model.languageId}`, ...flags];
    const name = fileName(model.uri);
    const status = await vscode.window.withProgress(
      {
        location: vscode.ProgressLocation.Notification,
        title: `Sweeping ${name}`,
        cancellable: true,
      },
      (_, token) => this.#spawn([...args, `--out=${folder}`], token),
    );
    if (status === "cancelled") return;
    if (status !== 0) this.#output.show(true);
    // Some runs may have failed while the others still make a report.
    const report = await fs
      .readFile(path.join(folder, "report.html"), "utf8")
      .catch(() => undefined);
    if (report === undefined) return;
    const beside = vscode.ViewColumn.Beside;
    const panel = vscode.window.createWebviewPanel("simlens.report", `Sweep: ${name}`, beside);
    panel.webview.html = report;
  }

  /** An interrupted sweep goes on when it is started again. */
  dispose(): void {
    for (const child of this.#children) child.kill();
  }

  async #spawn(
    args: string[],
    token: vscode.CancellationToken,
  ): Promise<number | null | "cancelled"> {
    const child = spawn(await this.#server.program(), args, { cwd: this.#server.folder });
    this.#children.add(child);
    token.onCancellationRequested(() => child.kill());
    this.#output.clear();
    this.#output.appendLine(`simlens ${args.join(" ")}`);
    const print = (text: string) => {
      this.#output.append(text);
    };
    child.stdout.setEncoding("utf8").on("data", print);
    child.stderr.setEncoding("utf8").on("data", print);
    child.on("error", (error) => {
      print(`${error.message}\n`);
    });
    const status = await new Promise<number | null>((resolve) => child.on("close", resolve));
    this.#children.delete(child);
    return token.isCancellationRequested ? "cancelled" : status;
  }
}

/** Each experiment has a folder of its own beside the model, and the same one finds it again. */
function folderFor(model: vscode.TextDocument, flags: string[]): string {
  const { dir, name } = path.parse(model.fileName);
  const hash = createHash("sha256").update([model.getText(), ...flags].join("\0"));
  return path.join(dir, `${name}-sweep-${hash.digest("hex").slice(0, 8)}`);
}
