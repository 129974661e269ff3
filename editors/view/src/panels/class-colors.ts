/** Colours for the lines of a population plot: like the classes' on the map, yet told apart. */

import { unpack } from "../map/frame.ts";
import type { Recording } from "../recording.ts";
import { channels, legible, legibleColor, palette } from "../theme.ts";

/** Two lines look alike if their channels differ by less than this in all. */
const LEAST_DIFFERENCE = 90;

export function classColors(recording: Recording, names: string[]): string[] {
  const taken: number[] = [];
  const isFree = (color: number) =>
    taken.every((other) => difference(color, other) >= LEAST_DIFFERENCE);
  for (const name of names) {
    const own = colorOnMap(recording, name);
    const candidates = own === undefined ? palette() : [legible(own), ...palette()];
    taken.push(candidates.find(isFree) ?? candidates[0] ?? 0);
  }
  return taken.map(legibleColor);
}

/** The commonest, when the class first appears. */
function colorOnMap({ frames }: Recording, name: string): number | undefined {
  const entry = frames.entries.find(({ value }) => value.counts[value.classes.indexOf(name)]);
  if (!entry) return undefined;
  const index = entry.value.classes.indexOf(name);
  const groups = unpack(entry, frames).groups.filter((group) => group.class === index);
  groups.sort((one, other) => other.members.length - one.members.length);
  return groups[0]?.color ?? palette()[index];
}

function difference(one: number, other: number): number {
  const others = channels(other);
  return channels(one).reduce((sum, channel, at) => sum + Math.abs(channel - (others[at] ?? 0)), 0);
}
