/** The editor that shows the page, if one does. */

import type { Model, Place, Request, Update } from "./format.ts";

declare const acquireVsCodeApi: (() => { postMessage(request: Request): void }) | undefined;

const api = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;

const LONGEST_REST_MS = 2000;

export const isInEditor = api !== undefined;

export function ask(request: Request): void {
  api?.postMessage(request);
}

export function listen(listener: (update: Update) => void): void {
  if (!api) return;
  addEventListener("message", ({ data }: MessageEvent<Update>) => {
    const start = performance.now();
    listener(data);
    afterDrawing(() => {
      // The page may share its thread with the editor, so it rests for longer than it has worked.
      const rest = Math.min(LONGEST_REST_MS, 2 * (performance.now() - start));
      setTimeout(ask, rest, { kind: "more" } satisfies Request);
    });
  });
  ask({ kind: "everything" });
}

function afterDrawing(action: () => void): void {
  requestAnimationFrame(() => setTimeout(action));
}

/** `herd.sem:12:5`. */
export function placeText(model: Model, { source, line, column }: Place): string {
  return `${model.sources[source] ?? ""}:${line + 1}:${column + 1}`;
}

/** Makes a click on `target`, or Enter, jump to the source. */
export function linkToSource(
  target: HTMLElement | SVGElement,
  model: Model,
  place: Place | null,
): void {
  const path = place && model.sources[place.source];
  // Names such as `<query>` are no files.
  if (!api || !path || path.startsWith("<")) return;
  target.classList.add("link");
  target.tabIndex = 0;
  target.role = "link";
  const reveal = (event: Event) => {
    if (!(event instanceof KeyboardEvent) || event.key === "Enter") {
      ask({ kind: "reveal", place, path });
    }
  };
  target.addEventListener("click", reveal);
  target.addEventListener("keydown", reveal);
}
