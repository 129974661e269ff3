/** The extension's settings, and which documents they apply to. */

import * as vscode from "vscode";

export const LANGUAGES = {
  sem: "SEM",
  seal: "SEAL",
  tbsl: "TBSL",
  "fipa-sl": "FIPA SL",
  "fipa-acl": "FIPA ACL",
  qulog: "QuLog",
};

export interface RunDefaults {
  seed?: number;
  steps?: number;
  view: boolean;
}

export function isModel(document: vscode.TextDocument): boolean {
  return Object.hasOwn(LANGUAGES, document.languageId);
}

/** The other languages refuse a number of steps, and cannot be swept. */
export function hasSteps(document: vscode.TextDocument): boolean {
  return ["sem", "seal", "tbsl"].includes(document.languageId);
}

export function runDefaults(document: vscode.TextDocument): RunDefaults {
  const settings = vscode.workspace.getConfiguration("simlens.run", document);
  const [seed, steps] = [settings.get<number>("seed"), settings.get<number | null>("steps")];
  return {
    ...(typeof seed === "number" && { seed }),
    ...(typeof steps === "number" && hasSteps(document) && { steps }),
    view: settings.get("view", true),
  };
}

export function runsOnSave(): boolean {
  return vscode.workspace.getConfiguration("simlens.run").get("onSave", false);
}

/** Changes the user's setting, or the workspace's if that has one. */
export async function setRunsOnSave(isOn: boolean): Promise<void> {
  const settings = vscode.workspace.getConfiguration("simlens.run");
  await settings.update("onSave", isOn, settings.inspect("onSave")?.workspaceValue === undefined);
}
