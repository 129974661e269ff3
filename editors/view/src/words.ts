/** Numbers and phrases as the page writes them. A number that is rounded begins with `≈`. */

import type { Cell } from "./format.ts";

const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 20 });
const rough = new Intl.NumberFormat("en", { notation: "compact" });

/** A number with no more digits than this is never rounded. */
const SHORT = 9;

export function count(value: number): string {
  return grouped.format(value);
}

/** At most six characters: `9,999`, `≈10K`. */
export function shortCount(value: number): string {
  return value < 10_000 ? count(value) : `≈${rough.format(value)}`;
}

/** `1 round`, `2,000 rounds`. */
export function amount(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/** `a · b`, of the parts that are there. */
export function joined(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(" · ");
}

export function cellText(cell: Cell | undefined, spread?: number): string {
  return typeof cell === "number" ? numberText(cell, spread) : String(cell ?? "–");
}

/**
 * The number itself if it is short. Else it has six digits, and more where that is needed for its
 * hundredths, or to tell it from its neighbours, which lie within `spread`.
 */
export function numberText(value: number, spread = Infinity): string {
  if (Number.isSafeInteger(value) || rounded(value, SHORT) === value) return written(value);
  const finest = Math.min(Math.abs(value) < 1e12 ? 0.01 : Infinity, spread / 1000 || Infinity);
  const digits = Math.max(6, power(value) - power(finest) + 1);
  const near = rounded(value, Math.min(17, digits));
  return near === value ? written(value) : `≈${written(near)}`;
}

/** A number that is known only to within `unit`, without the digits that would be noise. */
export function roughText(value: number, unit: number): string {
  return `≈${written(toStep(value, 10 ** Math.ceil(Math.log10(unit))))}`;
}

/** Labels for the ticks of one axis. They share a suffix such as `M` where that is short and exact. */
export function tickTexts(ticks: number[]): string[] {
  const plain = ticks.map(written);
  const largest = Math.max(...ticks.map(Math.abs));
  if (largest < 1e5 || largest >= 1e15) return plain;
  const thousands = Math.floor(power(largest) / 3);
  const short = ticks.map((tick) =>
    tick === 0
      ? "0"
      : written(rounded(tick / 1000 ** thousands, 15)) + "KMBT".charAt(thousands - 1),
  );
  return short.every((text) => text.length <= 6) ? short : plain;
}

/** The nearest multiple of `step`, without the error of binary fractions. */
export function toStep(value: number, step: number): number {
  return rounded(Math.round(value / step) * step, 15);
}

function written(value: number): string {
  const size = Math.abs(value);
  const isExtreme = size > Number.MAX_SAFE_INTEGER || (size > 0 && size < 1e-4);
  return isExtreme ? value.toExponential().replace("+", "") : grouped.format(value || 0);
}

function rounded(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

function power(value: number): number {
  return Math.floor(Math.log10(Math.abs(value)));
}

/** Breaks a text at spaces into lines that are about `most` characters long. */
export function wrap(text: string, most: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const last = lines.at(-1);
    const isNew = !last || last.length + word.length >= most;
    lines.push(isNew ? word : `${lines.pop() ?? ""} ${word}`);
  }
  return lines;
}
