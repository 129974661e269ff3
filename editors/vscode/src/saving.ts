/** Saves the figures and tables that a page makes, since a tab cannot download anything itself. */

import * as path from "node:path";

import * as vscode from "vscode";

/** Asks where to, and offers the model's folder. */
export async function saveFromPage(model: vscode.Uri, name: string, base64: string): Promise<void> {
  const folder =
    model.scheme === "untitled"
      ? vscode.workspace.workspaceFolders?.[0]?.uri
      : vscode.Uri.joinPath(model, "..");
  const target = await vscode.window.showSaveDialog(
    folder && { defaultUri: vscode.Uri.joinPath(folder, path.basename(name)) },
  );
  if (!target) return;
  try {
    await vscode.workspace.fs.writeFile(target, Buffer.from(base64, "base64"));
  } catch (error) {
    void vscode.window.showErrorMessage(`simlens cannot save ${target.fsPath}: ${String(error)}`);
  }
}
