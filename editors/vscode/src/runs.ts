/** Runs in the server: starts and stops them, and shows what they send. See docs/language-server.md. */

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import type { Ending, Update } from "../../view/src/format.ts";
import { fileName } from "./models.ts";
import { Panel, type Subject } from "./panel.ts";
import type { ClientUser } from "./server.ts";
import { runDefaults } from "./settings.ts";
import { Status } from "./status.ts";

export interface RunRequest {
  uri: string;
  target?: string;
  seed?: number;
  steps?: number;
  set?: string[];
}

type Id = number | string;

interface Run extends Subject {
  id: Id;
  target: string | undefined;
  hasView: boolean;
}

interface Finished {
  id: Id;
  status: Ending["status"];
  summary: string;
}

export class Runs implements ClientUser {
  readonly #output: vscode.OutputChannel;
  readonly #view: Panel;
  readonly #chart: Panel;
  readonly #status = new Status();
  readonly #active = new Map<Id, Run>();
  #latest: Run | undefined;
  #isLineOpen = false;
  /** A run's notifications may come before its id does, so they wait here. */
  #turn = Promise.resolve();

  constructor(context: vscode.ExtensionContext, output: vscode.OutputChannel, view: Panel) {
    this.#output = output;
    this.#view = view;
    this.#chart = new Panel(context, "simlens.chart");
    context.subscriptions.push(this.#status);
  }

  readonly executeCommand: ClientUser["executeCommand"] = async (command, args, next) => {
    const request = args[0] as RunRequest;
    if (command === "simlens.run") {
      return this.#start(request, async (full) => (await next(command, [full])) as { id: Id });
    }
    const result: unknown = await next(command, args);
    if (command === "simlens.stateChart" && result) {
      const subject = { model: vscode.Uri.parse(request.uri), title: "State chart" };
      this.#chart.update(subject, (result as { update: Update }).update);
    }
    return result;
  };

  attach(client: lsp.LanguageClient): void {
    client.onNotification("simlens/runOutput", ({ id, text }: { id: Id; text: string }) => {
      this.#withRun(id, (run) => {
        this.#print(run, text);
      });
    });
    client.onNotification("simlens/runView", ({ id, update }: { id: Id; update: Update }) => {
      this.#withRun(id, (run) => {
        this.#show(run, update);
      });
    });
    client.onNotification("simlens/runFinished", (finished: Finished) => {
      this.#withRun(finished.id, (run) => {
        this.#finish(run, finished);
      });
    });
    client.onDidChangeState(({ newState }) => {
      if (newState !== lsp.State.Stopped) return;
      for (const run of this.#active.values()) {
        const summary = "the server stopped";
        this.#finish(run, { id: run.id, status: "stopped", summary });
      }
    });
  }

  stopAll(): void {
    for (const run of this.#active.values()) run.stop?.();
  }

  /** Shows the latest run again: its view if it has one, or else its output. */
  showLatest(): void {
    if (!this.#latest || !this.#view.reveal(this.#latest)) this.#output.show(true);
  }

  async #start(request: RunRequest, send: (full: object) => Promise<{ id: Id }>): Promise<unknown> {
    const model = vscode.Uri.parse(request.uri);
    const defaults = runDefaults(await vscode.workspace.openTextDocument(model));
    for (const run of this.#active.values()) {
      if (run.model.toString() === model.toString() && run.target === request.target) run.stop?.();
    }
    const started = send({ ...defaults, ...request });
    const registered = this.#turn.then(async () => {
      this.#begin((await started).id, model, request.target);
      if (!defaults.view) this.#output.show(true);
    });
    // The caller is given the error.
    this.#turn = registered.catch(() => undefined);
    return started;
  }

  #begin(id: Id, model: vscode.Uri, target: string | undefined): void {
    const stop = () => void vscode.commands.executeCommand("simlens.stop", { id });

    const run = { id, model, target, stop, title: "Run", hasView: false };
    this.#latest = run;
    this.#active.set(id, run);
    this.#output.clear();
    this.#isLineOpen = false;
    this.#status.running();
    this.#publishState();
  }

  #withRun(id: Id, action: (run: Run) => void): void {
    const act = () => {
      const run = this.#active.get(id);
      if (run) action(run);
    };
    this.#turn = this.#turn.then(act).catch(console.error);
  }

  /** Of earlier runs only those without a view are heard: a verification that took long, say. */
  #print(run: Run, text: string): void {
    if (run !== this.#latest && run.hasView) return;
    this.#output.append(text);
    this.#isLineOpen = !text.endsWith("\n");
  }

  #show(run: Run, update: Update): void {
    run.hasView = true;
    if (run === this.#latest) this.#view.update(run, update);
  }

  #finish(run: Run, { status, summary }: Finished): void {
    const name = fileName(run.model);
    this.#active.delete(run.id);
    this.#publishState();
    const isLatest = run === this.#latest;
    if (!isLatest && status === "stopped") return;
    this.#output.appendLine(`${this.#isLineOpen ? "\n" : ""}[${name}] ${summary}`);
    this.#isLineOpen = false;
    if (!run.hasView) this.#output.show(true);
    if (!isLatest) return;
    this.#view.end(run, { status, reason: summary, remarks: [] });
    this.#status.ended(name, status, summary);
  }

  #publishState(): void {
    void vscode.commands.executeCommand("setContext", "simlens.running", this.#active.size > 0);
  }
}
