/** Unpacks what `server/record/src/view/frame.rs` packs. */

import type { Frame } from "./format.ts";

export interface Scene {
  frame: Frame;
  /** Large shapes come first, so that they do not hide small ones. */
  groups: Group[];
  cells: CellRun[];
  size: number;
}

/** The objects that look alike. */
export interface Group {
  class: number;
  round: boolean;
  filled: boolean;
  /** As `0xRRGGBB`; undefined leaves it to the view. */
  color: number | undefined;
  width: number;
  height: number;
  members: Member[];
}

export interface Member {
  id: number;
  /** Its position among the frame's objects. */
  index: number;
  x: number;
  y: number;
}

export interface CellRun {
  row: number;
  column: number;
  length: number;
  color: number;
}

export interface Details {
  name: string;
  variables: [name: string, value: string][];
}

export function unpack(frame: Frame): Scene {
  const groups = unpackObjects(frame);
  const size = groups.reduce((sum, group) => sum + group.members.length, 0);
  return { frame, groups, cells: unpackCells(frame), size };
}

/** The name and variables of the object at `index`, if they were recorded. */
export function details(frame: Frame, index: number): Details | undefined {
  const line = frame.details.split("\n", index + 1)[index];
  if (!line) return undefined;
  const [name = "", layout, ...values] = line.split("\t");
  const names = frame.layouts[Number(layout)] ?? [];
  return { name, variables: names.map((variable, at) => [variable, values[at] ?? ""]) };
}

function unpackObjects({ objects, lattice }: Frame): Group[] {
  const reader = new Reader(objects);
  const groups: Group[] = [];
  for (let [index, id] = [0, 0]; !reader.isAtEnd(); index++) {
    id += reader.signed();
    const x = lattice.left + reader.number() * lattice.unit;
    const y = lattice.top + reader.number() * lattice.unit;
    (groups[reader.number()] ??= readStyle(reader)).members.push({ id, index, x, y });
  }
  return groups.sort((one, other) => other.width * other.height - one.width * one.height);
}

function readStyle(reader: Reader): Group {
  const [objectClass, shape, color] = [reader.number(), reader.number(), reader.number()];
  return {
    class: objectClass,
    round: (shape & 1) !== 0,
    filled: (shape & 2) !== 0,
    color: color === 0 ? undefined : color - 1,
    width: reader.length(),
    height: reader.length(),
    members: [],
  };
}

function unpackCells(frame: Frame): CellRun[] {
  const reader = new Reader(frame.cells);
  const runs: CellRun[] = [];
  const colors: number[] = [];
  for (let [row, column] = [0, 0]; !reader.isAtEnd();) {
    row += reader.signed();
    column += reader.signed();
    const length = reader.number();
    runs.push({ row, column, length, color: (colors[reader.number()] ??= reader.number()) });
  }
  return runs;
}

const scratch = new DataView(new ArrayBuffer(4));

class Reader {
  readonly #bytes: string;
  #at = 0;

  constructor(base64: string) {
    this.#bytes = atob(base64);
  }

  isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  number(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const byte = this.#bytes.charCodeAt(this.#at++);
      value += (byte & 0x7f) * weight;
      if ((byte & 0x80) === 0) return value;
    }
  }

  signed(): number {
    const value = this.number();
    return value % 2 === 0 ? value / 2 : (1 - value) / 2;
  }

  /** A width or height, which is stored as the bits of a 32-bit float. */
  length(): number {
    scratch.setUint32(0, this.number());
    const length = Math.abs(scratch.getFloat32(0));
    return Number.isFinite(length) ? length : 0;
  }
}
