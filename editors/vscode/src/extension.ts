import * as vscode from "vscode";

import { Debugger, moveByStep } from "./debug.ts";
import { chosenModel, newModel } from "./models.ts";
import { Panels } from "./panel.ts";
import { projectOf, save } from "./project.ts";
import { Prompts } from "./prompts.ts";
import { type RunRequest, Runs } from "./runs.ts";
import { Server } from "./server.ts";
import { hasSteps } from "./settings.ts";
import { Sweeps } from "./sweep.ts";
import { Tests } from "./tests.ts";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel("simlens");
  const views = new Panels(context);
  const runs = new Runs(context, output, views);
  const server = (running = new Server(context, runs));
  const sweeps = new Sweeps(server, output);
  const debugging = new Debugger(server, views);
  const tests = new Tests(server);
  const prompts = new Prompts(context.workspaceState);

  const run = async (request: RunRequest | undefined) => {
    if (request && (await server.ensureRunning())) {
      await vscode.commands.executeCommand("simlens.run", request);
    }
  };
  const sweep = async (model: vscode.TextDocument) => {
    if (!hasSteps(model)) throw new Error("Only SEM, SEAL and TBSL models can be swept.");
    const project = (await server.ensureRunning()) && (await projectOf(model.uri));
    if (!project || !(await save(project.files))) return;
    const request = await prompts.sweep(project.main);
    if (request) await sweeps.run(project, request);
  };
  const onModel =
    (action: (model: vscode.TextDocument) => Promise<void>) => async (uri: unknown) => {
      const model = await chosenModel(uri);
      if (model) await action(model);
    };

  const commands = {
    runFile: onModel((model) => run({ uri: model.uri.toString() })),
    runWith: onModel(async (model) => run(await prompts.run(model))),
    debugFile: onModel((model) => debugging.start(model.uri)),
    sweep: onModel(sweep),
    debug: ({ uri, target }: RunRequest) => debugging.start(vscode.Uri.parse(uri), target),
    runTest: ({ target }: { target: string }) => tests.runOne(target),
    stopRuns: () => {
      runs.stopAll();
    },
    showView: () => {
      runs.showLatest();
    },
    showOutput: () => {
      output.show(true);
    },
    nextStep: () => moveByStep("simlens/nextStep"),
    previousStep: () => moveByStep("simlens/previousStep"),
    newModel: () => newModel(server),
    restartServer: () => server.restart(),
  };
  for (const [name, action] of Object.entries(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`simlens.${name}`, action));
  }
  context.subscriptions.push(sweeps, output, debugging, tests);
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
