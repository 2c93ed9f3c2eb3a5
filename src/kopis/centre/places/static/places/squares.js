// A layer of small canvases, painted for the very zoom and screen. Leaflet's own grid would stretch them
// between whole zooms, which blurs.

import * as L from "../js_lib_leaflet/leaflet-src.esm.js";
import { report } from "../web/requests.js";
import { sizeOf, tilesUnder } from "./tiles.js";

const BEYOND_THE_EDGE = 64;
const FRAME_MS = 10;

export const Squares = L.Layer.extend({
  // `load(square)` promises what `paint(pen, content, square)` needs. A square has `zoom`, `min` and `max`.
  initialize(pane, load, paint) {
    Object.assign(this, { pane, load, paint, sheets: [], due: [] });
  },

  onAdd() {
    this.update();
  },

  onRemove() {
    for (const sheet of this.sheets.splice(0)) sheet.element.remove();
  },

  getEvents() {
    return { move: this.update, moveend: this.update, viewreset: this.update, zoomanim: this.follow };
  },

  redraw() {
    for (const square of this.sheets.at(-1)?.squares.values() ?? []) if (square.content) this.draw(square);
  },

  // The sheet of the last zoom stays, stretched, until the new one is whole.
  update(event) {
    const map = this._map;
    const zoom = map.getZoom();
    this.follow({ center: map.getCenter(), zoom }, map.getPixelOrigin());
    const isPinching = event?.type === "move" && zoom !== this.sheets.at(-1)?.zoom;
    if (isPinching) return;
    const { min, max } = map.getPixelBounds();
    const wanted = L.bounds(
      min.subtract([BEYOND_THE_EDGE, BEYOND_THE_EDGE]),
      max.add([BEYOND_THE_EDGE, BEYOND_THE_EDGE]),
    );
    const sheet = zoom === this.sheets.at(-1)?.zoom ? this.sheets.at(-1) : this.newSheet(zoom);
    const level = Math.round(zoom);
    const under = new Map([...tilesUnder(wanted, level, zoom)].map((place) => [place.join(), place]));
    for (const [key, square] of sheet.squares) {
      if (under.has(key)) continue;
      square.canvas.remove();
      sheet.squares.delete(key);
    }
    for (const [key, [x, y]] of under) {
      if (!sheet.squares.has(key)) sheet.squares.set(key, this.newSquare(sheet, x, y, sizeOf(level, zoom)));
    }
  },

  follow({ center, zoom }, origin = null) {
    const map = this._map;
    origin ??= map.project(center, zoom).subtract(map.getSize().divideBy(2)).add(
      map.layerPointToContainerPoint([0, 0]),
    ).round();
    for (const sheet of this.sheets) {
      const scale = map.getZoomScale(zoom, sheet.zoom);
      L.DomUtil.setTransform(sheet.element, sheet.origin.multiplyBy(scale).subtract(origin), scale);
    }
  },

  newSheet(zoom) {
    for (const old of this.sheets.splice(1)) old.element.remove();
    const element = L.DomUtil.create("div", "squares leaflet-zoom-animated", this._map.getPane(this.pane));
    this.sheets.push({ zoom, element, origin: this._map.getPixelOrigin(), squares: new Map() });
    return this.sheets.at(-1);
  },

  newSquare(sheet, x, y, size) {
    const [min, max] = [0, 1].map((step) => L.point(x + step, y + step).multiplyBy(size).round());
    const [corner, extent] = [min.subtract(sheet.origin), max.subtract(min)];
    const canvas = L.DomUtil.create("canvas", "", sheet.element);
    const square = { zoom: sheet.zoom, min, max, canvas };
    Object.assign(canvas.style, {
      left: `${corner.x}px`,
      top: `${corner.y}px`,
      width: `${extent.x}px`,
      height: `${extent.y}px`,
    });
    delete sheet.element.dataset.painted;
    this.load(square).then((content) => {
      square.content = content;
      if (this.due.push(square) === 1) requestAnimationFrame(() => this.drawSome());
    }, report);
    return square;
  },

  drawSome() {
    const endsAt = performance.now() + FRAME_MS;
    while (this.due.length && performance.now() < endsAt) {
      const square = this.due.shift();
      if (square.canvas.isConnected) this.draw(square);
    }
    const sheet = this.sheets.at(-1);
    if (this.due.length) requestAnimationFrame(() => this.drawSome());
    else if (sheet && [...sheet.squares.values()].every((square) => square.content)) {
      for (const old of this.sheets.splice(0, this.sheets.length - 1)) old.element.remove();
      sheet.element.dataset.painted = "";
      this.fire("painted");
    }
  },

  draw(square) {
    const { canvas, min, max } = square;
    const extent = max.subtract(min);
    const dense = extent.multiplyBy(devicePixelRatio).round();
    Object.assign(canvas, { width: dense.x, height: dense.y });
    const pen = canvas.getContext("2d");
    pen.scale(dense.x / extent.x, dense.y / extent.y);
    pen.lineJoin = "round";
    this.paint(pen, square.content, square);
  },
});
