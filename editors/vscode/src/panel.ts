/** A tab that shows the run view. */

import * as fs from "node:fs";

import * as vscode from "vscode";

import type { Notice, Place, Request, Update } from "../../view/src/format.ts";
import { fileName } from "./models.ts";

/** What a panel shows. */
export interface Subject {
  model: vscode.Uri;
  title: string;
  stop?: () => void;
}

export class Panel {
  readonly #context: vscode.ExtensionContext;
  readonly #type: string;
  #panel: vscode.WebviewPanel | undefined;
  #subject: Subject | undefined;
  /** What waits for the page to load; undefined once it has. */
  #waiting: Notice[] | undefined;

  constructor(context: vscode.ExtensionContext, type: string) {
    this.#context = context;
    this.#type = type;
    context.subscriptions.push({ dispose: () => void this.#panel?.dispose() });
  }

  /** A subject's first update opens the tab. If the user closes it, the others are dropped. */
  update(subject: Subject, update: Update): void {
    if (update.model) this.#open(subject);
    this.tell(subject, { kind: "update", update });
  }

  tell(subject: Subject, notice: Notice): void {
    if (subject !== this.#subject) return;
    if (this.#waiting) this.#waiting.push(notice);
    else void this.#panel?.webview.postMessage(notice);
  }

  /** Brings the tab to the front, if it still shows `subject`. */
  reveal(subject: Subject): boolean {
    if (subject === this.#subject) this.#panel?.reveal(undefined, true);
    return subject === this.#subject;
  }

  /** Shows a page that holds its recording. */
  load(subject: Subject, page: string): void {
    this.#open(subject, page);
  }

  #open(subject: Subject, page?: string): void {
    const isNew = !this.#panel;
    const panel = (this.#panel ??= this.#create());
    this.#subject = subject;
    panel.title = `${subject.title}: ${fileName(subject.model)}`;
    panel.reveal(undefined, true);
    const file = page ?? (isNew ? this.#context.asAbsolutePath("dist/page.html") : undefined);
    const html = file && fs.readFileSync(file, "utf8");
    if (html && html !== panel.webview.html) {
      this.#waiting = [];
      panel.webview.html = html;
    }
  }

  #create(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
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
    panel.iconPath = vscode.Uri.joinPath(this.#context.extensionUri, "icon.png");
    panel.webview.onDidReceiveMessage((request: Request) => {
      this.#answer(request);
    });
    panel.onDidDispose(() => {
      this.#panel = this.#subject = this.#waiting = undefined;
    });
    return panel;
  }

  #answer(request: Request): void {
    const subject = this.#subject;
    if (!subject) return;
    if (request.kind === "ready") {
      const waiting = this.#waiting ?? [];
      this.#waiting = undefined;
      for (const notice of waiting) this.tell(subject, notice);
    } else if (request.kind === "stop") {
      subject.stop?.();
    } else {
      void showSource(subject.model, request.path, request.place);
    }
  }
}

async function showSource(model: vscode.Uri, path: string, place: Place): Promise<void> {
  const isAbsolute = /^(\/|[A-Za-z]:)/.test(path);
  const included = () =>
    isAbsolute ? vscode.Uri.file(path) : vscode.Uri.joinPath(model, "..", path);
  const uri = place.source === 0 ? model : included();
  const columnOf = (wanted: vscode.Uri) =>
    vscode.window.visibleTextEditors.find(
      ({ document }) => document.uri.toString() === wanted.toString(),
    )?.viewColumn;
  const position = new vscode.Position(place.line, place.column);
  await vscode.window.showTextDocument(uri, {
    viewColumn: columnOf(uri) ?? columnOf(model) ?? vscode.ViewColumn.One,
    selection: new vscode.Range(position, position),
  });
}
