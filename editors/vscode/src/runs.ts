/** Runs in the server: starts and stops them, and shows what they send. See docs/language-server.md. */

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import type { Ending, Update } from "../../view/src/format.ts";
import { fileName } from "./models.ts";
import { Panel, type Panels, type Subject } from "./panel.ts";
import { projectOf } from "./project.ts";
import type { ClientUser } from "./server.ts";
import { runDefaults } from "./settings.ts";
import { Status } from "./status.ts";

export interface RunRequest {
  uri: string;
  target?: string;
  seed?: number;
  steps?: number;
  set?: string[];
  /** False for a lens whose answer is text, as that of Verify is. */
  view?: boolean;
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
  readonly #views: Panels;
  readonly #chart: Panel;
  readonly #status = new Status();
  readonly #active = new Map<Id, Run>();
  #latest: Run | undefined;
  #isLineOpen = false;
  /** A run's notifications may come before its id does, so they wait here. */
  #turn = Promise.resolve();

  constructor(context: vscode.ExtensionContext, output: vscode.OutputChannel, views: Panels) {
    this.#output = output;
    this.#views = views;
    this.#chart = new Panel(context, "simlens.chart");
    context.subscriptions.push(this.#status, this.#chart);
  }

  readonly executeCommand: ClientUser["executeCommand"] = async (command, args, next) => {
    if (command !== "simlens.run" && command !== "simlens.stateChart") {
      return (await next(command, args)) as unknown;
    }
    const given = args[0] as RunRequest;
    const main = (await projectOf(vscode.Uri.parse(given.uri)))?.main;
    if (!main) return undefined;
    const request = { ...given, uri: main.uri.toString() };
    if (command === "simlens.run") {
      return this.#start(
        main,
        request,
        async (full) => (await next(command, [full])) as { id: Id },
      );
    }
    const chart = (await next(command, [request])) as { update: Update } | undefined;
    if (chart) this.#chart.update({ model: main.uri, title: "State chart" }, chart.update);
    return chart;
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
    if (!this.#latest || !this.#views.reveal(this.#latest)) this.#output.show(true);
  }

  async #start(
    main: vscode.TextDocument,
    request: RunRequest,
    send: (full: object) => Promise<{ id: Id }>,
  ): Promise<unknown> {
    for (const run of this.#active.values()) {
      if (run.model.toString() !== request.uri || run.target !== request.target) continue;
      run.isReplaced = true;
      run.stop?.();
    }
    const full = { ...runDefaults(main), ...request };
    const started = send(full);
    const registered = this.#turn.then(async () => {
      this.#begin((await started).id, main.uri, request.target);
      if (!full.view) this.#output.show(true);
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
    this.#status.forgetResult();
    this.#publishState();
  }

  #withRun(id: Id, action: (run: Run) => void): void {
    const act = () => {
      const run = this.#active.get(id);
      if (run) action(run);
    };
    this.#turn = this.#turn.then(act).catch(console.error);
  }

  /** An earlier run prints here only if it has no view of its own, as a long verification has not. */
  #print(run: Run, text: string): void {
    if (run !== this.#latest && run.hasView) return;
    this.#output.append(text);
    this.#isLineOpen = !text.endsWith("\n");
  }

  #show(run: Run, update: Update): void {
    run.hasView = true;
    if (!run.isReplaced) this.#views.update(run, update);
  }

  #finish(run: Run, { status, summary }: Finished): void {
    const name = fileName(run.model);
    this.#active.delete(run.id);
    this.#publishState();
    this.#views.end(run, { status, reason: summary, remarks: [] });
    const isLatest = run === this.#latest;
    if (!isLatest && status === "stopped") return;
    this.#output.appendLine(`${this.#isLineOpen ? "\n" : ""}[${name}] ${summary}`);
    this.#isLineOpen = false;
    if (!run.hasView) this.#output.show(true);
    if (isLatest) this.#status.ended(name, status, summary);
  }

  #publishState(): void {
    this.#status.running([...this.#active.values()].map(({ model }) => fileName(model)));
    void vscode.commands.executeCommand("setContext", "simlens.running", this.#active.size > 0);
  }
}
