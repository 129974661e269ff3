/** Connects VS Code's debugger to `simlens dap`, and the run view to the debugger. */

import * as path from "node:path";

import * as vscode from "vscode";

import type { Update } from "../../view/src/format.ts";
import { chosenModel, fileName } from "./models.ts";
import type { Panels, Subject } from "./panel.ts";
import { isAmong, type Project, projectOf, relatedFiles, save } from "./project.ts";
import type { Server } from "./server.ts";
import { isModel, runDefaults } from "./settings.ts";

const TYPE = "simlens";

interface Debugged extends Subject {
  session: vscode.DebugSession;
  files: Promise<vscode.Uri[]>;
  isOutdated: boolean;
}

export class Debugger implements vscode.Disposable {
  readonly #server: Server;
  readonly #sessions = new Map<string, Debugged>();
  readonly #registrations: vscode.Disposable;

  constructor(server: Server, views: Panels) {
    this.#server = server;
    this.#registrations = vscode.Disposable.from(
      vscode.debug.registerDebugConfigurationProvider(TYPE, {
        resolveDebugConfiguration: (_, configuration) => this.#fillIn(configuration),
        resolveDebugConfigurationWithSubstitutedVariables: withDefaults,
      }),
      vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
        createDebugAdapterDescriptor: async (session) => {
          this.#begin(session);
          const options = { cwd: server.folder };
          return new vscode.DebugAdapterExecutable(await server.program(), ["dap"], options);
        },
      }),
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
        const debugged = this.#sessions.get(session.id);
        if (!debugged || event !== "simlens/view") return;
        views.update(debugged, (body as { update: Update }).update);
      }),
      vscode.debug.onDidTerminateDebugSession(({ id }) => {
        const debugged = this.#sessions.get(id);
        if (!debugged) return;
        this.#sessions.delete(id);
        views.end(debugged, { status: "stopped", reason: "the debugger was closed", remarks: [] });
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length === 0) return;
        for (const debugged of this.#sessions.values()) void warnOfEdit(debugged, document.uri);
      }),
    );
  }

  /** Debugs the model that a file is part of. */
  async start(file: vscode.Uri, target?: string): Promise<void> {
    const project = await this.#projectOf(file);
    if (!project) return;
    const folder = vscode.workspace.getWorkspaceFolder(project.main.uri);
    await vscode.debug.startDebugging(folder, { ...launch(project), target });
  }

  dispose(): void {
    this.#registrations.dispose();
  }

  #begin(session: vscode.DebugSession): void {
    const model = vscode.Uri.file(String(session.configuration.program));
    // VS Code's Restart button uses the same session again.
    const earlier = this.#sessions.get(session.id);
    if (earlier) earlier.isReplaced = true;
    const files = relatedFiles(model);
    this.#sessions.set(session.id, { model, title: "Debug", session, files, isOutdated: false });
  }

  async #projectOf(file: vscode.Uri): Promise<Project | undefined> {
    const project = (await this.#server.ensureRunning()) && (await projectOf(file));
    return project && (await save(project.files)) ? project : undefined;
  }

  /**
   * Without a `launch.json`, F5 gives an empty configuration, and Ctrl+F5 one with `noDebug`.
   * These, and one for `${file}`, mean the model that the open file is part of.
   */
  async #fillIn(given: vscode.DebugConfiguration): Promise<vscode.DebugConfiguration | undefined> {
    if (given.program && given.program !== "${file}") return given;
    const file = await chosenModel();
    if (file && given.noDebug && !given.program) {
      void vscode.commands.executeCommand("simlens.runFile", file.uri);
      return undefined;
    }
    const project = file && (await this.#projectOf(file.uri));
    return project && { ...launch(project), ...given, program: project.main.fileName };
  }
}

/** Goes to the next or the previous round or turn. */
export async function moveByStep(
  request: "simlens/nextStep" | "simlens/previousStep",
): Promise<void> {
  const { activeDebugSession, activeStackItem } = vscode.debug;
  if (activeDebugSession?.type !== TYPE) return;
  await activeDebugSession.customRequest(request, { threadId: activeStackItem?.threadId ?? 1 });
}

function launch({ main, files }: Project): vscode.DebugConfiguration {
  const hasBreakpoint = vscode.debug.breakpoints.some(
    (breakpoint) =>
      breakpoint.enabled &&
      breakpoint instanceof vscode.SourceBreakpoint &&
      isAmong(breakpoint.location.uri, files),
  );
  return {
    type: TYPE,
    request: "launch",
    name: `Debug ${fileName(main.uri)}`,
    program: main.fileName,
    // Otherwise the run would be over before the user could look at it.
    stopOnEntry: !hasBreakpoint,
  };
}

async function withDefaults(
  folder: vscode.WorkspaceFolder | undefined,
  given: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration | undefined> {
  const cwd = path.resolve(folder?.uri.fsPath ?? "", String(given.cwd ?? ""));
  const program = path.resolve(cwd, String(given.program));
  // The adapter reports a file that cannot be read.
  const model = await vscode.workspace.openTextDocument(program).then(undefined, () => undefined);
  if (!model || !isModel(model)) return { ...given, cwd, program };
  if (!(await save(await relatedFiles(model.uri)))) return undefined;
  return { ...runDefaults(model), language: model.languageId, ...given, cwd, program };
}

/** The adapter goes on with the text that it started with, so lines no longer mean the same. */
async function warnOfEdit(debugged: Debugged, edited: vscode.Uri): Promise<void> {
  const files = await debugged.files;
  if (debugged.isOutdated || !isAmong(edited, files)) return;
  debugged.isOutdated = true;
  const restart = "Save and restart";
  const choice = await vscode.window.showWarningMessage(
    `${fileName(edited)} has changed, but the debugger still runs the old text. Until it is ` +
      "restarted, it may stop at other lines than those shown.",
    restart,
  );
  if (choice !== restart || !(await save(files))) return;
  const { session } = debugged;
  debugged.isReplaced = true;
  await vscode.debug.stopDebugging(session);
  await vscode.debug.startDebugging(session.workspaceFolder, session.configuration);
}
