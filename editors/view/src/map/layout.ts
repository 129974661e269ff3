/**
 * Gives places to objects that all stand on one spot, as the people of a contact network do.
 *
 * Links pull and nodes push each other apart (Fruchterman and Reingold, "Graph drawing by
 * force-directed placement", 1991). In a large graph each node is pushed only by a few others, picked
 * anew in each pass, so a pass takes time in proportion to the graph. Places are kept from step to
 * step, until much of the graph is new.
 */

import type { Scene } from "./frame.ts";
import type { Areas } from "./extent.ts";

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const ALL_PAIRS_UP_TO = 300;
const SAMPLES = 12;

/** About how many forces are worked out, whatever the graph's size. */
const EFFORT = 2.5e7;

export class Layout {
  #places = new Map<number, [x: number, y: number]>();
  #links = 0;
  #radius = 1;

  /** Moves the scene's objects to their places, and gives the area of those. */
  arrange(scene: Scene): Areas {
    const members = scene.groups.flatMap((group) => group.members);
    members.sort((one, other) => one.id - other.id);
    const ends = scene.networks.flatMap(([, links]) => links);
    const unplaced = members.filter(({ id }) => !this.#places.has(id));
    const isStale = unplaced.length > members.length / 4 || ends.length / 2 > this.#links * 2;
    if (ends.length === 0 && this.#links === 0) {
      // With no links the objects only stand in line, so those that have gone leave no gaps.
      this.#radius = Math.max(this.#radius, Math.sqrt(members.length));
      this.#places = new Map(members.map(({ id }, at) => [id, sunflower(at)]));
    } else if (isStale) {
      this.#layOut(
        members.map(({ id }) => id),
        ends,
      );
    } else if (unplaced.length > 0) {
      this.#addBesideNeighbours(new Set(unplaced.map(({ id }) => id)), ends);
    }
    for (const member of members) [member.x, member.y] = this.#places.get(member.id) ?? [0, 0];
    const edge = Math.max(4, this.#radius + 1.5);
    const area = { left: -edge, top: -edge, right: edge, bottom: edge };
    return { home: area, whole: area };
  }

  #addBesideNeighbours(ids: Set<number>, ends: number[]): void {
    const place = (id: number, [x, y]: [number, number], distance: number) => {
      const angle = id * GOLDEN_ANGLE;
      this.#places.set(id, [x + distance * Math.cos(angle), y + distance * Math.sin(angle)]);
      ids.delete(id);
    };
    ends.forEach((id, at) => {
      const neighbour = ids.has(id) && this.#places.get(ends[at ^ 1] ?? 0);
      if (neighbour) place(id, neighbour, 1);
    });
    for (const id of ids) place(id, [0, 0], this.#radius);
  }

  #layOut(ids: number[], ends: number[]): void {
    const size = ids.length;
    const indexOf = new Map(ids.map((id, at) => [id, at]));
    const links = ends.map((id) => indexOf.get(id) ?? 0);
    const places = ids.map((id, at) => this.#places.get(id) ?? sunflower(at));
    const nodes = places.map(([x, y]) => ({ x, y, right: 0, down: 0, links: 0 }));
    const node = (at: number) => nodes[at] ?? { x: 0, y: 0, right: 0, down: 0, links: 0 };
    for (const end of links) node(end).links++;
    const pushes = size <= ALL_PAIRS_UP_TO ? size : SAMPLES;
    const passes = Math.max(20, Math.min(400, Math.round(EFFORT / (size * pushes + links.length))));
    let random = 1;
    for (let pass = 0; pass < passes; pass++) {
      for (const one of nodes) {
        // A pull towards the middle keeps the parts of the graph together.
        one.right = -one.x * 0.3;
        one.down = -one.y * 0.3;
        for (let push = 0; push < pushes; push++) {
          random = (random * 48271) % 2147483647;
          const other = node(pushes === size ? push : random % size);
          const [right, down] = [one.x - other.x, one.y - other.y];
          const force = size / pushes / (right * right + down * down + 0.01);
          one.right += right * force;
          one.down += down * force;
        }
      }
      for (let at = 0; at < links.length; at += 2) {
        const [one, other] = [node(links[at] ?? 0), node(links[at + 1] ?? 0)];
        const [right, down] = [other.x - one.x, other.y - one.y];
        // Without the division, a dense graph would shrink to a knot.
        const force = Math.sqrt(right * right + down * down) / Math.min(one.links, other.links);
        one.right += right * force;
        one.down += down * force;
        other.right -= right * force;
        other.down -= down * force;
      }
      const reach = (Math.sqrt(size) / 4) * (1 - pass / passes) ** 2;
      for (const one of nodes) {
        const share = Math.min(1, reach / (Math.hypot(one.right, one.down) || 1));
        one.x += one.right * share;
        one.y += one.down * share;
      }
    }
    const farthest = nodes.reduce(
      (most, { x, y }) => Math.max(most, Math.abs(x), Math.abs(y)),
      1e-9,
    );
    this.#radius = Math.sqrt(size) * 1.5;
    const scale = this.#radius / farthest;
    this.#places = new Map(ids.map((id, at) => [id, [node(at).x * scale, node(at).y * scale]]));
    this.#links = links.length / 2;
  }
}

/** Points that fill a disc evenly, from its middle outwards. */
function sunflower(index: number): [number, number] {
  const [distance, angle] = [Math.sqrt(index), index * GOLDEN_ANGLE];
  return [distance * Math.cos(angle), distance * Math.sin(angle)];
}
