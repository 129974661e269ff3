/** The moments of a run that the slider can show. */

import { countWhile, type Recording } from "./recording.ts";

export interface Moment {
  step: number;
  /** How many messages have been sent, in a run that is played by its messages. */
  messages: number | undefined;
  isLast: boolean;
}

/**
 * A saved run stops at each step that has a picture or values, and a live one at every step. One
 * with neither is played by its messages.
 */
export class Timeline {
  readonly unit: string;
  /** The stops that playing goes through: those that have a picture, if any do. */
  readonly played: number[];
  /** Steps, or counts of messages, in rising order. Without them, every step is a stop. */
  readonly #stops: number[] | undefined;
  readonly #recording: Recording;
  readonly #isByMessages: boolean;

  constructor(recording: Recording) {
    const { frames, rows, lists, histograms, messages, model, live } = recording;
    const streams = [frames, rows, lists, histograms].map(({ entries }) =>
      entries.map(({ step }) => step),
    );
    const steps = [...new Set(streams.flat())].sort((one, other) => one - other);
    this.#recording = recording;
    this.#isByMessages = steps.length <= 1 && messages.count > 0;
    if (this.#isByMessages) {
      this.played = this.#stops = [0, ...messages.entries.map(({ index }) => index + 1)];
    } else {
      this.played = streams.find((kept) => kept.length > 0) ?? [];
      this.#stops = live && steps.length > 0 ? undefined : steps;
    }
    this.unit = this.#isByMessages ? "message" : model.unit;
  }

  get lastIndex(): number {
    return this.#stops ? this.#stops.length - 1 : this.#recording.steps;
  }

  /** How far the run has come. After a failure, that may be past the last stop. */
  get end(): number {
    return Math.max(this.stop(this.lastIndex), this.#isByMessages ? 0 : this.#recording.steps);
  }

  stop(index: number): number {
    return this.#stops ? (this.#stops[index] ?? 0) : index;
  }

  /** The index of the last stop that is not after `stop`. */
  indexOf(stop: number): number {
    if (!this.#stops) return Math.max(0, Math.min(this.lastIndex, Math.floor(stop)));
    return Math.max(0, countWhile(this.#stops, (other) => other <= stop) - 1);
  }

  /** The stop that shows the end of a step. */
  stopOfStep(step: number): number {
    if (!this.#isByMessages) return step;
    return this.stop(
      countWhile(this.#recording.messages.entries, ({ value }) => value.step <= step),
    );
  }

  moment(index: number): Moment {
    const [stop, isLast] = [this.stop(index), index >= this.lastIndex];
    return this.#isByMessages
      ? { step: this.#recording.steps, messages: stop, isLast }
      : { step: stop, messages: undefined, isLast };
  }
}
