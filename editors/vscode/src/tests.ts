/** The tests that models state about themselves, in the Test Explorer. */

import { availableParallelism } from "node:os";

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

import { fileName } from "./models.ts";
import type { Server } from "./server.ts";
import { isModel } from "./settings.ts";

/** Long enough for the server to have heard of a file that has changed on disk. */
const PAUSE_MS = 600;

/** An entry in the answer to `simlens.tests`. */
interface Listed {
  uri: string;
  range: lsp.Range;
  name: string;
  target: string;
}

/** The tree has an item for each file, and under it one for each test, whose ID is its target. */
export class Tests implements vscode.Disposable {
  readonly #server: Server;
  readonly #controller = vscode.tests.createTestController("simlens", "simlens");
  readonly #profile: vscode.TestRunProfile;
  readonly #registrations: vscode.Disposable;
  #timer: NodeJS.Timeout | undefined;

  constructor(server: Server) {
    this.#server = server;
    this.#controller.refreshHandler = () => this.#refresh();
    this.#profile = this.#controller.createRunProfile(
      "Run",
      vscode.TestRunProfileKind.Run,
      (request) => this.#run(request),
      true,
    );
    const refreshSoon = () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => void this.#refresh().catch(console.error), PAUSE_MS);
    };
    const ifModel = (document: vscode.TextDocument) => {
      if (isModel(document)) refreshSoon();
    };
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.{sem,seal}");
    this.#registrations = vscode.Disposable.from(
      this.#controller,
      watcher,
      server.onDidStart(refreshSoon),
      watcher.onDidCreate(refreshSoon),
      watcher.onDidChange(refreshSoon),
      watcher.onDidDelete(refreshSoon),
      vscode.workspace.onDidRenameFiles(refreshSoon),
      vscode.workspace.onDidDeleteFiles(refreshSoon),
      vscode.workspace.onDidOpenTextDocument(ifModel),
      vscode.workspace.onDidCloseTextDocument(ifModel),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        ifModel(document);
      }),
    );
  }

  /** The command of the Run test lens. */
  async runOne(target: string): Promise<void> {
    await this.#refresh();
    const test = testsIn(this.#files()).find(({ id }) => id === target);
    if (test) await this.#run(new vscode.TestRunRequest([test], undefined, this.#profile));
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#registrations.dispose();
  }

  #files(): vscode.TestItem[] {
    return [...this.#controller.items].map(([, file]) => file);
  }

  /** Items that remain are kept, since a run that is under way reports to them. */
  async #refresh(): Promise<void> {
    const answer = await this.#server.execute<{ tests: Listed[] }>("simlens.tests", {});
    if (!answer) return;
    const files = new Map<string, { item: vscode.TestItem; tests: vscode.TestItem[] }>();
    for (const { uri, range, name, target } of answer.tests) {
      const file = files.get(uri) ?? { item: this.#fileItem(uri), tests: [] };
      files.set(uri, file);
      const test =
        file.item.children.get(target) ??
        this.#controller.createTestItem(target, name, file.item.uri);
      const { start, end } = range;
      test.range = new vscode.Range(start.line, start.character, end.line, end.character);
      file.tests.push(test);
    }
    for (const { item, tests } of files.values()) item.children.replace(tests);
    this.#controller.items.replace([...files.values()].map(({ item }) => item));
  }

  #fileItem(id: string): vscode.TestItem {
    const uri = vscode.Uri.parse(id);
    const label = vscode.workspace.asRelativePath(uri);
    return this.#controller.items.get(id) ?? this.#controller.createTestItem(id, label, uri);
  }

  async #run(request: vscode.TestRunRequest): Promise<void> {
    const excluded = new Set(testsIn(request.exclude ?? []));
    const queue = testsIn(request.include ?? this.#files()).filter((test) => !excluded.has(test));
    const run = this.#controller.createTestRun(request);
    for (const test of queue) run.enqueued(test);
    const work = async () => {
      for (let test = queue.shift(); test; test = queue.shift()) await this.#runTest(run, test);
    };
    try {
      await this.#server.ensureRunning();
      await Promise.all(Array.from({ length: availableParallelism() }, work));
    } finally {
      run.end();
    }
  }

  async #runTest(run: vscode.TestRun, test: vscode.TestItem): Promise<void> {
    const messageOf = (text: string) => {
      const message = new vscode.TestMessage(text);
      if (test.uri && test.range)
        message.location = new vscode.Location(test.uri, test.range.start);
      return message;
    };
    const start = Date.now();
    try {
      if (run.token.isCancellationRequested) throw new vscode.CancellationError();
      run.started(test);
      const failures = await this.#failuresOf(test, run.token);
      for (const failure of failures) run.appendOutput(`${failure}\n`.replaceAll("\n", "\r\n"));
      if (failures.length === 0) run.passed(test, Date.now() - start);
      else run.failed(test, failures.map(messageOf), Date.now() - start);
    } catch (error) {
      if (run.token.isCancellationRequested) run.skipped(test);
      else run.errored(test, messageOf((error as Error).message));
    }
  }

  /** As with `simlens test`, a test in an included file must hold in each model that includes it. */
  async #failuresOf(test: vscode.TestItem, token: vscode.CancellationToken): Promise<string[]> {
    const execute = async <T>(command: string, argument: object): Promise<T> => {
      const answer = await this.#server.execute<T>(command, argument, token);
      if (!answer) throw new Error("The simlens server is not running.");
      return answer;
    };
    const file = { uri: test.uri?.toString() };
    const { models } = await execute<{ models: { uri: string }[] }>("simlens.models", file);
    const failures = [];
    for (const { uri } of models) {
      const { passed, summary } = await execute<{ passed: boolean; summary: string }>(
        "simlens.test",
        { uri, target: test.id },
      );
      const model = models.length > 1 ? `In ${fileName(vscode.Uri.parse(uri))}, ` : "";
      if (!passed) failures.push(model + summary);
    }
    return failures;
  }
}

/** The tests among some items, with those of each file in place of the file. */
function testsIn(items: readonly vscode.TestItem[]): vscode.TestItem[] {
  return items.flatMap((item) =>
    item.parent ? [item] : [...item.children].map(([, test]) => test),
  );
}
