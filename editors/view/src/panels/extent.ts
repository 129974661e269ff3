/** The part of the plane that a run takes up. It only grows, so the map keeps still. */

import type { AtStep, Bounds, Frame } from "../format.ts";
import type { Scene } from "../frame.ts";

export class Extent {
  #seen: Bounds | undefined;
  #frames: readonly AtStep<Frame>[] = [];
  #margin = 0.5;

  of(scene: Scene, frames: readonly AtStep<Frame>[]): Bounds {
    const { bounds, grid } = scene.frame;
    if (bounds && bounds.right > bounds.left && bounds.bottom > bounds.top) return bounds;
    if (frames !== this.#frames) {
      this.#frames = frames;
      for (const { value } of frames) if (value.objects) this.#include(value.lattice);
    }
    for (const { row, column, length } of scene.cells) {
      this.#include({ left: column, top: row, right: column + length, bottom: row + 1 });
    }
    for (const { width, height } of scene.groups) {
      this.#margin = Math.max(this.#margin, width / 2, height / 2);
    }
    const { left, top, right, bottom } = this.#seen ?? { left: 0, top: 0, right: 0, bottom: 0 };
    const size = Math.max(right - left, bottom - top);
    const margin = grid ? this.#margin : Math.max(this.#margin * 3, size * 0.03);
    return {
      left: left - margin,
      top: top - margin,
      right: right + margin,
      bottom: bottom + margin,
    };
  }

  /** Whether all objects stand on one spot for the whole run, as in a model that has no space. */
  get isOneSpot(): boolean {
    const seen = this.#seen;
    return !seen || (seen.left === seen.right && seen.top === seen.bottom);
  }

  #include(area: Bounds): void {
    const seen = this.#seen ?? area;
    this.#seen = {
      left: Math.min(seen.left, area.left),
      top: Math.min(seen.top, area.top),
      right: Math.max(seen.right, area.right),
      bottom: Math.max(seen.bottom, area.bottom),
    };
  }
}
