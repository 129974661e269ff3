/** The tabs that show the run view. */

import * as fs from "node:fs";

import * as vscode from "vscode";

import type { Command, Edit, Ending, Live, Place, Request, Update } from "../../view/src/format.ts";
import { merge, nothingNew } from "../../view/src/merge.ts";
import { fileName } from "./models.ts";
import { saveFromPage } from "./saving.ts";
import { runsOnSave, setRunsOnSave } from "./settings.ts";

/** What a panel shows. */
export interface Subject {
  model: vscode.Uri;
  title: string;
  stop?: () => void;
  steer?: (command: Command) => void;
  /** Ends the run for good. It is called when its tab is closed, or shows something else. */
  close?: () => void;
  /** Set once a newer run of the same thing has started, and may take over the tab. */
  isReplaced?: boolean;
}

/** A run keeps its tab while it is under way, so that it can still be watched and stopped. */
export class Panels {
  readonly #context: vscode.ExtensionContext;
  #panels: Panel[] = [];

  constructor(context: vscode.ExtensionContext) {
    this.#context = context;
    const onSetting = vscode.workspace.onDidChangeConfiguration((event) => {
      if (!event.affectsConfiguration("simlens.run.onSave")) return;
      for (const panel of this.#panels) panel.amend({});
    });
    context.subscriptions.push(onSetting, {
      dispose: () => {
        for (const panel of this.#panels) panel.dispose();
      },
    });
  }

  update(subject: Subject, update: Update): void {
    (this.#showing(subject) ?? (update.model && this.#takeFree(subject)))?.update(subject, update);
  }

  /** How a run has been steered, if it has a tab and can be. */
  liveOf(subject: Subject): Live | undefined {
    return this.#showing(subject)?.live;
  }

  /** Changes what the subject's tab says of its run. */
  amend(subject: Subject, news: Partial<Update>): void {
    this.#showing(subject)?.amend(news);
  }

  end(subject: Subject, ending: Ending): void {
    this.#showing(subject)?.end(subject, ending);
  }

  /** Brings the subject's tab to the front, and tells whether it still has one. */
  reveal(subject: Subject): boolean {
    return this.#showing(subject)?.reveal(subject) ?? false;
  }

  #showing(subject: Subject): Panel | undefined {
    return this.#panels.find((panel) => panel.shows(subject));
  }

  #takeFree(subject: Subject): Panel {
    this.#panels = this.#panels.filter((panel) => panel.isOpen);
    const idle = this.#panels.filter((panel) => !panel.isBusy);
    const free = idle.findLast((panel) => panel.isAbout(subject.model)) ?? idle.at(-1);
    if (free) return free;
    const panel = new Panel(this.#context, "simlens.view");
    this.#panels.push(panel);
    return panel;
  }
}

/**
 * The page gets an update only when it has drawn the one before. Meanwhile they are merged, so no
 * run, however fast, can make a queue grow.
 */
export class Panel {
  readonly #context: vscode.ExtensionContext;
  readonly #type: string;
  #tab: vscode.WebviewPanel | undefined;
  #subject: Subject | undefined;
  /** For a page that is opened again. */
  #whole: Update | undefined;
  #unsent: Update | undefined;
  #isPageIdle = false;
  /** Why the text that was last saved does not run. */
  #problem: string | undefined;

  constructor(context: vscode.ExtensionContext, type: string) {
    this.#context = context;
    this.#type = type;
  }

  get isOpen(): boolean {
    return this.#tab !== undefined;
  }

  /** Whether it shows a run that is still under way. */
  get isBusy(): boolean {
    return !this.#whole?.ending && !this.#subject?.isReplaced;
  }

  get live(): Live | undefined {
    return this.#whole?.live;
  }

  isAbout(model: vscode.Uri): boolean {
    return this.#subject?.model.toString() === model.toString();
  }

  shows(subject: Subject): boolean {
    return subject === this.#subject;
  }

  dispose(): void {
    this.#tab?.dispose();
  }

  /** A subject's first update opens the tab. */
  update(subject: Subject, update: Update): void {
    const before = this.#subject;
    if (update.model) this.#subject = subject;
    if (subject !== this.#subject) return;
    this.#whole = merge(this.#whole, update);
    this.#unsent = merge(this.#unsent, update);
    if (subject !== before) {
      before?.close?.();
      this.#problem = undefined;
    }
    if (update.model && !update.live?.isSteered) this.reveal(subject);
    this.#send();
  }

  amend({ problem, ...news }: Partial<Update>): void {
    this.#problem = problem ?? this.#problem;
    if (this.#subject && this.#whole)
      this.update(this.#subject, { ...nothingNew(this.#whole), ...news });
  }

  /** For a run that may have ended without saying so, and then can no longer be steered. */
  end(subject: Subject, ending: Ending): void {
    if (subject === this.#subject && !this.#whole?.ending)
      this.amend({ ending, cursor: null, live: undefined });
  }

  /** Brings the tab to the front, and tells whether it still has `subject`. */
  reveal(subject: Subject): boolean {
    if (subject !== this.#subject) return false;
    const tab = (this.#tab ??= this.#create());
    tab.title = `${subject.title}: ${fileName(subject.model)}`;
    const coversModel = tab.viewColumn !== undefined && tab.viewColumn === columnOf(subject.model);
    tab.reveal(coversModel ? vscode.ViewColumn.Beside : undefined, true);
    return true;
  }

  #send(): void {
    if (!this.#isPageIdle || !this.#unsent) return;
    const problem = this.#problem ?? this.#unsent.problem;
    void this.#tab?.webview.postMessage({ ...this.#unsent, problem, runsOnSave: runsOnSave() });
    this.#unsent = undefined;
    this.#isPageIdle = false;
  }

  #create(): vscode.WebviewPanel {
    const tab = vscode.window.createWebviewPanel(
      this.#type,
      "simlens",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        retainContextWhenHidden: true,
        enableFindWidget: true,
        localResourceRoots: [],
      },
    );
    tab.iconPath = vscode.Uri.joinPath(this.#context.extensionUri, "icon.png");
    tab.webview.html = fs.readFileSync(this.#context.asAbsolutePath("dist/page.html"), "utf8");
    tab.webview.onDidReceiveMessage((request: Request) => {
      this.#answer(request);
    });
    tab.onDidDispose(() => {
      this.#tab = undefined;
      this.#isPageIdle = false;
      if (this.#subject?.close) this.#subject.close();
      else if (this.isBusy) this.#subject?.stop?.();
    });
    return tab;
  }

  #answer(request: Request): void {
    if (request.kind === "stop") {
      this.#subject?.stop?.();
    } else if (request.kind === "reveal") {
      if (this.#subject) void showSource(this.#subject.model, request.path, request.place);
    } else if (request.kind === "steer") {
      this.#subject?.steer?.(request.command);
    } else if (request.kind === "write") {
      if (this.#subject) void writeValues(this.#subject.model, this.live?.edits ?? []);
    } else if (request.kind === "runOnSave") {
      void setRunsOnSave(request.isOn);
    } else if (request.kind === "save") {
      if (this.#subject) void saveFromPage(this.#subject.model, request.name, request.base64);
    } else {
      if (request.kind === "everything") this.#unsent = this.#whole;
      this.#isPageIdle = true;
      this.#send();
    }
  }
}

function columnOf(uri: vscode.Uri): vscode.ViewColumn | undefined {
  const shows = ({ document }: vscode.TextEditor) => document.uri.toString() === uri.toString();
  return vscode.window.visibleTextEditors.find(shows)?.viewColumn;
}

/** `path` leads from the folder of the main file. */
function sourceOf(model: vscode.Uri, path: string, place: Place): vscode.Uri {
  if (place.source === 0) return model;
  const isAbsolute = /^(\/|[A-Za-z]:)/.test(path);
  return isAbsolute ? vscode.Uri.file(path) : vscode.Uri.joinPath(model, "..", path);
}

/** Makes one edit that can be undone, and none if a value no longer stands where it did. */
async function writeValues(model: vscode.Uri, edits: Edit[]): Promise<void> {
  const all = new vscode.WorkspaceEdit();
  for (const { name, path, place, old, text } of edits) {
    const document = await vscode.workspace.openTextDocument(sourceOf(model, path, place));
    const start = new vscode.Position(place.line, place.column);
    const range = new vscode.Range(
      start,
      document.positionAt(document.offsetAt(start) + old.length),
    );
    const word = document.getWordRangeAtPosition(range.end, /[\w.]+/);
    if (document.getText(range) !== old || word?.end.isAfter(range.end)) {
      const reason = `The text of \`${name}\` has changed since this run began. Run the model again first.`;
      void vscode.window.showErrorMessage(reason);
      return;
    }
    all.replace(document.uri, range, text);
  }
  await vscode.workspace.applyEdit(all);
}

async function showSource(model: vscode.Uri, path: string, place: Place): Promise<void> {
  const uri = sourceOf(model, path, place);
  const position = new vscode.Position(place.line, place.column);
  await vscode.window.showTextDocument(uri, {
    viewColumn: columnOf(uri) ?? columnOf(model) ?? vscode.ViewColumn.One,
    selection: new vscode.Range(position, position),
  });
}
