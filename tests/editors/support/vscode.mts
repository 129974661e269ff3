/** VS Code, as code-server in Chromium, driven by keys and clicks and read from the screen. */

import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";

import type { Browser, BrowserContextOptions, FrameLocator, Locator, Page } from "playwright-core";

import { launch, newPage } from "./browser.mts";
import type { Position } from "./models.mts";
import { eventually, given, scratch } from "./system.mts";

const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "workbench.editor.enablePreview": false,
  "workbench.editor.useModal": "off",
  "workbench.reduceMotion": "on",
  "editor.cursorBlinking": "solid",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.autoClosingBrackets": "never",
  "editor.acceptSuggestionOnEnter": "off",
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
};

/** A code-server with our extension installed, and a browser for it. */
export class Installation {
  /** Every process that it starts has this in its environment. */
  readonly home = scratch();
  #server: ChildProcess | undefined;
  #browser: Browser | undefined;
  #address = "";

  async start(settings: object = {}): Promise<void> {
    const data = path.join(this.home, "data");
    fs.mkdirSync(path.join(data, "User"), { recursive: true });
    fs.writeFileSync(
      path.join(data, "User/settings.json"),
      JSON.stringify({ ...QUIET, ...settings }),
    );
    const folders = {
      XDG_CONFIG_HOME: this.home,
      XDG_DATA_HOME: this.home,
      XDG_CACHE_HOME: this.home,
    };
    const env = { ...process.env, ...folders, EXTENSIONS_GALLERY: "{}" };
    const code = [
      given("CODE_SERVER"),
      "--user-data-dir",
      data,
      "--extensions-dir",
      path.join(this.home, "extensions"),
    ];
    execFileSync(process.execPath, [...code, "--install-extension", given("SIMLENS_VSIX")], {
      env,
      stdio: "pipe",
    });
    const flags = [
      "--bind-addr=127.0.0.1:0",
      "--auth=none",
      "--disable-telemetry",
      "--disable-update-check",
    ];
    // In a group of its own, since its children would outlive it.
    const server = (this.#server = spawn(process.execPath, [...code, ...flags], {
      env,
      detached: true,
    }));
    let log = "";
    for (const stream of [server.stdout, server.stderr])
      stream.on("data", (data: Buffer) => (log += data.toString()));
    this.#browser = await launch();
    this.#address = await eventually(
      () => /listening on (http:\S+)/.exec(log)?.[1] ?? assert.fail(log),
    );
  }

  /** Opens a folder in a new window, which does not trust it yet. */
  async open(folder: string, options?: BrowserContextOptions): Promise<Window> {
    assert(this.#browser);
    const window = new Window(await newPage(this.#browser, options), folder);
    await window.page.goto(`${this.#address}?folder=${encodeURIComponent(folder)}`);
    await window.find(".explorer-folders-view .monaco-list-row").waitFor();
    return window;
  }

  async stop(): Promise<void> {
    await this.#browser?.close();
    if (!this.#server?.pid || this.#server.exitCode !== null) return;
    process.kill(-this.#server.pid, "SIGKILL");
    await once(this.#server, "exit");
  }
}

/** For a step of something that is tried again. */
export const BRIEFLY = { timeout: 5000 };

export class Window {
  readonly page: Page;
  readonly folder: string;

  constructor(page: Page, folder: string) {
    this.page = page;
    this.folder = folder;
  }

  find(selector: string, hasText?: string | RegExp): Locator {
    return this.page
      .locator(selector, hasText ? { hasText } : {})
      .filter({ visible: true })
      .first();
  }

  /** The page in the tab beside the source. */
  get view(): FrameLocator {
    return this.find("iframe.webview.ready").contentFrame().frameLocator("#active-frame");
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Types no faster than the editor draws. It indents only lines that it has already coloured. */
  async type(text: string): Promise<void> {
    for (const piece of text.split(/(?=\n)|(?<=\n)/)) {
      await this.page.keyboard.type(piece);
      await this.page.evaluate(
        () => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))),
      );
    }
  }

  /** Chooses from the command palette. */
  async command(title: string): Promise<void> {
    await this.#pick(`>${title}`, title);
  }

  /** Answers the input box that asks `question`. */
  async answer(question: string, text: string): Promise<void> {
    await this.find(".quick-input-message", question).waitFor();
    await this.find(".quick-input-box input").fill(text);
    await this.press("Enter");
  }

  async trust(): Promise<void> {
    await this.find(".statusbar-item", "Restricted Mode").click();
    await this.find(".workspace-trust-editor .monaco-button", /^Trust/).click();
    await this.find(".statusbar-item", "Restricted Mode").waitFor({ state: "hidden" });
  }

  async closeAll(): Promise<void> {
    await this.command("View: Close All Editor Groups");
    await this.find(".tabs-container .tab").waitFor({ state: "hidden" });
  }

  /** Opens a file, and nothing else. */
  async edit(file: string): Promise<void> {
    await this.closeAll();
    await this.open(file);
  }

  async open(file: string): Promise<void> {
    await this.#pick(file, file);
    await this.find(`.monaco-editor.focused[data-uri$="/${file}"] .view-line`).waitFor();
  }

  async goTo({ line, column }: Position): Promise<void> {
    await this.#pick(`:${line}:${column}`, `line ${line}`);
    await this.cursorIsAt({ line, column });
  }

  async cursorIsAt({ line, column }: Position, options = {}): Promise<void> {
    await this.find(".statusbar-item", new RegExp(`Ln ${line}, Col ${column}\\b`)).waitFor(options);
  }

  /** Saves the file until it holds `text`. */
  async holds(file: string, text: string): Promise<void> {
    await eventually(async () => {
      await this.press("Control+s");
      assert.equal(fs.readFileSync(path.join(this.folder, file), "utf8"), text);
    });
  }

  /** A lens is drawn afresh after each change, and a click on the old one is lost. */
  async clickLens(title: string, result: () => Locator): Promise<void> {
    await eventually(async () => {
      if (await result().isVisible()) return;
      await this.find(".codelens-decoration a", title).click(BRIEFLY);
      await result().waitFor({ timeout: 4 * BRIEFLY.timeout });
    });
  }

  /** A view that takes the focus closes the palette, so this tries again. */
  async #pick(typed: string, row: string): Promise<void> {
    await eventually(async () => {
      await this.press("F1");
      await this.find(".quick-input-box input").fill(typed, BRIEFLY);
      await this.find(".quick-input-list .monaco-list-row", row).click(BRIEFLY);
    });
  }
}
