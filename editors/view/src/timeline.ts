/** The moments of a run that the slider can show. */

import { countWhile, type Recording } from "./recording.ts";

export interface Moment {
  step: number;
  /** How many messages have been sent, in a run that is played by its messages. */
  messages: number | undefined;
  isLast: boolean;
}

/**
 * A run is played by the steps that have a picture, or else by those that have values. One with
 * neither is played by its messages.
 */
export class Timeline {
  /** Steps, or counts of messages, in rising order. */
  readonly stops: number[];
  readonly unit: string;
  /** One step in so many is a stop. */
  readonly stride: number;
  readonly #recording: Recording;
  readonly #isByMessages: boolean;

  constructor(recording: Recording) {
    const { frames, rows, messages, model } = recording;
    const steps = frames.entries.length > 0 ? frames : rows;
    this.#recording = recording;
    this.#isByMessages = steps.entries.length <= 1 && messages.count > 0;
    this.stops = this.#isByMessages
      ? [0, ...messages.entries.map(({ index }) => index + 1)]
      : steps.entries.map(({ step }) => step);
    this.unit = this.#isByMessages ? "message" : model.unit;
    this.stride = steps.stride;
  }

  /** The position in `stops` of the last that is not after `stop`. */
  indexOf(stop: number): number {
    return Math.max(0, countWhile(this.stops, (other) => other <= stop) - 1);
  }

  /** The stop that shows the end of a step. */
  stopOfStep(step: number): number {
    if (!this.#isByMessages) return step;
    const sent = this.#recording.messages.entries;
    return this.stops[countWhile(sent, ({ value }) => value.step <= step)] ?? 0;
  }

  moment(index: number): Moment {
    const stop = this.stops[index] ?? 0;
    const isLast = index >= this.stops.length - 1;
    return this.#isByMessages
      ? { step: this.#recording.steps, messages: stop, isLast }
      : { step: stop, messages: undefined, isLast };
  }
}
