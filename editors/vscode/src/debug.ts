/** Connects VS Code's debugger to `simlens dap`, and the run view to the debugger. */

import * as path from "node:path";

import * as vscode from "vscode";

import type { Update } from "../../view/src/format.ts";
import { chosenModel, fileName, saveFirst } from "./models.ts";
import type { Panel, Subject } from "./panel.ts";
import type { Server } from "./server.ts";
import { runDefaults } from "./settings.ts";

const TYPE = "simlens";

export function registerDebugger(server: Server, view: Panel): vscode.Disposable[] {
  const subjects = new Map<string, Subject>();
  return [
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration: (_, configuration) => fillIn(configuration),
      resolveDebugConfigurationWithSubstitutedVariables: withDefaults,
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: async () =>
        new vscode.DebugAdapterExecutable(await server.program(), ["dap"], { cwd: server.folder }),
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type !== TYPE || event !== "simlens/view") return;
      const model = vscode.Uri.file(String(session.configuration.program));
      const subject = subjects.get(session.id) ?? { model, title: "Debug" };
      subjects.set(session.id, subject);
      view.update(subject, (body as { update: Update }).update);
    }),
    vscode.debug.onDidTerminateDebugSession(({ id }) => {
      const subject = subjects.get(id);
      subjects.delete(id);
      if (subject)
        view.end(subject, { status: "stopped", reason: "the debugger was closed", remarks: [] });
    }),
  ];
}

export async function debug(model: vscode.TextDocument, target?: string): Promise<void> {
  if (!(await saveFirst(model))) return;
  const folder = vscode.workspace.getWorkspaceFolder(model.uri);
  await vscode.debug.startDebugging(folder, { ...launch(model), target });
}

/** Goes to the next or the previous round or turn. */
export async function moveByStep(
  request: "simlens/nextStep" | "simlens/previousStep",
): Promise<void> {
  const { activeDebugSession, activeStackItem } = vscode.debug;
  if (activeDebugSession?.type !== TYPE) return;
  await activeDebugSession.customRequest(request, { threadId: activeStackItem?.threadId ?? 1 });
}

function launch(model: vscode.TextDocument): vscode.DebugConfiguration {
  const hasBreakpoint = vscode.debug.breakpoints.some(
    (breakpoint) => breakpoint.enabled && !isInOtherLanguage(breakpoint, model),
  );
  return {
    type: TYPE,
    request: "launch",
    name: `Debug ${fileName(model.uri)}`,
    program: model.fileName,
    // Otherwise the run would be over before the user could look at it.
    stopOnEntry: !hasBreakpoint,
  };
}

function isInOtherLanguage(breakpoint: vscode.Breakpoint, model: vscode.TextDocument): boolean {
  const extension = (uri: vscode.Uri) => uri.path.split(".").at(-1)?.toLowerCase();
  return (
    breakpoint instanceof vscode.SourceBreakpoint &&
    extension(breakpoint.location.uri) !== extension(model.uri)
  );
}

/** Without a `launch.json`, F5 gives an empty configuration, and Ctrl+F5 one with `noDebug`. */
async function fillIn(
  given: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration | undefined> {
  if (given.program) return given;
  const model = await chosenModel();
  if (model && given.noDebug) void vscode.commands.executeCommand("simlens.runFile", model.uri);
  else if (model && (await saveFirst(model))) return { ...launch(model), ...given };
  return undefined;
}

async function withDefaults(
  folder: vscode.WorkspaceFolder | undefined,
  given: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration> {
  const program = path.resolve(folder?.uri.fsPath ?? "", String(given.program));
  // The adapter reports a file that cannot be read.
  const defaults = await vscode.workspace.openTextDocument(program).then(runDefaults, () => ({}));
  return { ...defaults, ...given, program };
}
