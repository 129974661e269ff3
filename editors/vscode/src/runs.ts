/** Runs in the server: starts and stops them, and shows what they send. See docs/language-server.md. */

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import type { Command, Ending, LiveSettings, Update } from "../../view/src/format.ts";
import { fileName } from "./models.ts";
import { Panel, type Panels, type Subject } from "./panel.ts";
import { isAmong, type Project, projectOf } from "./project.ts";
import type { ClientUser } from "./server.ts";
import { runDefaults, runsOnSave } from "./settings.ts";
import { Status } from "./status.ts";

export interface RunRequest {
  uri: string;
  target?: string;
  seed?: number;
  steps?: number;
  set?: string[];
  /** False for a lens whose answer is text, as that of Verify is. */
  view?: boolean;
  /** Those of the run that this one follows, after a save. */
  resume?: LiveSettings;
}

const DOES_NOT_RUN = "The model does not run, so this is the run before.";

type Id = number | string;

interface Run extends Subject {
  id: Id;
  request: RunRequest;
  files: vscode.Uri[];
  hasView: boolean;
  /** Whether its process has been told to end. */
  isClosing?: boolean;
  /** The run that stays in the view until this one has something to show. */
  follows: Run | undefined;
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
  /** The runs that are under way, and those that have ended but can be steered to start again. */
  readonly #open = new Map<Id, Run>();
  readonly #active = new Set<Run>();
  #latest: Run | undefined;
  #isLineOpen = false;
  /** A run's notifications may come before its id does, so they wait here. */
  #turn = Promise.resolve();

  constructor(context: vscode.ExtensionContext, output: vscode.OutputChannel, views: Panels) {
    this.#output = output;
    this.#views = views;
    this.#chart = new Panel(context, "simlens.chart");
    const onSave = vscode.workspace.onDidSaveTextDocument(({ uri }) => {
      if (runsOnSave()) this.#runAgain(uri);
    });
    context.subscriptions.push(this.#status, this.#chart, onSave);
  }

  readonly executeCommand: ClientUser["executeCommand"] = async (command, args, next) => {
    if (command !== "simlens.run" && command !== "simlens.stateChart") {
      return (await next(command, args)) as unknown;
    }
    const given = args[0] as RunRequest;
    const project = await projectOf(vscode.Uri.parse(given.uri));
    if (!project) return undefined;
    const { main } = project;
    const request = { ...given, uri: main.uri.toString() };
    if (command === "simlens.run") {
      return this.#start(
        project,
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
    client.onNotification("simlens/runRestarted", ({ id }: { id: Id }) => {
      this.#withRun(id, (run) => {
        this.#begin(run);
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
      for (const run of this.#open.values()) this.#forget(run);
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
    { main, files }: Project,
    request: RunRequest,
    send: (full: object) => Promise<{ id: Id }>,
  ): Promise<unknown> {
    let follows: Run | undefined;
    for (const run of this.#open.values()) {
      if (run.request.uri !== request.uri || run.request.target !== request.target) continue;
      if (request.resume && run.hasView) follows = run;
      else replace(run);
    }
    const full = { ...runDefaults(main), ...request, live: true };
    const started = send(full);
    const registered = this.#turn.then(async () => {
      this.#begin(this.#register((await started).id, main.uri, { request, files, follows }));
      if (!full.view) this.#output.show(true);
    });
    // The caller is given the error.
    this.#turn = registered.catch(() => undefined);
    return started;
  }

  /** Runs each model again that has this file and is shown in a view. */
  #runAgain(saved: vscode.Uri): void {
    for (const run of this.#open.values()) {
      const resume = this.#views.liveOf(run)?.settings;
      if (!resume || !isAmong(saved, run.files)) continue;
      const request = { ...run.request, resume };
      vscode.commands.executeCommand("simlens.run", request).then(undefined, (error: unknown) => {
        this.#views.amend(run, { problem: `${DOES_NOT_RUN}\n${String(error)}` });
      });
    }
  }

  #register(id: Id, model: vscode.Uri, about: Pick<Run, "request" | "files" | "follows">): Run {
    const close = () => {
      if (!this.#open.has(id)) return;
      void vscode.commands.executeCommand("simlens.stop", { id });
      if (this.#active.has(run)) run.isClosing = true;
      else this.#forget(run);
    };
    const steer = (command: Command) => {
      vscode.commands.executeCommand("simlens.steer", { id, command }).then(undefined, () => {
        this.#forget(run);
      });
    };
    // A run that is only stopped can still be looked at, and started again.
    const stop = () => {
      if (this.#views.liveOf(run)) steer({ kind: "stop" });
      else close();
    };
    const run: Run = { id, model, ...about, stop, steer, close, title: "Run", hasView: false };
    this.#open.set(id, run);
    return run;
  }

  #begin(run: Run): void {
    this.#latest = run;
    this.#active.add(run);
    this.#output.clear();
    this.#isLineOpen = false;
    this.#status.forgetResult();
    this.#publishState();
  }

  /** The run's process has gone, so its view has nothing to steer. */
  #forget(run: Run): void {
    this.#open.delete(run.id);
    this.#views.amend(run, { live: undefined });
  }

  #withRun(id: Id, action: (run: Run) => void): void {
    const act = () => {
      const run = this.#open.get(id);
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
    if (run.isReplaced) return;
    const { follows } = run;
    run.follows = undefined;
    if (follows) follows.isReplaced = true;
    this.#views.update(run, update);
    follows?.close?.();
  }

  #finish(run: Run, { status, summary }: Finished): void {
    const name = fileName(run.model);
    this.#active.delete(run);
    this.#publishState();
    this.#views.end(run, { status, reason: summary, remarks: [] });
    if (run.isClosing || !this.#views.liveOf(run)) this.#forget(run);
    if (run.follows && status === "failed") {
      this.#views.amend(run.follows, { problem: `${DOES_NOT_RUN}\n${summary}` });
    }
    const isLatest = run === this.#latest;
    if (!isLatest && status === "stopped") return;
    this.#output.appendLine(`${this.#isLineOpen ? "\n" : ""}[${name}] ${summary}`);
    this.#isLineOpen = false;
    if (!run.hasView && !run.follows) this.#output.show(true);
    if (isLatest) this.#status.ended(name, status, summary);
  }

  #publishState(): void {
    this.#status.running([...this.#active.values()].map(({ model }) => fileName(model)));
    void vscode.commands.executeCommand("setContext", "simlens.running", this.#active.size > 0);
  }
}

function replace(run: Run): void {
  run.isReplaced = true;
  run.close?.();
}
