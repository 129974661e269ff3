/** What the map is drawn with: a canvas on the screen and in a video, and SVG in a saved picture. */

import { svg } from "../dom.ts";
import { paint } from "../draw/export.ts";
import { font } from "../theme.ts";

export interface Ink {
  fill?: string | undefined;
  stroke?: string | undefined;
  width?: number;
}

export interface Pen {
  /** For all that follows. */
  use(ink: Ink): void;
  box(x: number, y: number, width: number, height: number): void;
  ellipse(x: number, y: number, across: number, down: number): void;
  /** Through points given as x, y, x, y and so on. */
  polygon(points: number[]): void;
  /** Each from one such point to the next. */
  segments(points: number[]): void;
  /** Centred under the point. */
  text(text: string, x: number, y: number): void;
  /** With sharp edges between its pixels. */
  image(source: HTMLCanvasElement, x: number, y: number, width: number, height: number): void;
}

/** A canvas strokes many short paths much faster than one long one. */
const SEGMENTS_IN_A_PATH = 50;

export class CanvasPen implements Pen {
  readonly #context: CanvasRenderingContext2D;
  #ink: Ink = {};

  constructor(context: CanvasRenderingContext2D) {
    this.#context = context;
    context.font = font(11);
    context.textAlign = "center";
    context.textBaseline = "top";
    context.imageSmoothingEnabled = false;
  }

  use(ink: Ink): void {
    this.#ink = ink;
    if (ink.fill) this.#context.fillStyle = ink.fill;
    if (ink.stroke) this.#context.strokeStyle = ink.stroke;
    this.#context.lineWidth = ink.width ?? 1;
  }

  box(x: number, y: number, width: number, height: number): void {
    if (this.#ink.fill) this.#context.fillRect(x, y, width, height);
    if (this.#ink.stroke) this.#context.strokeRect(x, y, width, height);
  }

  ellipse(x: number, y: number, across: number, down: number): void {
    this.#context.beginPath();
    this.#context.ellipse(x, y, across, down, 0, 0, 2 * Math.PI);
    this.#finish();
  }

  polygon(points: number[]): void {
    this.#context.beginPath();
    for (let at = 0; at < points.length; at += 2) {
      this.#context.lineTo(points[at] ?? 0, points[at + 1] ?? 0);
    }
    this.#context.closePath();
    this.#finish();
  }

  segments(points: number[]): void {
    const context = this.#context;
    context.beginPath();
    for (let at = 0; at < points.length; at += 4) {
      context.moveTo(points[at] ?? 0, points[at + 1] ?? 0);
      context.lineTo(points[at + 2] ?? 0, points[at + 3] ?? 0);
      if ((at / 4) % SEGMENTS_IN_A_PATH > 0) continue;
      context.stroke();
      context.beginPath();
    }
    context.stroke();
  }

  text(text: string, x: number, y: number): void {
    this.#context.fillText(text, x, y);
  }

  image(source: HTMLCanvasElement, x: number, y: number, width: number, height: number): void {
    this.#context.drawImage(source, x, y, width, height);
  }

  #finish(): void {
    if (this.#ink.fill) this.#context.fill();
    if (this.#ink.stroke) this.#context.stroke();
  }
}

export class SvgPen implements Pen {
  readonly root: SVGSVGElement;
  #group: Element;

  constructor(width: number, height: number) {
    this.#group = this.root = svg("svg", { class: "styled", width, height });
  }

  use({ fill = "none", stroke = "none", width = 1 }: Ink): void {
    const colors = Object.fromEntries([...paint("fill", fill), ...paint("stroke", stroke)]);
    this.#group = this.root.appendChild(svg("g", { ...colors, "stroke-width": width }));
  }

  box(x: number, y: number, width: number, height: number): void {
    this.#add("rect", { x, y, width, height }).setAttribute("shape-rendering", "crispEdges");
  }

  ellipse(cx: number, cy: number, rx: number, ry: number): void {
    this.#add("ellipse", { cx, cy, rx, ry });
  }

  polygon(points: number[]): void {
    this.#group.append(svg("path", { d: `M${points.map(short).join(" ")}z` }));
  }

  segments(points: number[]): void {
    const d = points.map((value, at) => `${at % 4 === 0 ? "M" : " "}${short(value)}`).join("");
    this.#group.append(svg("path", { d }));
  }

  text(text: string, x: number, y: number): void {
    const look = { "text-anchor": "middle", "font-size": 11, "font-family": "sans-serif" };
    this.#group.append(svg("text", { x, y: y + 10, ...look }, text));
  }

  image(source: HTMLCanvasElement, x: number, y: number, width: number, height: number): void {
    const look = { preserveAspectRatio: "none", style: "image-rendering: pixelated" };
    this.root.append(svg("image", { href: source.toDataURL(), x, y, width, height, ...look }));
  }

  #add(tag: "rect" | "ellipse", sizes: Record<string, number>): Element {
    const rounded = Object.entries(sizes).map(([name, size]) => [name, short(size)] as const);
    return this.#group.appendChild(svg(tag, Object.fromEntries(rounded)));
  }
}

function short(pixels: number): number {
  return Math.round(pixels * 100) / 100;
}
