/** The latest run, in the status bar. */

import * as vscode from "vscode";

import type { Ending } from "../../view/src/format.ts";

const ICONS = { finished: "check", failed: "error", stopped: "debug-stop" };

export interface Progress {
  name: string;
  steps: number;
  unit: string;
}

export class Status implements vscode.Disposable {
  readonly #item = vscode.window.createStatusBarItem("simlens.run", vscode.StatusBarAlignment.Left);

  constructor() {
    this.#item.name = "simlens run";
  }

  running({ name, steps, unit }: Progress): void {
    const position = steps > 0 ? `${unit} ${steps.toLocaleString("en")}` : "running";
    this.#show(`$(loading~spin) ${name}: ${position}`, "Click to stop", "simlens.stopRuns");
  }

  ended({ name, steps, unit }: Progress, status: Ending["status"], summary: string): void {
    const length =
      steps > 0 ? ` after ${steps.toLocaleString("en")} ${unit}${steps > 1 ? "s" : ""}` : "";
    this.#show(`$(${ICONS[status]}) ${name}: ${status}${length}`, summary, "simlens.showView");
  }

  dispose(): void {
    this.#item.dispose();
  }

  #show(text: string, tooltip: string, command: string): void {
    Object.assign(this.#item, { text, tooltip, command });
    this.#item.show();
  }
}
