/** Which part of the plane the map shows. */

import type { Bounds } from "../format.ts";
import type { Areas } from "./extent.ts";

const MOST_ZOOM = 1000;

/** How the plane lies on a picture of some size. */
export interface Projection {
  width: number;
  height: number;
  /** Pixels to a unit of the plane. */
  scale: number;
  /** Where the plane's origin lies, in pixels. */
  x: number;
  y: number;
}

export class Camera {
  /** At 1, the area in which most objects are fills the picture. */
  #zoom = 1;
  /** The point in the middle of the picture, once the user has chosen one. */
  #focus: { x: number; y: number } | undefined;

  get isMoved(): boolean {
    return this.#zoom !== 1 || this.#focus !== undefined;
  }

  /** Keeps the picture within the area that any object takes up. */
  project({ home, whole }: Areas, width: number, height: number): Projection {
    const fit = ({ left, top, right, bottom }: Bounds) =>
      Math.min(width / (right - left), height / (bottom - top));
    this.#zoom = Math.min(MOST_ZOOM, Math.max(Math.min(1, fit(whole) / fit(home)), this.#zoom));
    const scale = this.#zoom * fit(home);
    const inside = (wanted: number, from: number, to: number, pixels: number) => {
      const half = pixels / 2 / scale;
      return to - from <= 2 * half
        ? (from + to) / 2
        : Math.min(to - half, Math.max(from + half, wanted));
    };
    let focus = this.#focus ?? { x: (home.left + home.right) / 2, y: (home.top + home.bottom) / 2 };
    if (this.isMoved) {
      focus = this.#focus = {
        x: inside(focus.x, whole.left, whole.right, width),
        y: inside(focus.y, whole.top, whole.bottom, height),
      };
    }
    if (this.#zoom === 1 && fit(whole) === fit(home)) this.#focus = undefined;
    return {
      width,
      height,
      scale,
      x: width / 2 - focus.x * scale,
      y: height / 2 - focus.y * scale,
    };
  }

  reset(): void {
    this.#zoom = 1;
    this.#focus = undefined;
  }

  lookAt(x: number, y: number): void {
    this.#focus = { x, y };
  }

  pan({ width, height, scale, x, y }: Projection, right: number, down: number): void {
    this.lookAt((width / 2 - right - x) / scale, (height / 2 - down - y) / scale);
  }

  /** What is at the pixel (`x`, `y`) stays there. A factor of 0 shows all that there is. */
  zoom(now: Projection, factor: number, x = now.width / 2, y = now.height / 2): void {
    const zoom = Math.min(MOST_ZOOM, this.#zoom * factor);
    const shift = factor === 0 ? 0 : this.#zoom / zoom - 1;
    this.pan(now, (x - now.width / 2) * shift, (y - now.height / 2) * shift);
    this.#zoom = zoom;
  }
}
