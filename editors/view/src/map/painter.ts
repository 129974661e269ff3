/** Draws a scene with a pen. */

import { roundStep } from "../draw/scale.ts";
import type { Bounds, Field } from "../format.ts";
import { channels, cssColor, font, ink, isDark, palette, standsOut, textWidth } from "../theme.ts";
import { numberText } from "../words.ts";
import type { Projection } from "./camera.ts";
import { details, type Group, keptCells, type Member, type Scene, valueOfLevel } from "./frame.ts";
import type { Pen } from "./pen.ts";

/** In pixels. */
const SMALLEST_SHAPE = 2;
const SMALLEST_CIRCLE = 4;
const SMALLEST_OUTLINED = 7;
const SMALLEST_RULED_CELL = 6;

/** With more objects, outlines and small circles cost too much. */
const CROWD = 3000;

/** With more, names cover each other. */
const MOST_NAMED = 40;

/** With more, the tips of directed links hide the lines. */
const MOST_TIPPED = 2000;

/** An object as it is drawn, in pixels. */
export interface Sprite {
  group: Group;
  member: Member;
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Subject {
  scene: Scene;
  ground: Bounds;
  /** Whether the view has given the objects their places, which then measure nothing. */
  isLaidOut: boolean;
  /** The names of the classes, fields and networks that the user has switched off. */
  hidden: ReadonlySet<string>;
  selected: number | undefined;
}

export function groupColor(group: Group): string {
  return cssColor(group.color ?? palette()[group.class % palette().length] ?? 0);
}

export function networkColor(index: number, opacity: number): string {
  if (index === 0) return ink(opacity);
  return `rgb(${channels(palette()[(index + 2) % palette().length] ?? 0).join(" ")} / ${opacity})`;
}

/** How strongly a field's value is shaded, from 0 to 1. */
export function shade({ low, high }: Field, value: number): number {
  return high > low ? (value - low) / (high - low) : Number(value !== 0);
}

/** Gives the objects as they were drawn. */
export function paintMap(pen: Pen, projection: Projection, subject: Subject): Sprite[] {
  const painter = new Painter(pen, projection);
  const sprites = place(subject, projection);
  painter.ground(subject);
  painter.links(subject, sprites);
  painter.objects(sprites);
  painter.names(subject.scene, sprites);
  const selected = sprites.find(({ member }) => member.id === subject.selected);
  if (selected) painter.selection(selected);
  if (!subject.isLaidOut) painter.scaleBar();
  return sprites;
}

function place({ scene, hidden, isLaidOut }: Subject, { scale, ...origin }: Projection): Sprite[] {
  const placed: Sprite[] = [];
  const least = scene.size > CROWD ? SMALLEST_SHAPE : SMALLEST_CIRCLE;
  for (const group of scene.groups) {
    if (hidden.has(scene.frame.classes[group.class] ?? "")) continue;
    // A shape that is too small to be seen is enlarged, and keeps its proportions if it can.
    const longest = Math.max(group.width, group.height) || 1;
    const factor = Math.max(least, (isLaidOut ? 1 : longest) * scale) / longest;
    const pixels = (size: number) => Math.max(SMALLEST_SHAPE, size * factor);
    const [width, height] = [pixels(group.width), pixels(group.height)];
    for (const member of group.members) {
      const [x, y] = [origin.x + member.x * scale, origin.y + member.y * scale];
      placed.push({ group, member, x, y, width, height });
    }
  }
  if (scene.frame.grid && !isLaidOut && placed.length <= MOST_NAMED) spread(placed, scale);
  return placed;
}

/** Sets the objects that share a cell side by side. */
function spread(placed: Sprite[], cell: number): void {
  for (const crowd of Map.groupBy(placed, ({ x, y }) => `${x} ${y}`).values()) {
    const columns = Math.ceil(Math.sqrt(crowd.length));
    const rows = Math.ceil(crowd.length / columns);
    crowd.forEach((sprite, index) => {
      sprite.x += (((index % columns) + 0.5) / columns - 0.5) * cell;
      sprite.y += ((Math.floor(index / columns) + 0.5) / rows - 0.5) * cell;
      sprite.width /= columns;
      sprite.height /= columns;
    });
  }
}

const fieldImages = new WeakMap<Uint8Array, HTMLCanvasElement>();

function fieldImage(field: Field, levels: Uint8Array): HTMLCanvasElement {
  let canvas = fieldImages.get(levels);
  if (canvas) return canvas;
  fieldImages.set(levels, (canvas = document.createElement("canvas")));
  [canvas.width, canvas.height] = keptCells(field);
  const colors = new Uint8ClampedArray(256 * 4);
  for (let level = 1; level < 256; level++) {
    const strength = shade(field, valueOfLevel(field, level) ?? 0);
    colors.set([...channels(field.color), 255 * strength], level * 4);
  }
  const image = new ImageData(canvas.width, canvas.height);
  const [pixels, byLevel] = [new Uint32Array(image.data.buffer), new Uint32Array(colors.buffer)];
  levels.forEach((level, at) => (pixels[at] = byLevel[level] ?? 0));
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

class Painter {
  readonly #pen: Pen;
  readonly #view: Projection;

  constructor(pen: Pen, view: Projection) {
    this.#pen = pen;
    this.#view = view;
  }

  ground({ scene, ground, hidden, isLaidOut }: Subject): void {
    const pen = this.#pen;
    pen.use({ fill: ink(0.045) });
    pen.box(...this.#pixels(ground));
    let color;
    for (const run of scene.cells) {
      if (run.color !== color) pen.use({ fill: cssColor((color = run.color)) });
      const { row: top, column: left } = run;
      pen.box(...this.#pixels({ left, top, right: left + run.length, bottom: top + 1 }));
    }
    for (const [field, levels] of scene.fields) {
      if (hidden.has(field.name) || levels.length === 0) continue;
      const area = { left: 0, top: 0, right: field.width, bottom: field.height };
      pen.image(fieldImage(field, levels), ...this.#pixels(area));
    }
    const isRuled = scene.frame.grid && !isLaidOut && this.#view.scale >= SMALLEST_RULED_CELL;
    if (isRuled) this.#rule(ground);
  }

  links({ scene, hidden, selected }: Subject, sprites: Sprite[]): void {
    if (scene.networks.length === 0) return;
    const byId = new Map(sprites.map((sprite) => [sprite.member.id, sprite]));
    scene.networks.forEach(([network, ends], index) => {
      if (hidden.has(network.name)) return;
      const [lines, ownLines]: [number[], number[]] = [[], []];
      const isTipped = network.directed && ends.length / 2 <= MOST_TIPPED;
      for (let at = 0; at < ends.length; at += 2) {
        const [from, to] = [byId.get(ends[at] ?? -1), byId.get(ends[at + 1] ?? -1)];
        if (!from || !to) continue;
        const points = ends[at] === selected || ends[at + 1] === selected ? ownLines : lines;
        points.push(from.x, from.y, to.x, to.y);
        if (isTipped) points.push(...tip(from, to));
      }
      // The more links there are, the fainter each is, or they would be one blot.
      const opacity = Math.max(0.03, Math.min(0.45, 9 / Math.sqrt(ends.length / 2)));
      this.#pen.use({ stroke: networkColor(index, opacity) });
      this.#pen.segments(lines);
      this.#pen.use({ stroke: networkColor(index, 0.9), width: 1.5 });
      this.#pen.segments(ownLines);
    });
  }

  objects(sprites: Sprite[]): void {
    const isCrowded = sprites.length > CROWD;
    const smallestCircle = isCrowded ? SMALLEST_OUTLINED : SMALLEST_CIRCLE;
    let painted: Group | undefined;
    for (const sprite of sprites) {
      if (!isInSight(sprite, this.#view)) continue;
      const { group, member, x, y, width, height } = sprite;
      const isTiny = Math.min(width, height) < smallestCircle;
      if (group !== painted) {
        painted = group;
        const color = groupColor(group);
        const isFaint = group.color !== undefined && !standsOut(group.color);
        const isOutlined = isFaint ? !isTiny : width >= SMALLEST_OUTLINED && !isCrowded;
        const outline = isFaint ? ink(0.6) : "rgb(0 0 0 / 0.3)";
        if (group.filled || isTiny) {
          // A speck in the colour of the page would not be seen at all.
          const fill = isFaint && isTiny ? ink(0.55) : color;
          this.#pen.use({ fill, stroke: isOutlined ? outline : undefined, width: 0.75 });
        } else {
          this.#pen.use({ stroke: color, width: 1.5 });
        }
      }
      if (member.heading !== undefined && !(isCrowded && isTiny)) {
        this.#pen.polygon(dart(sprite, member.heading));
      } else if (isTiny) {
        // Whole pixels are drawn several times as fast.
        const [left, top] = [Math.round(x - width / 2), Math.round(y - height / 2)];
        this.#pen.box(left, top, Math.round(width), Math.round(height));
      } else {
        this.#outline(sprite, 0);
      }
    }
  }

  names(scene: Scene, sprites: Sprite[]): void {
    if (sprites.length > MOST_NAMED) return;
    this.#pen.use({ fill: ink(0.9) });
    for (const { member, x, y, width, height } of sprites) {
      const name = details(scene.frame, member.index)?.name;
      if (!name || textWidth(name, font(11)) > width * 2.5) continue;
      this.#pen.text(name, x, Math.min(y + height / 2 + 2, this.#view.height - 13));
    }
  }

  selection(sprite: Sprite): void {
    this.#pen.use({ stroke: "black", width: 4 });
    this.#outline(sprite, 4);
    this.#pen.use({ stroke: "white", width: 2 });
    this.#outline(sprite, 4);
  }

  /** A bar of a round length in the model's units, in the lower left corner. */
  scaleBar(): void {
    const { width, height, scale } = this.#view;
    const length = roundStep(width / 14 / scale);
    const [text, pixels] = [numberText(length), length * scale];
    const [label, base] = [textWidth(text, font(11)), height - 12];
    this.#pen.use({ fill: isDark() ? "rgb(20 22 27 / 0.8)" : "rgb(255 255 255 / 0.8)" });
    this.#pen.box(4, height - 22, pixels + label + 18, 18);
    this.#pen.use({ stroke: ink(0.9) });
    const ends = [10, 10 + pixels].flatMap((x) => [x, base - 4, x, base + 3]);
    this.#pen.segments([10, base - 0.5, 10 + pixels, base - 0.5, ...ends]);
    this.#pen.use({ fill: ink(0.9) });
    this.#pen.text(text, 16 + pixels + label / 2, base - 6);
  }

  #outline({ group, x, y, width, height }: Sprite, margin: number): void {
    const [across, down] = [width / 2 + margin, height / 2 + margin];
    if (group.round) this.#pen.ellipse(x, y, across, down);
    else this.#pen.box(x - across, y - down, 2 * across, 2 * down);
  }

  /** On whole pixels of the screen, so that no seam shows between cells. */
  #pixels({ left, top, right, bottom }: Bounds): [number, number, number, number] {
    const { x, y, scale } = this.#view;
    const snap = (pixels: number) => Math.round(pixels * devicePixelRatio) / devicePixelRatio;
    const [fromX, fromY] = [snap(x + left * scale), snap(y + top * scale)];
    return [fromX, fromY, snap(x + right * scale) - fromX, snap(y + bottom * scale) - fromY];
  }

  #rule(area: Bounds): void {
    const { x, y, scale, width, height } = this.#view;
    const lines = (origin: number, from: number, to: number, size: number) => {
      const first = Math.ceil(Math.max(from, -origin / scale));
      const length = Math.min(to, (size - origin) / scale) - first + 1;
      return Array.from({ length }, (_, line) => Math.round(origin + (first + line) * scale));
    };
    this.#pen.use({ fill: ink(0.11) });
    for (const line of lines(x, area.left, area.right, width)) {
      this.#pen.box(line, y + area.top * scale, 1, (area.bottom - area.top) * scale);
    }
    for (const line of lines(y, area.top, area.bottom, height)) {
      this.#pen.box(x + area.left * scale, line, (area.right - area.left) * scale, 1);
    }
  }
}

export function isInSight({ x, y, width, height }: Sprite, view: Projection): boolean {
  return (
    Math.abs(2 * x - view.width) <= view.width + width &&
    Math.abs(2 * y - view.height) <= view.height + height
  );
}

/** An arrow head that points along `heading`. */
function dart({ x, y, width, height }: Sprite, heading: number): number[] {
  const reach = Math.max(4.5, width * 0.6, height * 0.6);
  const corner = (turn: number, share: number) => [
    x + Math.cos(heading + turn) * reach * share,
    y + Math.sin(heading + turn) * reach * share,
  ];
  return [...corner(0, 1), ...corner(2.45, 1), ...corner(Math.PI, 0.35), ...corner(-2.45, 1)];
}

/** Two short segments where a link meets the edge of the object that it leads to. */
function tip(from: Sprite, to: Sprite): number[] {
  const back = Math.atan2(from.y - to.y, from.x - to.x);
  const [x, y] = [to.x + (Math.cos(back) * to.width) / 2, to.y + (Math.sin(back) * to.height) / 2];
  return [-0.4, 0.4].flatMap((turn) => [
    x,
    y,
    x + Math.cos(back + turn) * 7,
    y + Math.sin(back + turn) * 7,
  ]);
}
