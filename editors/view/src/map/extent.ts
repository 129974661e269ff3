/** The part of the plane that a run takes up. It only grows, so the map keeps still. */

import type { AtStep, Bounds, Frame } from "../format.ts";
import type { Scene } from "./frame.ts";

export interface Areas {
  /** What the map shows at first. Objects that lie far from the rest are outside it. */
  home: Bounds;
  whole: Bounds;
}

export class Extent {
  #home: Bounds | undefined;
  #whole: Bounds | undefined;
  #frames: readonly AtStep<Frame>[] = [];
  #margin = 0.5;

  of(scene: Scene, frames: readonly AtStep<Frame>[]): Areas {
    const { bounds, grid } = scene.frame;
    if (bounds && bounds.right > bounds.left && bounds.bottom > bounds.top) {
      return { home: bounds, whole: bounds };
    }
    const include = (area: Bounds, core = area) => {
      this.#whole = around(this.#whole, area);
      this.#home = around(this.#home, core);
    };
    if (frames !== this.#frames) {
      this.#frames = frames;
      for (const { value } of frames) if (value.objects) include(value.lattice, value.core);
    }
    if (scene.size > 0) include(scene.frame.lattice, scene.frame.core);
    for (const { row, column, length } of scene.cells) {
      include({ left: column, top: row, right: column + length, bottom: row + 1 });
    }
    for (const [{ width, height }] of scene.fields) {
      include({ left: 0, top: 0, right: width, bottom: height });
    }
    for (const { width, height } of scene.groups) {
      this.#margin = Math.max(this.#margin, width / 2, height / 2);
    }
    const padded = ({ left, top, right, bottom } = { left: 0, top: 0, right: 0, bottom: 0 }) => {
      const size = Math.max(right - left, bottom - top);
      const margin = grid ? this.#margin : Math.max(this.#margin * 1.5, size * 0.03);
      return {
        left: left - margin,
        top: top - margin,
        right: right + margin,
        bottom: bottom + margin,
      };
    };
    return { home: padded(this.#home), whole: padded(this.#whole) };
  }
}

function around(seen: Bounds | undefined, area: Bounds): Bounds {
  const { left, top, right, bottom } = seen ?? area;
  return {
    left: Math.min(left, area.left),
    top: Math.min(top, area.top),
    right: Math.max(right, area.right),
    bottom: Math.max(bottom, area.bottom),
  };
}
