/** Numbers and phrases as the page writes them. */

import type { Cell } from "./format.ts";

const grouped = new Intl.NumberFormat("en");
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });

const rough = new Intl.NumberFormat("en", { notation: "compact" });

export function count(value: number): string {
  return grouped.format(value);
}

/** At most five characters: `9,999`, `10K`. */
export function shortCount(value: number): string {
  return value < 10_000 ? count(value) : rough.format(value);
}

/** `1 round`, `2,000 rounds`. */
export function amount(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function cellText(cell: Cell | undefined): string {
  if (typeof cell !== "number") return String(cell ?? "–");
  return Number.isSafeInteger(cell) ? count(cell) : String(Number(cell.toPrecision(6)));
}

export function tickText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4))
    return Number(value.toPrecision(5)).toExponential();
  return size >= 1e5 ? compact.format(value) : cellText(value);
}

export function shorten(text: string, most: number): string {
  const characters = Array.from(text);
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}
