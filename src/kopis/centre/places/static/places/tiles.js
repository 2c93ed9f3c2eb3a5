// The imported map's tiles. `geo/maps/tiles.py` has their format.

import { fetchBytes } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";

export const EXTENT = 8192;
const [COARSEST, FINEST] = [5, 14];
const NEW_PATH = -32768;
// A browser has six connections to a server, and a STOP must find one free.
const AT_ONCE = 3;
const MOST_KEPT = 80;

export const levelAt = (zoom) => Math.min(Math.max(Math.round(zoom) - 1, COARSEST), FINEST);
export const sizeOf = (level, zoom) => 256 * 2 ** (zoom - level);

// The column and the line of each tile of a level under these pixels.
export function* tilesUnder({ min, max }, level, zoom) {
  const size = sizeOf(level, zoom);
  for (let y = Math.max(Math.floor(min.y / size), 0); y * size < max.y; y++) {
    for (let x = Math.max(Math.floor(min.x / size), 0); x * size < max.x; x++) yield [x, y];
  }
}

export function pathsIn(numbers) {
  const paths = [];
  for (let at = 0; at < numbers.length;) {
    const [code, start] = [numbers[at + 1], at + 2];
    const path = { code, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    let [x, y] = [0, 0];
    for (at = start; at < numbers.length && numbers[at] !== NEW_PATH; at += 2) {
      numbers[at] = x += numbers[at];
      numbers[at + 1] = y += numbers[at + 1];
      if (x < path.left) path.left = x;
      if (x > path.right) path.right = x;
      if (y < path.top) path.top = y;
      if (y > path.bottom) path.bottom = y;
    }
    path.points = numbers.subarray(start, at);
    paths.push(path);
  }
  return paths;
}

// A `Path2D` for each key, in the square's pixels, of what can be seen in it.
export function shapesIn(tiles, { zoom, min, max }, keyOf = (code) => code, margin = 25) {
  const shapes = new Map();
  for (const tile of tiles) {
    const size = sizeOf(tile.level, zoom);
    const [scale, dx, dy] = [size / EXTENT, tile.x * size - min.x, tile.y * size - min.y];
    const [left, top] = [(-margin - dx) / scale, (-margin - dy) / scale];
    const [right, bottom] = [(max.x - min.x + margin - dx) / scale, (max.y - min.y + margin - dy) / scale];
    for (const path of tile.paths) {
      if (path.right < left || path.left > right || path.bottom < top || path.top > bottom) continue;
      const key = keyOf(path.code);
      if (!shapes.has(key)) shapes.set(key, new Path2D());
      const [shape, { points }] = [shapes.get(key), path];
      shape.moveTo(points[0] * scale + dx, points[1] * scale + dy);
      for (let at = 2; at < points.length; at += 2) {
        shape.lineTo(points[at] * scale + dx, points[at + 1] * scale + dy);
      }
    }
  }
  return shapes;
}

export class Tiles {
  #kept = new Map();
  #waiting = [];
  #fetching = 0;

  constructor({ url, bounds, element, signal }) {
    Object.assign(this, { url, bounds, element, signal });
  }

  // In pixels of zoom 0.
  covers(x, y) {
    return this.bounds.contains([x, y]);
  }

  // A promise, which has its tile as `tile` once that has come.
  get(level, x, y) {
    const key = `${level}/${x}/${y}`;
    const coming = this.#kept.get(key) ?? this.#load(key, { level, x, y });
    this.#kept.delete(key);
    this.#kept.set(key, coming);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value);
    return coming;
  }

  #load(key, where) {
    const [size, { min, max }] = [sizeOf(where.level, 0), this.bounds];
    const isOnMap = where.x <= max.x / size && where.x + 1 >= min.x / size && where.y <= max.y / size &&
      where.y + 1 >= min.y / size;
    const bytes = isOnMap ? this.#ask(key) : Promise.resolve(new ArrayBuffer(0));
    const coming = bytes.then((content) => (coming.tile = { ...where, ...read(content) }));
    return coming;
  }

  // The newest wish goes first, since the map may have moved on.
  async #ask(key) {
    const { signal } = this;
    if (this.#fetching >= AT_ONCE) await new Promise((resume) => this.#waiting.push(resume));
    else this.#fetching++;
    try {
      return await keepTrying(() => fetchBytes(`${this.url}/${key}`, { signal }), {
        parts: () => [this.element],
        signal,
      });
    } finally {
      if (this.#waiting.length) this.#waiting.pop()();
      else this.#fetching--;
    }
  }
}

function read(content) {
  if (!content.byteLength) return { paths: [], labels: [] };
  const length = new DataView(content).getUint32(0, true);
  const labels = JSON.parse(new TextDecoder().decode(new Uint8Array(content, 4, length)));
  return { labels, paths: pathsIn(new Int16Array(content, 4 + length)) };
}
