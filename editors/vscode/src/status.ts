/** Runs in the status bar. The server reports their progress there too. */

import * as vscode from "vscode";

import type { Ending } from "../../view/src/format.ts";

const ICONS = { finished: "check", failed: "error", stopped: "circle-slash" };

export class Status implements vscode.Disposable {
  /** Stays for as long as any run is under way, whatever becomes of later ones. */
  readonly #stop = item("simlens.stop", "simlens stop", "simlens.stopRuns");
  readonly #result = item("simlens.run", "simlens run", "simlens.showView");

  /** Takes the file names of the runs that are under way. */
  running(names: string[]): void {
    this.#stop.text = `$(debug-stop) Stop${names.length > 1 ? ` ${names.length} runs` : ""}`;
    this.#stop.tooltip = `Stop ${names.join(", ")}`;
    if (names.length > 0) this.#stop.show();
    else this.#stop.hide();
  }

  forgetResult(): void {
    this.#result.hide();
  }

  ended(name: string, status: Ending["status"], summary: string): void {
    this.#result.text = `$(${ICONS[status]}) ${name}: ${status}`;
    this.#result.tooltip = summary;
    this.#result.show();
  }

  dispose(): void {
    this.#stop.dispose();
    this.#result.dispose();
  }
}

function item(id: string, name: string, command: string): vscode.StatusBarItem {
  const made = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Left);
  return Object.assign(made, { name, command });
}
