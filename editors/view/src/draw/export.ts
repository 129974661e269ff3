/** Turns a figure into files: SVG that needs no style sheet, PNG drawn from that SVG, and CSV. */

import { element, svg } from "../dom.ts";
import type { Cell } from "../format.ts";
import { dataAddress } from "../host.ts";
import { font, textWidth } from "../theme.ts";
import { wrap } from "../words.ts";
import { type Key, markOf, markWidth } from "./legend.ts";

const MARGIN = 16;
const LINE = 18;
const LEAST_WIDTH = 480;

/** Browsers refuse a larger canvas. */
export const LONGEST_PNG_SIDE = 16_000;
const MOST_PNG_PIXELS = 64e6;

export interface Poster {
  root: SVGSVGElement;
  width: number;
  height: number;
  /** Where the picture lies in it. */
  corner: { x: number; y: number };
}

interface Parts {
  title: string;
  subtitle: string;
  picture: SVGSVGElement;
  keys: Key[];
  note: string;
}

/** Lays the parts out under each other, in the colours that they have inside `card`. */
export function poster(card: HTMLElement, { title, subtitle, picture, keys, note }: Parts): Poster {
  const inner = Math.max(LEAST_WIDTH, Number(picture.getAttribute("width")));
  const ground = svg("rect", { class: "ground", width: "100%", height: "100%" });
  const root = svg("svg", { class: "poster" }, ground);
  let y = MARGIN;
  const write = (text: string, className: string, characterWidth: number) => {
    for (const line of wrap(text, inner / characterWidth)) {
      root.append(svg("text", { class: className, x: MARGIN, y: y + 13 }, line));
      y += LINE;
    }
  };
  write(title, "poster-title", 9.5);
  write(subtitle, "poster-note", 7);
  const corner = { x: MARGIN, y: y + 6 };
  root.append(svg("g", { transform: `translate(${corner.x} ${corner.y})` }, picture));
  y += Number(picture.getAttribute("height")) + 14;
  let x = 0;
  for (const key of keys) {
    const text = `${key.name} ${key.value ?? ""}`;
    const width = markWidth(key) + textWidth(text, font(12)) + 22;
    if (x > 0 && x + width > inner) [x, y] = [0, y + LINE];
    const label = svg("text", { class: "poster-key", x: markWidth(key) + 6, y: 9 }, text);
    root.append(svg("g", { transform: `translate(${MARGIN + x} ${y + 4})` }, markOf(key), label));
    x += width;
  }
  if (keys.length > 0) y += LINE + 2;
  write(note, "poster-note", 7);
  const [width, height] = [Math.ceil(inner + 2 * MARGIN), Math.ceil(y + MARGIN)];
  for (const [name, value] of Object.entries({ width, height })) {
    root.setAttribute(name, String(value));
  }
  root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const holder = card.appendChild(element("div", "", root));
  holder.style.display = "none";
  freezeStyles(root);
  holder.remove();
  return { root, width, height, corner };
}

const SHAPE_STYLES = ["stroke-width", "stroke-dasharray", "stroke-linejoin", "opacity"];
const TEXT_STYLES = [
  "font-family",
  "font-size",
  "font-weight",
  "text-anchor",
  "dominant-baseline",
  "paint-order",
];

/** Writes what the style sheet gives each shape into its attributes. */
function freezeStyles(root: SVGSVGElement): void {
  const shapes = root.querySelectorAll<SVGElement>(
    ":is(path, rect, circle, ellipse, text):not(.styled *)",
  );
  const frozen = Array.from(shapes, (shape) => {
    const style = getComputedStyle(shape);
    const names = shape.tagName === "text" ? [...SHAPE_STYLES, ...TEXT_STYLES] : SHAPE_STYLES;
    const values = names.map((name) => [name, style.getPropertyValue(name)] as const);
    return [...values, ...paint("fill", style.fill), ...paint("stroke", style.stroke)];
  });
  for (const styled of root.querySelectorAll("[style]:not(image)")) styled.removeAttribute("style");
  shapes.forEach((shape, at) => {
    for (const [name, value] of frozen[at] ?? []) shape.setAttribute(name, value);
  });
}

const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
const plainColors = new Map<string, number[]>();

/** Drawing programs do not know the newer ways to write a colour, so it becomes plain RGB. */
export function paint(property: "fill" | "stroke", color: string): (readonly [string, string])[] {
  if (color === "none" || !probe) return [[property, color]];
  if (!plainColors.has(color)) {
    probe.clearRect(0, 0, 1, 1);
    probe.fillStyle = color;
    probe.fillRect(0, 0, 1, 1);
    plainColors.set(color, [...probe.getImageData(0, 0, 1, 1).data]);
  }
  const [red = 0, green = 0, blue = 0, alpha = 0] = plainColors.get(color) ?? [];
  const solid = [property, `rgb(${red},${green},${blue})`] as const;
  return alpha === 255 ? [solid] : [solid, [`${property}-opacity`, (alpha / 255).toFixed(3)]];
}

export function svgFile({ root }: Poster): Blob {
  // XML has no way to write these characters, and one of them would make the whole file unreadable.
  const text = new XMLSerializer()
    .serializeToString(root)
    .replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD");
  return new Blob([text], { type: "image/svg+xml" });
}

export async function rasterise(picture: Poster): Promise<HTMLImageElement> {
  const image = new Image();
  image.src = await dataAddress(svgFile(picture));
  await image.decode();
  return image;
}

export async function png(picture: Poster): Promise<Blob> {
  const { width, height } = picture;
  const scale = Math.min(
    2,
    LONGEST_PNG_SIDE / Math.max(width, height),
    Math.sqrt(MOST_PNG_PIXELS / (width * height)),
  );
  const canvas = new OffscreenCanvas(Math.round(width * scale), Math.round(height * scale));
  canvas.getContext("2d")?.drawImage(await rasterise(picture), 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}

export function csv(rows: Cell[][]): Blob {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\n`);
  return new Blob(lines, { type: "text/csv" });
}

/** A spreadsheet would run a text that begins like a formula, so that gets a `'` in front. */
function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const isFormula = /^[=+\-@\t\r]/.test(cell) && !Number.isFinite(Number(cell));
  const text = isFormula ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
