/** The latest run, in the status bar. The server reports its progress there too. */

import * as vscode from "vscode";

import type { Ending } from "../../view/src/format.ts";

const ICONS = { finished: "check", failed: "error", stopped: "circle-slash" };

export class Status implements vscode.Disposable {
  readonly #item = vscode.window.createStatusBarItem("simlens.run", vscode.StatusBarAlignment.Left);

  constructor() {
    this.#item.name = "simlens run";
  }

  running(): void {
    this.#show("$(debug-stop) Stop", "Stop the run", "simlens.stopRuns");
  }

  ended(name: string, status: Ending["status"], summary: string): void {
    this.#show(`$(${ICONS[status]}) ${name}: ${status}`, summary, "simlens.showView");
  }

  dispose(): void {
    this.#item.dispose();
  }

  #show(text: string, tooltip: string, command: string): void {
    Object.assign(this.#item, { text, tooltip, command });
    this.#item.show();
  }
}
