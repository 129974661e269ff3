/** The tabs that show the run view. */

import * as fs from "node:fs";

import * as vscode from "vscode";

import type { Ending, Place, Request, Update } from "../../view/src/format.ts";
import { merge } from "../../view/src/merge.ts";
import { fileName } from "./models.ts";
import { saveFromPage } from "./saving.ts";

/** What a panel shows. */
export interface Subject {
  model: vscode.Uri;
  title: string;
  /** Stops the run. Closing its tab does that too. */
  stop?: () => void;
  /** Set once a newer run of the same thing has started, and may take over the tab. */
  isReplaced?: boolean;
}

/** A run keeps its tab while it is under way, so that it can still be watched and stopped. */
export class Panels {
  readonly #context: vscode.ExtensionContext;
  #panels: Panel[] = [];

  constructor(context: vscode.ExtensionContext) {
    this.#context = context;
    context.subscriptions.push({
      dispose: () => {
        for (const panel of this.#panels) panel.dispose();
      },
    });
  }

  update(subject: Subject, update: Update): void {
    (this.#showing(subject) ?? (update.model && this.#takeFree()))?.update(subject, update);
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

  #takeFree(): Panel {
    this.#panels = this.#panels.filter((panel) => panel.isOpen);
    const free = this.#panels.findLast((panel) => !panel.isBusy);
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

  shows(subject: Subject): boolean {
    return subject === this.#subject;
  }

  dispose(): void {
    this.#tab?.dispose();
  }

  /** A subject's first update opens the tab. */
  update(subject: Subject, update: Update): void {
    if (update.model) this.#subject = subject;
    if (subject !== this.#subject) return;
    this.#whole = merge(this.#whole, update);
    this.#unsent = merge(this.#unsent, update);
    if (update.model) this.reveal(subject);
    this.#send();
  }

  /** For a run that may have ended without saying so. */
  end(subject: Subject, ending: Ending): void {
    if (subject !== this.#subject || !this.#whole || this.#whole.ending) return;
    this.#unsent = this.#whole = { ...this.#whole, ending, cursor: null };
    this.#send();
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
    void this.#tab?.webview.postMessage(this.#unsent);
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
      if (this.isBusy) this.#subject?.stop?.();
    });
    return tab;
  }

  #answer(request: Request): void {
    if (request.kind === "stop") {
      this.#subject?.stop?.();
    } else if (request.kind === "reveal") {
      if (this.#subject) void showSource(this.#subject.model, request.path, request.place);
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

async function showSource(model: vscode.Uri, path: string, place: Place): Promise<void> {
  const isAbsolute = /^(\/|[A-Za-z]:)/.test(path);
  const included = () =>
    isAbsolute ? vscode.Uri.file(path) : vscode.Uri.joinPath(model, "..", path);
  const uri = place.source === 0 ? model : included();
  const position = new vscode.Position(place.line, place.column);
  await vscode.window.showTextDocument(uri, {
    viewColumn: columnOf(uri) ?? columnOf(model) ?? vscode.ViewColumn.One,
    selection: new vscode.Range(position, position),
  });
}
