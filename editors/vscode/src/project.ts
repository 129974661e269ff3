/** Models of several files: which model a file belongs to, and which files make it up. */

import * as vscode from "vscode";

import { fileName } from "./models.ts";

export interface Project {
  main: vscode.TextDocument;
  /** The main file first, then all that it includes or reads. */
  files: vscode.Uri[];
}

/** An entry in the answer to `simlens.models`. */
interface Listed {
  uri: string;
  files: string[];
}

/** The main file that the user last ran, debugged or swept. */
let lastChosen: string | undefined;

/**
 * The model that a file is part of. If several include it, the one that was used last is taken
 * again, and otherwise the user is asked. The server must be running.
 */
export async function projectOf(file: vscode.Uri): Promise<Project | undefined> {
  const models = await list(file);
  const chosen =
    models.length === 1
      ? models[0]
      : (models.find(({ uri }) => uri === lastChosen) ?? (await ask(file, models)));
  if (!chosen) return undefined;
  lastChosen = chosen.uri;
  return {
    main: await vscode.workspace.openTextDocument(vscode.Uri.parse(chosen.uri)),
    files: chosen.files.map((uri) => vscode.Uri.parse(uri)),
  };
}

/** The files of every model that a file is part of. */
export async function relatedFiles(file: vscode.Uri): Promise<vscode.Uri[]> {
  const models = await list(file).catch(() => []);
  return [file, ...models.flatMap(({ files }) => files.map((uri) => vscode.Uri.parse(uri)))];
}

/** Saves the edited files of a model, since the debugger and the sweep read them from the disk. */
export async function save(files: vscode.Uri[]): Promise<boolean> {
  if (files.some(({ scheme }) => scheme !== "file")) {
    void vscode.window.showInformationMessage("Save the model as a file first.");
    return false;
  }
  const edited = vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) => isDirty && isAmong(uri, files),
  );
  return (await Promise.all(edited.map((document) => document.save()))).every(Boolean);
}

export function isAmong(uri: vscode.Uri, files: vscode.Uri[]): boolean {
  return files.some((file) => file.toString() === uri.toString());
}

async function list(file: vscode.Uri): Promise<Listed[]> {
  const argument = { uri: file.toString() };
  return (await vscode.commands.executeCommand<{ models: Listed[] }>("simlens.models", argument))
    .models;
}

async function ask(file: vscode.Uri, models: Listed[]): Promise<Listed | undefined> {
  const items = models.map((model) => ({
    model,
    label: vscode.workspace.asRelativePath(vscode.Uri.parse(model.uri)),
  }));
  const title = `Several models include ${fileName(file)}. Which one do you mean?`;
  return (await vscode.window.showQuickPick(items, { title }))?.model;
}
