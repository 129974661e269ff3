/** Draws a scene on a canvas. */

import type { Bounds } from "../format.ts";
import { details, type Group, type Member, type Scene } from "../frame.ts";
import { cssColor, font, ink, seriesColor, standsOut } from "../theme.ts";
import type { Camera } from "./camera.ts";

/** In pixels. */
const SMALLEST_SHAPE = 2;
const SMALLEST_CIRCLE = 4;
const SMALLEST_OUTLINED = 7;
const SMALLEST_RULED_CELL = 6;

/** With more objects, outlines and small circles cost too much. */
const CROWD = 3000;

/** With more, names cover each other. */
const MOST_NAMED = 40;

/** An object as it is drawn, in pixels. */
export interface Figure {
  group: Group;
  member: Member;
  x: number;
  y: number;
  width: number;
  height: number;
}

export function groupColor(group: Group): string {
  return group.color === undefined ? seriesColor(group.class) : cssColor(group.color);
}

export function figures(scene: Scene, camera: Camera, hidden: ReadonlySet<number>): Figure[] {
  const placed: Figure[] = [];
  for (const group of scene.groups) {
    if (hidden.has(group.class)) continue;
    const width = Math.max(SMALLEST_SHAPE, group.width * camera.scale);
    const height = Math.max(SMALLEST_SHAPE, group.height * camera.scale);
    for (const member of group.members) {
      const [x, y] = [camera.x + member.x * camera.scale, camera.y + member.y * camera.scale];
      placed.push({ group, member, x, y, width, height });
    }
  }
  if (scene.frame.grid && placed.length <= MOST_NAMED) spread(placed, camera.scale);
  return placed;
}

/** Sets the figures that share a cell side by side. */
function spread(placed: Figure[], cell: number): void {
  for (const crowd of Map.groupBy(placed, ({ x, y }) => `${x} ${y}`).values()) {
    const columns = Math.ceil(Math.sqrt(crowd.length));
    const rows = Math.ceil(crowd.length / columns);
    crowd.forEach((figure, index) => {
      figure.x += (((index % columns) + 0.5) / columns - 0.5) * cell;
      figure.y += ((Math.floor(index / columns) + 0.5) / rows - 0.5) * cell;
      figure.width /= columns;
      figure.height /= columns;
    });
  }
}

export class Painter {
  readonly #context: CanvasRenderingContext2D;
  readonly #camera: Camera;
  readonly #width: number;
  readonly #height: number;

  constructor(context: CanvasRenderingContext2D, camera: Camera) {
    const { canvas } = context;
    this.#context = context;
    this.#camera = camera;
    [this.#width, this.#height] = [canvas.clientWidth, canvas.clientHeight];
    const [width, height] = [this.#width * devicePixelRatio, this.#height * devicePixelRatio];
    if (canvas.width !== Math.round(width)) canvas.width = Math.round(width);
    if (canvas.height !== Math.round(height)) canvas.height = Math.round(height);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.#width, this.#height);
  }

  ground(scene: Scene, extent: Bounds): void {
    this.#context.fillStyle = ink(0.045);
    this.#fill(scene.frame.bounds ?? extent);
    let color;
    for (const run of scene.cells) {
      if (run.color !== color) this.#context.fillStyle = cssColor((color = run.color));
      const { row: top, column: left } = run;
      this.#fill({ left, top, right: left + run.length, bottom: top + 1 });
    }
    if (scene.frame.grid && this.#camera.scale >= SMALLEST_RULED_CELL) {
      this.#rule(scene.frame.bounds ?? extent);
    }
  }

  objects(placed: Figure[]): void {
    const context = this.#context;

    const isCrowded = placed.length > CROWD;
    const smallestCircle = isCrowded ? SMALLEST_OUTLINED : SMALLEST_CIRCLE;
    let painted: Group | undefined;
    for (const figure of placed) {
      const { group, x, y, width, height } = figure;
      const isInSight =
        Math.abs(2 * x - this.#width) <= this.#width + width &&
        Math.abs(2 * y - this.#height) <= this.#height + height;
      if (!isInSight) continue;
      if (group !== painted) {
        painted = group;
        context.fillStyle = groupColor(group);
        const isFaint = group.color !== undefined && !standsOut(group.color);
        const outline = isFaint ? ink(0.5) : "rgb(0 0 0 / 0.3)";
        context.strokeStyle = group.filled ? outline : context.fillStyle;
        context.lineWidth = group.filled ? 0.75 : 1.5;
      }
      if (Math.min(width, height) < smallestCircle) {
        // Whole pixels are drawn several times as fast.
        const [left, top] = [Math.round(x - width / 2), Math.round(y - height / 2)];
        context.fillRect(left, top, Math.round(width), Math.round(height));
        continue;
      }
      this.#trace(figure, 0);
      if (group.filled) context.fill();
      const isOutlined = width >= SMALLEST_OUTLINED && !isCrowded;
      if (isOutlined || !group.filled) context.stroke();
    }
  }

  names(scene: Scene, placed: Figure[]): void {
    if (placed.length > MOST_NAMED) return;
    const context = this.#context;
    context.font = font(11);
    context.textAlign = "center";
    context.textBaseline = "top";
    context.fillStyle = ink(0.9);
    for (const { member, x, y, width, height } of placed) {
      const name = details(scene.frame, member.index)?.name;
      if (!name || context.measureText(name).width > width * 2.5) continue;
      context.fillText(name, x, Math.min(y + height / 2 + 2, this.#height - 13));
    }
  }

  selection(figure: Figure): void {
    this.#trace(figure, 4);
    for (const [color, width] of [
      ["black", 4],
      ["white", 2],
    ] as const) {
      this.#context.strokeStyle = color;
      this.#context.lineWidth = width;
      this.#context.stroke();
    }
  }

  #trace({ group, x, y, width, height }: Figure, margin: number): void {
    const [across, down] = [width / 2 + margin, height / 2 + margin];
    this.#context.beginPath();
    if (group.round) this.#context.ellipse(x, y, across, down, 0, 0, 2 * Math.PI);
    else this.#context.rect(x - across, y - down, 2 * across, 2 * down);
  }

  /** On whole pixels of the screen, so that no seam shows between cells. */
  #fill({ left, top, right, bottom }: Bounds): void {
    const { x, y, scale } = this.#camera;
    const snap = (pixels: number) => Math.round(pixels * devicePixelRatio) / devicePixelRatio;
    const [fromX, fromY] = [snap(x + left * scale), snap(y + top * scale)];
    const [toX, toY] = [snap(x + right * scale), snap(y + bottom * scale)];
    this.#context.fillRect(fromX, fromY, toX - fromX, toY - fromY);
  }

  #rule(area: Bounds): void {
    const { x, y, scale } = this.#camera;
    const context = this.#context;
    const lines = (origin: number, from: number, to: number, size: number) => {
      const first = Math.ceil(Math.max(from, -origin / scale));
      const length = Math.min(to, (size - origin) / scale) - first + 1;
      return Array.from({ length }, (_, line) => Math.round(origin + (first + line) * scale));
    };
    context.fillStyle = ink(0.11);
    for (const line of lines(x, area.left, area.right, this.#width)) {
      context.fillRect(line, y + area.top * scale, 1, (area.bottom - area.top) * scale);
    }
    for (const line of lines(y, area.top, area.bottom, this.#height)) {
      context.fillRect(x + area.left * scale, line, (area.right - area.left) * scale, 1);
    }
  }
}
