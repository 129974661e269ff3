/** Finds, starts and stops the language server. */

import { execFile } from "node:child_process";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { LANGUAGES } from "./settings.ts";

const PATH_SETTING = "simlens.server.path";

/** What the rest of the extension does with each new client. */
export interface ClientUser {
  executeCommand: NonNullable<lsp.Middleware["executeCommand"]>;
  attach(client: lsp.LanguageClient): void;
}

/** The library reports one failure in several notifications. We give one, with advice. */
class QuietClient extends lsp.LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = {
      simlensRuns: true,
      simlensView: true,
      simlensDebug: true,
      simlensTests: true,
    };
  }
}

export class Server {
  readonly #context: vscode.ExtensionContext;
  readonly #user: ClientUser;
  readonly #log = vscode.window.createOutputChannel("simlens server", { log: true });
  readonly #started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.#started.event;
  #client: lsp.LanguageClient | undefined;
  /** Starts and stops wait for each other. */
  #turn = Promise.resolve();
  /** Whether the user has been told that the server is not running. */
  #hasTold = false;

  constructor(context: vscode.ExtensionContext, user: ClientUser) {
    this.#context = context;
    this.#user = user;
    context.subscriptions.push(
      this.#log,
      this.#started,
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration(PATH_SETTING)) void this.restart();
      }),
    );
  }

  restart(): Promise<void> {
    return (this.#turn = this.stop().then(() => this.#start()));
  }

  stop(): Promise<void> {
    return (this.#turn = this.#turn.then(async () => {
      const client = this.#client;
      this.#client = undefined;
      // This fails for a server that is gone or does not answer; the library then ends it.
      await client?.dispose().catch(() => undefined);
    }));
  }

  /** Starts the server again if it is down, and tells whether it runs. */
  async ensureRunning(): Promise<boolean> {
    await this.#turn;
    if (!this.#client?.isRunning()) await this.restart();
    return this.#client?.isRunning() ?? false;
  }

  /** Runs one of the server's commands. Gives undefined if the server is not running. */
  async execute<T>(
    command: string,
    argument: object,
    token?: vscode.CancellationToken,
  ): Promise<T | undefined> {
    if (!this.#client?.isRunning()) return undefined;
    const params = { command, arguments: [argument] };
    return (await this.#client.sendRequest(lsp.ExecuteCommandRequest.type, params, token)) as T;
  }

  /** The setting, else the one in the extension, else the one on PATH. */
  async program(): Promise<string> {
    const chosen = vscode.workspace.getConfiguration().get(PATH_SETTING, "").trim();
    if (chosen) return expand(chosen);
    const name = process.platform === "win32" ? "simlens.exe" : "simlens";
    const bundled = this.#context.asAbsolutePath(path.join("dist", name));
    return fs.access(bundled).then(
      () => bundled,
      () => name,
    );
  }

  /** Windows looks for a program in the current folder first, so that is never the workspace. */
  get folder(): string {
    return this.#context.extensionPath;
  }

  /** The text that `simlens new` writes. */
  async template(language: string): Promise<string | undefined> {
    return (await this.ensureRunning()) ? this.#call("new", language, "-") : undefined;
  }

  async #call(...args: string[]): Promise<string> {
    const options = { cwd: this.folder, timeout: 30_000 };
    return (await promisify(execFile)(await this.program(), args, options)).stdout;
  }

  async #start(): Promise<void> {
    const command = await this.program();
    this.#hasTold = false;
    try {
      const version = await this.#call("--version");
      if (!version.startsWith("simlens ")) throw new Error("it is another program");
      this.#log.info(`Starting ${version.trim()} from ${command}`);
      this.#client = this.#makeClient(command);
      await this.#client.start();
      this.#started.fire();
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
      const cause = isMissing
        ? "it was not found"
        : String((error as Error).message.split("\n")[0]);
      const advice = `Install simlens, or give its path in the setting ${PATH_SETTING}.`;
      this.#tell(
        `The simlens server "${command}" cannot start: ${cause}. ${advice}`,
        "Open settings",
      );
    }
  }

  #makeClient(command: string): lsp.LanguageClient {
    const executable = { command, args: ["lsp"], options: { cwd: this.folder } };
    const client = new QuietClient("simlens", "simlens", executable, {
      documentSelector: Object.keys(LANGUAGES).flatMap((language) =>
        ["file", "untitled"].map((scheme) => ({ language, scheme })),
      ),
      outputChannel: this.#log,
      revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
      middleware: { executeCommand: this.#user.executeCommand },
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: lsp.ErrorAction.Continue, handled: true }),
        closed: () => {
          const advice = "Restart it; if that happens again, its log says why.";
          this.#tell(`The simlens server stopped unexpectedly. ${advice}`, "Restart server");
          return { action: lsp.CloseAction.DoNotRestart, handled: true };
        },
      },
    });
    this.#user.attach(client);
    return client;
  }

  #tell(message: string, remedy: "Open settings" | "Restart server"): void {
    this.#log.error(message);
    if (this.#hasTold) return;
    this.#hasTold = true;
    void vscode.window.showErrorMessage(message, remedy, "Show log").then(async (choice) => {
      if (choice === "Show log") this.#log.show();
      if (choice === "Restart server") await this.restart();
      if (choice === "Open settings") {
        await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
      }
    });
  }
}

/** A relative path counts from the workspace, but an untrusted one may not supply the program. */
function expand(program: string): string {
  if (/^~[\\/]/.test(program)) return path.join(os.homedir(), program.slice(2));
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  const isPath = /[\\/]/.test(program);
  return isPath && folder && vscode.workspace.isTrusted ? path.resolve(folder, program) : program;
}
