/** The colours of series and classes, and the theme for a canvas, which no style sheet reaches. */

const LIGHT = [
  0x2f6fdb, 0xe2622b, 0x1d9a6c, 0xa04fd0, 0xc4930a, 0xd6407f, 0x1596b0, 0x7d8a2e, 0x8d6248,
  0x66738c,
];
const DARK = [
  0x6aa5ff, 0xff9160, 0x4ecb9a, 0xc58af0, 0xe9c04a, 0xf77fb2, 0x4cc6de, 0xb3c25a, 0xc59a7d,
  0x9daac2,
];

const darkSystem = matchMedia("(prefers-color-scheme: dark)");

export function isDark(): boolean {
  const kind = document.body.dataset.vscodeThemeKind;
  return kind === undefined ? darkSystem.matches : !kind.endsWith("light");
}

export function onThemeChange(listener: () => void): void {
  darkSystem.addEventListener("change", listener);
  new MutationObserver(listener).observe(document.body, { attributes: true });
}

export function palette(): number[] {
  return isDark() ? DARK : LIGHT;
}

export const SERIES_COLORS = LIGHT.length;

/** For a style. It follows the theme by itself. */
export function seriesColor(index: number): string {
  return themed(LIGHT[index % SERIES_COLORS] ?? 0, DARK[index % SERIES_COLORS] ?? 0);
}

function themed(light: number, dark: number): string {
  return `light-dark(${cssColor(light)}, ${cssColor(dark)})`;
}

/** The colour of text, with an opacity from 0 to 1. */
export function ink(opacity: number): string {
  return `rgb(${isDark() ? "235 238 245" : "20 26 38"} / ${opacity})`;
}

export function cssColor(rgb: number): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

export function channels(rgb: number): [red: number, green: number, blue: number] {
  return [rgb >> 16, (rgb >> 8) & 255, rgb & 255];
}

/** Whether a thin line of this colour can be seen on the page. */
export function standsOut(rgb: number, onDark = isDark()): boolean {
  const [red, green, blue] = channels(rgb);
  const brightness = 0.299 * red + 0.587 * green + 0.114 * blue;
  return onDark ? brightness > 80 : brightness < 190;
}

/** The colour itself if it stands out, or else a lighter or darker shade of it that does. */
export function legible(rgb: number, onDark = isDark()): number {
  if (standsOut(rgb, onDark)) return rgb;
  const shade = (channel: number) => Math.round(channel * 0.62 + (onDark ? 95 : 0));
  return channels(rgb).reduce((sum, channel) => sum * 256 + shade(channel), 0);
}

/** As `legible`, for a style. */
export function legibleColor(rgb: number): string {
  return themed(legible(rgb, false), legible(rgb, true));
}

type Family = "text" | "code";

const families = new Map<Family, string>();
const ruler = document.createElement("canvas").getContext("2d");

export function font(size: number, family: Family = "text"): string {
  // Asking for a computed style would make the browser lay the page out in the middle of drawing.
  if (!families.has(family)) {
    families.set(family, getComputedStyle(document.body).getPropertyValue(`--${family}-font`));
  }
  return `${size}px ${families.get(family) ?? ""}`;
}

export function textWidth(text: string, textFont: string): number {
  if (!ruler) return text.length * 8;
  ruler.font = textFont;
  return ruler.measureText(text).width;
}
