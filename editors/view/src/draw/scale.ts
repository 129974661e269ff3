/** An axis: where a value lies on it, and which round values it labels. */

import { tickTexts, toStep } from "../words.ts";

export type Span = readonly [low: number, high: number];

export interface Tick {
  value: number;
  text: string;
}

export class Scale {
  readonly low: number;
  readonly high: number;
  readonly isLog: boolean;

  /** A span that is only a point is widened. `padding` is the share added at each end. */
  constructor([low, high]: Span, isLog = false, padding = 0) {
    this.isLog = isLog;
    let [from, to] = [this.#forward(low), this.#forward(high)];
    if (!(from <= to)) [from, to] = [0, 1];
    const isPoint = to / 2 - from / 2 <= Math.abs(from) * 1e-14;
    const room = isPoint ? Math.abs(from) / 10 || 1 : (to / 2 - from / 2) * 2 * padding;
    const limited = (value: number) =>
      Math.min(Number.MAX_VALUE, Math.max(-Number.MAX_VALUE, value));
    this.low = limited(this.#backward(from - room));
    this.high = limited(this.#backward(to + room));
  }

  /** From 0 at the low end to 1 at the high one. Halving keeps huge values from overflowing. */
  share(value: number): number {
    const [from, to] = [this.#forward(this.low) / 2, this.#forward(this.high) / 2];
    return (this.#forward(value) / 2 - from) / (to - from);
  }

  valueAt(share: number): number {
    return this.#backward(this.#forward(this.low) * (1 - share) + this.#forward(this.high) * share);
  }

  /** At most about `most`. With `isWhole`, only whole numbers. */
  ticks(most: number, isWhole = false): Tick[] {
    const decades = Math.log10(this.high) - Math.log10(this.low);
    if (this.isLog && decades >= 1) {
      const every = Math.ceil(decades / most);
      const digits = decades * 3 <= most + 1 ? [1, 2, 5] : [1];
      const powers = multiples(Math.log10(this.low) - every, Math.log10(this.high), every);
      return powers
        .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
        .filter((value) => value >= this.low && value <= this.high)
        .map((value) => ({ value, text: tickTexts([value])[0] ?? "" }));
    }
    const step = Math.max(isWhole ? 1 : 0, roundStep(this.high / most - this.low / most));
    const values = multiples(this.low, this.high, step);
    return tickTexts(values).map((text, at) => ({ value: values[at] ?? 0, text }));
  }

  #forward(value: number): number {
    return this.isLog ? Math.log10(value) : value;
  }

  #backward(value: number): number {
    return this.isLog ? 10 ** value : value;
  }
}

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = Math.floor(Math.log10(least));
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`));
  return steps.find((step) => step >= least) ?? 1;
}

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step);
  const length = Math.min(50, Math.floor(high / step) - first + 1);
  const values = Array.from({ length }, (_, at) => toStep((first + at) * step, step));
  return [...new Set(values)];
}

/** From the least to the greatest; `[Infinity, -Infinity]` if there is none. */
export function spanOf(values: Iterable<number | null | undefined>): Span {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null || value === undefined) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

export function union(spans: Span[]): Span {
  return spanOf(spans.filter(([low, high]) => low <= high).flat());
}
