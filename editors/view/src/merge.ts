/** Makes one update of two that follow each other. The page and the extension both do this. */

import type { EndsUpdate, ThinnedUpdate, Update } from "./format.ts";

export function merge(earlier: Update | undefined, later: Update): Update {
  if (!earlier || later.model) return later;
  return {
    ...later,
    model: earlier.model,
    columns: earlier.columns.concat(later.columns),
    rows: mergeThinned(earlier.rows, later.rows),
    frames: mergeThinned(earlier.frames, later.frames),
    output: mergeEnds(earlier.output, later.output),
    messages: mergeEnds(earlier.messages, later.messages),
    faults: mergeEnds(earlier.faults, later.faults),
  };
}

/** Gives `earlier` itself if nothing is new. */
export function mergeThinned<T>(
  earlier: ThinnedUpdate<T>,
  later: ThinnedUpdate<T>,
): ThinnedUpdate<T> {
  const { stride, added, shown } = later;
  if (stride === earlier.stride && added.length === 0 && !shown) return earlier;
  // A debugger shows a step that is under way, which the complete step then replaces.
  const isReplaced = added.some(({ step }) => step === earlier.shown?.step);
  return {
    stride,
    added: earlier.added.filter(({ step }) => step % stride === 0).concat(added),
    shown: shown ?? (isReplaced ? null : earlier.shown),
  };
}

/** Gives `earlier` itself if nothing is new. */
export function mergeEnds<T>(earlier: EndsUpdate<T>, { gap, added }: EndsUpdate<T>): EndsUpdate<T> {
  const firstAdded = added[0]?.index;
  if (firstAdded === undefined) return earlier;
  const stays = (index: number) => index < firstAdded && (index < gap[0] || index >= gap[1]);
  return { gap, added: earlier.added.filter(({ index }) => stays(index)).concat(added) };
}
