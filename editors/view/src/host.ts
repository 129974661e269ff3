/** Whoever shows the page and feeds it: an editor, `simlens watch`, or nobody, for a saved page. */

import type { Command, Model, Place, Request, Update } from "./format.ts";

declare const acquireVsCodeApi: (() => { postMessage(request: Request): void }) | undefined;

const api = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;

const LONGEST_REST_MS = 2000;
const RETRY_MS = 1000;

export const isInEditor = api !== undefined;

let isWatching = false;
const unsent: Request[] = [];
let isSending = false;

export function ask(request: Request): void {
  api?.postMessage(request);
  if (!isWatching) return;
  const last = unsent.at(-1);
  if (last && supersedes(request, last)) unsent.pop();
  unsent.push(request);
  void sendInOrder();
}

export function steer(command: Command): void {
  ask({ kind: "steer", command });
}

/** A dragged slider makes requests faster than they can be sent, and only its last one counts. */
function supersedes(later: Request, earlier: Request): boolean {
  if (later.kind !== "steer" || earlier.kind !== "steer") return false;
  const [one, other] = [later.command, earlier.command];
  if (one.kind === "look") return other.kind === "look";
  if (one.kind === "set") return other.kind === "set" && one.name === other.name;
  const isChange = one.kind === "change" && other.kind === "change";
  return isChange && one.name === other.name && one.step === other.step;
}

async function sendInOrder(): Promise<void> {
  if (isSending) return;
  isSending = true;
  for (let request; (request = unsent.shift());) {
    // If the server has gone, `watch` below tells the user.
    await fetch("request", { method: "POST", body: JSON.stringify(request) }).catch(() => null);
  }
  isSending = false;
}

export function listenToEditor(listener: (update: Update) => void): void {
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

/**
 * Asks `simlens watch` for what is new, each time the last answer has been drawn. The page says
 * what it has, so the server keeps nothing for a page that is slow or gone.
 */
export async function watch(
  listener: (update: Update) => void,
  onProblem: (problem: string) => void,
): Promise<never> {
  isWatching = true;
  let have: unknown = null;
  for (;;) {
    let answer: { have: unknown; update: Update | null; problem: string | null };
    try {
      const response = await fetch("update", { method: "POST", body: JSON.stringify(have) });
      answer = (await response.json()) as typeof answer;
    } catch {
      onProblem("`simlens watch` has ended, so this run can no longer be steered.");
      // If it was only out of reach, the next answer comes at once and takes the message away.
      have = null;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      continue;
    }
    have = answer.have;
    const start = performance.now();
    if (answer.update) listener(answer.update);
    else if (answer.problem) onProblem(answer.problem);
    await new Promise<void>(afterDrawing);
    // Without a rest, a fast run would leave the page no time for the user.
    const rest = Math.min(LONGEST_REST_MS, (performance.now() - start) / 2);
    await new Promise((resolve) => setTimeout(resolve, rest));
  }
}

/** Hands a file to the user. */
export async function saveFile(name: string, content: Blob): Promise<void> {
  if (api) {
    const address = await dataAddress(content);
    ask({ kind: "save", name, base64: address.slice(address.indexOf(",") + 1) });
    return;
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}

export function dataAddress(content: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => {
      resolve(reader.result as string);
    };
    reader.onerror = reject;
    reader.readAsDataURL(content);
  });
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
