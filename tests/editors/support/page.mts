/** The run view's page in Chromium: opening it, reading it, and saving from it. */

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, afterEach } from "node:test";
import { pathToFileURL } from "node:url";

import type { BrowserContextOptions, Locator, Page } from "playwright-core";

import { launch, newPage } from "./browser.mts";
import { textOf } from "./models.mts";
import { scratch, simlens } from "./system.mts";

const browser = await launch();
after(() => browser.close());

/** Errors, dialogs and requests for other files, of which there must be none. */
export const incidents: string[] = [];
afterEach(() => {
  assert.deepEqual(incidents.splice(0), []);
});

/** Runs a model, and gives the address of its page. */
export function record(file: string, text = textOf(file), ...flags: string[]): URL {
  const folder = scratch({ [file]: text });
  const { stderr } = simlens(folder, "run", file, "--html", "run.html", ...flags);
  assert(fs.existsSync(path.join(folder, "run.html")), stderr);
  return pathToFileURL(path.join(folder, "run.html"));
}

export async function open(address: URL, options?: BrowserContextOptions): Promise<Page> {
  for (const context of browser.contexts()) await context.close();
  const page = await newPage(browser, options);
  const isOwn = (url: string) => url.startsWith(address.href) || /^(data|blob):/.test(url);
  page.on("pageerror", (error) => incidents.push(String(error.stack)));
  page.on("console", (message) => incidents.push(message.text()));
  page.on("dialog", (dialog) => incidents.push(dialog.message()));
  page.on("request", (request) => isOwn(request.url()) || incidents.push(request.url()));
  await page.goto(address.href);
  await page.locator(".status[data-status], .report, .problem.alone").waitFor();
  return page;
}

export const shows = (within: Page | Locator, selector: string, hasText: string | RegExp) =>
  within.locator(selector, { hasText }).first().waitFor();

/** The card with exactly this title. */
export const card = (page: Page, name: string) =>
  page.locator(".card", { has: page.getByRole("heading", { name, exact: true }) });

/** Saves a figure through its menu, and gives the file's content. */
export async function save(figure: Locator, format: string): Promise<Buffer> {
  const download = figure.page().waitForEvent("download");
  await figure.getByRole("button", { name: "Save as…" }).click();
  await figure.getByRole("button", { name: format }).click();
  return fs.readFileSync(await (await download).path());
}

/** The colour of a square map at a share of its width and height. */
export function pixel(page: Page, across: number, down: number): Promise<number[]> {
  return page.locator(".map canvas").evaluate(
    (canvas: HTMLCanvasElement, [x = 0, y = 0]) => {
      const side = Math.min(canvas.width, canvas.height);
      const [left, top] = [(canvas.width - side) / 2, (canvas.height - side) / 2];
      const copy = new OffscreenCanvas(1, 1).getContext("2d");
      copy?.drawImage(canvas, -Math.round(left + x * side), -Math.round(top + y * side));
      return [...(copy?.getImageData(0, 0, 1, 1).data.slice(0, 3) ?? [])];
    },
    [across, down],
  );
}
