/** Shows what the page holds, a run or a sweep's report, or else the updates that it is sent. */

import "./page.css";

import { element } from "./dom.ts";
import { type Update, VERSION } from "./format.ts";
import { listenToEditor, watch } from "./host.ts";
import { Recording } from "./recording.ts";
import type { Report } from "./report/format.ts";
import { showReport } from "./report/report.ts";
import { isDark, onThemeChange } from "./theme.ts";
import { View } from "./view.ts";

/** A run that is over sooner than this is played again, so that the user sees it move. */
const TOO_QUICK_TO_WATCH_MS = 2000;

let view: View | undefined;
let startedAt = 0;

function receive(update: Update): void {
  if (update.version !== VERSION) {
    showProblem(
      "This run comes from another version of simlens. Update the server and the extension together.",
    );
    return;
  }
  if (update.model) {
    startedAt = update.live?.isSteered ? -Infinity : performance.now();
    if (!view?.suits(update.model)) {
      view?.dispose();
      view = new View(new Recording(update.model));
    }
  }
  if (!view) return;
  const hadEnded = view.recording.ending !== null && !update.model;
  const wasQuick = performance.now() - startedAt < TOO_QUICK_TO_WATCH_MS;
  view.recording.apply(update);
  view.update();
  const isMoving = view.recording.frames.entries.length > 1;
  const likesMotion = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  if (update.ending?.status === "finished" && !hadEnded && wasQuick && isMoving && likesMotion) {
    view.player.replay();
  }
}

function showProblem(problem: string): void {
  if (view) {
    view.recording.problem = problem;
    view.redraw();
  } else {
    document.getElementById("page")?.replaceChildren(element("pre", "problem alone", problem));
  }
}

function applyTheme(): void {
  document.documentElement.dataset.scheme = isDark() ? "dark" : "light";
}

applyTheme();
onThemeChange(applyTheme);
addEventListener("keydown", (event) => view?.player.handleKey(event));

const holder = document.getElementById("recording");
const stored = JSON.parse(holder?.textContent ?? "null") as
  Update | { report: Report } | "watch" | null;
if (stored === null) listenToEditor(receive);
else if (stored === "watch") void watch(receive, showProblem);
else if ("report" in stored) showReport(stored.report);
else receive(stored);
