/** Finding and making the model that a command is about. */

import * as path from "node:path";

import * as vscode from "vscode";

import type { Server } from "./server.ts";
import { isModel, LANGUAGES } from "./settings.ts";

/** A button in an editor's title passes its file. With the run view focused, no editor is active. */
export async function chosenModel(uri?: unknown): Promise<vscode.TextDocument | undefined> {
  if (uri instanceof vscode.Uri) return vscode.workspace.openTextDocument(uri);
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const model = [activeTextEditor, ...visibleTextEditors].find(
    (editor) => editor && isModel(editor.document),
  );
  if (!model) void vscode.window.showInformationMessage("Open a model first.");
  return model?.document;
}

export function fileName(uri: vscode.Uri): string {
  return path.posix.basename(uri.path);
}

export async function newModel(server: Server): Promise<void> {
  const languages = Object.entries(LANGUAGES).map(([id, label]) => ({ id, label }));
  const language = await vscode.window.showQuickPick(languages, { title: "New model" });
  const content = language && (await server.template(language.id));
  if (!language || content === undefined) return;
  const document = await vscode.workspace.openTextDocument({ language: language.id, content });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
}
