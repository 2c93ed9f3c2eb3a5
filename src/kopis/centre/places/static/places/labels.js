// All the map's words on one canvas, so that no tile's edge cuts them. The more important come first, and
// one that would collide is left out.

import * as L from "../js_lib_leaflet/leaflet-src.esm.js";
import { EXTENT, levelAt, sizeOf, tilesUnder } from "./tiles.js";
import { Writer } from "./writer.js";

const OWN_TOWNS_FROM_ZOOM = 11;
const LANDMARK = { from: 17, font: "10.5px", ink: "detail", sign: "•", wraps: true };
const NUMBER = { font: "600 10px", ink: "name", apart: 260, room: 6 };
// `from` and `to` are zooms. `room` is kept clear around it, and the same words stay `apart`.
// A town's name is lifted off its middle, where pins so often stand.
const STYLES = {
  city: { to: 14.5, font: "600 13.5px", ink: "name", room: 12, apart: 200, lift: 16 },
  town: { to: 15.5, font: "600 12px", ink: "street", room: 12, apart: 200, lift: 15 },
  motorway: { ...NUMBER, plate: "motorway" },
  exit: { ...NUMBER, plate: "road", before: "↗ ", apart: 90 },
  village: { to: 17, font: "11.5px", ink: "street", room: 18, apart: 200, lift: 14 },
  road: { ...NUMBER, from: 10, plate: "secondary" },
  suburb: { from: 13, to: 17, font: "italic 12px", ink: "street", room: 8 },
  hamlet: { from: 13, font: "11px", ink: "street", room: 8 },
  quarter: { from: 14, to: 17, font: "italic 11px", ink: "street", room: 8 },
  hospital: { ...LANDMARK, from: 14, ink: "street", sign: "✚" },
  "fire-station": { ...LANDMARK, from: 15, ink: "street" },
  station: { ...LANDMARK, from: 14, ink: "street", sign: "■" },
  kilometre: { from: 14, font: "10px", ink: "street", sign: "•", apart: 80 },
  "level-crossing": { from: 15, font: "600 10px", ink: "street", sign: "✕", apart: 80 },
  "rescue-point": { from: 15, font: "600 10px", ink: "green", sign: "✚" },
  street: { from: 14.5, font: "11px", ink: "street", along: true, apart: 280 },
  river: { from: 12, font: "italic 11px", ink: "stream", along: true, apart: 400 },
  water: { from: 14, font: "italic 11px", ink: "stream", wraps: true },
  hill: { from: 13, font: "10.5px", ink: "green", sign: "▲", room: 10 },
  neighbourhood: { from: 15, to: 18, font: "italic 11px", ink: "detail", room: 8 },
  "isolated_dwelling": { from: 15, font: "10.5px", ink: "detail", room: 6 },
  castle: { ...LANDMARK, from: 15 },
  school: { ...LANDMARK, from: 16 },
  "care-home": { ...LANDMARK, from: 16 },
  plant: { ...LANDMARK, from: 16 },
  church: { ...LANDMARK, from: 16.5 },
  stream: { from: 16, font: "italic 10.5px", ink: "stream", along: true, apart: 400 },
  ground: { ...LANDMARK, from: 16.5, ink: "green", font: "italic 10.5px", sign: "" },
  hydrant: { from: 17, font: "10px", ink: "stream", sign: "●" },
  house: { from: 17.5, font: "10px", ink: "detail", room: 0, apart: 30 },
  fuel: LANDMARK,
  building: { ...LANDMARK, from: 17.5 },
  stop: { ...LANDMARK, from: 17.5, apart: 200 },
};

export const Labels = L.Layer.extend({
  // `places` are those that Kopis knows without a map, the largest first. There may be no `tiles`.
  initialize(places, tiles, colour) {
    const known = places.map(([text, latitude, longitude, rank]) => {
      const { x, y } = L.CRS.EPSG3857.latLngToPoint(L.latLng(latitude, longitude), 0);
      return { text, x, y, rank, kind: rank >= 45_000 ? "city" : rank >= 8000 ? "town" : "village" };
    });
    Object.assign(this, { known, tiles, colour });
  },

  onAdd(map) {
    this.canvas = L.DomUtil.create("canvas", "names leaflet-zoom-hide", map.getPane("names"));
    this.redraw();
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return { moveend: this.redraw, resize: this.redraw };
  },

  redraw() {
    const [map, canvas] = [this._map, this.canvas];
    if (!map) return;
    const [size, zoom] = [map.getSize(), map.getZoom()];
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const [writer, labels] = [new Writer(canvas, size, this.colour), this.inView(map.getPixelBounds(), zoom)];
    for (const [kind, style] of Object.entries(STYLES)) {
      const isShown = (label) =>
        label.isKnown || (zoom >= (style.from ?? 0) && zoom < (style.to ?? Infinity));
      const some = labels.filter((label) => label.kind === kind && isShown(label));
      writer.write(some.sort((one, other) => other.rank - one.rank), style);
    }
  },

  // With their points in the view's pixels. A tile that is still on its way causes another drawing.
  inView(bounds, zoom) {
    const [level, { min }, labels, mapped] = [levelAt(zoom), bounds, [], new Set()];
    const size = sizeOf(level, zoom);
    const coming = this.tiles
      ? [...tilesUnder(bounds, level, zoom)].map(([x, y]) => this.tiles.get(level, x, y))
      : [];
    for (const { x, y, labels: own, paths } of coming.map(({ tile }) => tile).filter(Boolean)) {
      const offsets = [x * size - min.x, y * size - min.y];
      if (paths.length && zoom >= OWN_TOWNS_FROM_ZOOM) mapped.add(`${x} ${y}`);
      for (const [kind, text, rank, ...points] of own) {
        if (zoom < (STYLES[kind]?.from ?? 0)) continue;
        labels.push({
          kind,
          text,
          rank,
          points: points.map((value, at) => value * size / EXTENT + offsets[at % 2]),
        });
      }
    }
    if (coming.some(({ tile }) => !tile)) {
      const waiting = this.waiting = Promise.allSettled(coming);
      waiting.then((all) => waiting === this.waiting && all.every(({ value }) => value) && this.redraw());
    }
    const isTown = ({ kind }) => ["city", "town", "village", "suburb"].includes(kind);
    const named = new Set(labels.filter(isTown).map(({ text }) => text));
    for (const { x, y, ...place } of this.known) {
      const point = L.point(x, y).multiplyBy(2 ** zoom);
      if (!bounds.contains(point) || named.has(place.text)) continue;
      if (
        mapped.has(`${Math.floor(point.x / size)} ${Math.floor(point.y / size)}`) && this.tiles.covers(x, y)
      ) continue;
      labels.push({ ...place, isKnown: true, points: [point.x - min.x, point.y - min.y] });
    }
    return labels;
  },
});
