/** Colours for what is drawn on a canvas, where the style sheet does not reach. */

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

export function seriesColor(index: number): string {
  return cssColor(palette()[index % palette().length] ?? 0);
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
export function standsOut(rgb: number): boolean {
  const [red, green, blue] = channels(rgb);
  const brightness = 0.299 * red + 0.587 * green + 0.114 * blue;
  return isDark() ? brightness > 80 : brightness < 190;
}

/** The colour itself if it stands out, or else a lighter or darker shade of it that does. */
export function legible(rgb: number): number {
  if (standsOut(rgb)) return rgb;
  const shade = (channel: number) => Math.round(channel * 0.62 + (isDark() ? 95 : 0));
  return channels(rgb).reduce((sum, channel) => sum * 256 + shade(channel), 0);
}

export function font(size: number, family: "text" | "code" = "text"): string {
  return `${size}px ${getComputedStyle(document.body).getPropertyValue(`--${family}-font`)}`;
}
