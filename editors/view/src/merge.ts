/** Makes one update of two that follow each other. The page and the extension both do this. */

import { ENDS, type EndsUpdate, THINNED, type ThinnedUpdate, type Update } from "./format.ts";

export function merge(earlier: Update | undefined, later: Update): Update {
  if (!earlier || later.model) return later;
  const thinned = THINNED.map((part) => {
    const [one, other] = [earlier[part], later[part]];
    return [part, one && other && mergeThinned<unknown>(one, other)] as const;
  });
  const ends = ENDS.map((part) => {
    const [one, other] = [earlier[part], later[part]];
    return [part, one && other && mergeEnds<unknown>(one, other)] as const;
  });
  return {
    ...later,
    ...Object.fromEntries<unknown>([...thinned, ...ends]),
    model: earlier.model,
    columns: earlier.columns.concat(later.columns),
    exact: later.exact ?? earlier.exact ?? null,
  };
}

/** An update that adds nothing to `whole`, to carry news of the editor's own. */
export function nothingNew(whole: Update): Update {
  const thinned = THINNED.map((part) => {
    return [part, whole[part] && { ...whole[part], added: [], shown: null }] as const;
  });
  const ends = ENDS.map((part) => [part, whole[part] && { ...whole[part], added: [] }] as const);
  const parts = Object.fromEntries<unknown>([...thinned, ...ends]);
  return { ...whole, ...parts, model: null, columns: [], exact: null };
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
