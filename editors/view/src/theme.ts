/** Colours for what is drawn on a canvas, where the style sheet does not reach. */

const LIGHT = [
  "#2f6fdb",
  "#e2622b",
  "#1d9a6c",
  "#a04fd0",
  "#c4930a",
  "#d6407f",
  "#1596b0",
  "#7d8a2e",
  "#8d6248",
  "#66738c",
];
const DARK = [
  "#6aa5ff",
  "#ff9160",
  "#4ecb9a",
  "#c58af0",
  "#e9c04a",
  "#f77fb2",
  "#4cc6de",
  "#b3c25a",
  "#c59a7d",
  "#9daac2",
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

export function seriesColor(index: number): string {
  const palette = isDark() ? DARK : LIGHT;
  return palette[index % palette.length] ?? "grey";
}

/** The colour of text, with an opacity from 0 to 1. */
export function ink(opacity: number): string {
  return `rgb(${isDark() ? "235 238 245" : "20 26 38"} / ${opacity})`;
}

export function cssColor(rgb: number): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

/** Whether a thin line of this colour can be seen on the page. */
export function standsOut(rgb: number): boolean {
  const brightness = 0.299 * (rgb >> 16) + 0.587 * ((rgb >> 8) & 255) + 0.114 * (rgb & 255);
  return isDark() ? brightness > 80 : brightness < 190;
}

export function font(size: number, family: "text" | "code" = "text"): string {
  return `${size}px ${getComputedStyle(document.body).getPropertyValue(`--${family}-font`)}`;
}
