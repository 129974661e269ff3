import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

import { given, PATIENCE_MS } from "./system.mts";

export function launch(): Promise<Browser> {
  return chromium.launch({
    executablePath: given("CHROMIUM_BIN"),
    timeout: PATIENCE_MS,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** Unless the options say otherwise, the run view does not start to play by itself. */
export async function newPage(
  browser: Browser,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const viewport = { width: 1400, height: 900 };
  const page = await browser.newPage({ viewport, reducedMotion: "reduce", ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  return page;
}
