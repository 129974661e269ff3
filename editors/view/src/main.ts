/** Shows the recording that the page holds, or the updates that an editor sends. */

import "uplot/dist/uPlot.min.css";
import "./page.css";

import { element } from "./dom.ts";
import { listen } from "./editor.ts";
import { type Update, VERSION } from "./format.ts";
import { Recording } from "./recording.ts";
import { isDark, onThemeChange } from "./theme.ts";
import { View } from "./view.ts";

/** A run that is over sooner than this is played again, so that the user sees it move. */
const TOO_QUICK_TO_WATCH_MS = 2000;

let view: View | undefined;
let startedAt = 0;

function receive(update: Update): void {
  if (update.version !== VERSION) {
    const advice =
      "This run comes from another version of simlens. Update the server and the extension together.";
    document.getElementById("page")?.replaceChildren(element("p", "waiting", advice));
    return;
  }
  if (update.model) {
    view?.dispose();
    view = new View(new Recording(update.model));
    startedAt = performance.now();
  }
  if (!view) return;
  const wasQuick = performance.now() - startedAt < TOO_QUICK_TO_WATCH_MS;
  view.recording.apply(update);
  view.update();
  const isMoving = view.recording.frames.entries.length > 1;
  const likesMotion = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  if (update.ending?.status === "finished" && wasQuick && isMoving && likesMotion) {
    view.player.replay();
  }
}

function applyTheme(): void {
  const scheme = isDark() ? "dark" : "light";
  if (document.documentElement.dataset.scheme === scheme) return;
  document.documentElement.dataset.scheme = scheme;
  view?.build();
}

applyTheme();
onThemeChange(applyTheme);
addEventListener("keydown", (event) => view?.player.handleKey(event));

const holder = document.getElementById("recording");
const stored = JSON.parse(holder?.textContent ?? "null") as Update | null;
if (stored) receive(stored);

listen(receive);
