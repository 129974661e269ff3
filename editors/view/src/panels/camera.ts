/** Which part of the plane the map shows. */

import type { Bounds } from "../format.ts";

const MOST_ZOOM = 200;

export class Camera {
  /** Pixels to a unit of the plane. */
  scale = 1;
  /** Where the plane's origin lies, in pixels. */
  x = 0;
  y = 0;
  #zoom = 1;
  /** The middle of the picture, as a share of the whole's width and height. */
  #focus = { x: 0.5, y: 0.5 };
  #whole = { width: 1, height: 1 };
  #screen = { width: 1, height: 1 };

  get isZoomed(): boolean {
    return this.#zoom > 1;
  }

  /** Fits `extent` into a canvas, and then applies the user's zoom. */
  frame(extent: Bounds, width: number, height: number): void {
    const [across, down] = [extent.right - extent.left, extent.bottom - extent.top];
    this.scale = this.#zoom * Math.min(width / across, height / down);
    this.#screen = { width, height };
    this.#whole = { width: across * this.scale, height: down * this.scale };
    const inside = (focus: number, share: number) =>
      share >= 1 ? 0.5 : Math.min(1 - share / 2, Math.max(share / 2, focus));
    this.#focus.x = inside(this.#focus.x, width / this.#whole.width);
    this.#focus.y = inside(this.#focus.y, height / this.#whole.height);
    this.x = width / 2 - this.#focus.x * this.#whole.width - extent.left * this.scale;
    this.y = height / 2 - this.#focus.y * this.#whole.height - extent.top * this.scale;
  }

  pan(right: number, down: number): void {
    this.#focus.x -= right / this.#whole.width;
    this.#focus.y -= down / this.#whole.height;
  }

  /** What is at the pixel (`x`, `y`) stays there. */
  zoom(factor: number, x = this.#screen.width / 2, y = this.#screen.height / 2): void {
    const zoom = Math.min(MOST_ZOOM, Math.max(1, this.#zoom * factor));
    const shift = this.#zoom / zoom - 1;
    this.pan((x - this.#screen.width / 2) * shift, (y - this.#screen.height / 2) * shift);
    this.#zoom = zoom;
  }
}
