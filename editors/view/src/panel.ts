import type { Moment } from "./timeline.ts";

/**
 * A part of the page. It hides its root while it has nothing to show. It outlives a run: when the
 * model runs again, the recording is emptied and gets a new `model`.
 */
export interface Panel {
  readonly root: HTMLElement;
  /** Called at most once a frame, when the recording or the moment may have changed. */
  draw(moment: Moment): void;
  dispose?(): void;
}
