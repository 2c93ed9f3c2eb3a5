// The names of places on a canvas: the largest first, and as many as fit with room to breathe.

import * as L from "../js_lib_leaflet/leaflet-src.esm.js";

const ROOM = { across: 26, down: 26 };
const MOST = 160;

export const Names = L.Layer.extend({
  initialize(places, colour) {
    Object.assign(this, { places, colour });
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
    const [size, bounds] = [map.getSize(), map.getBounds()];
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const pen = canvas.getContext("2d");
    const { fontFamily } = getComputedStyle(canvas);
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, {
      fillStyle: this.colour("muted"),
      strokeStyle: this.colour("surface"),
      lineWidth: 3,
      lineJoin: "round",
    });
    const taken = [];
    for (const [name, latitude, longitude, people] of this.places) {
      if (taken.length >= MOST) break;
      if (!bounds.contains([latitude, longitude])) continue;
      const { x, y } = map.latLngToContainerPoint([latitude, longitude]);
      pen.font = `${people >= 20_000 ? "600 12px" : "11px"} ${fontFamily}`;
      const end = x + pen.measureText(name).width + ROOM.across;
      if (taken.some((other) => Math.abs(other.y - y) < ROOM.down && other.x < end && x < other.end)) {
        continue;
      }
      taken.push({ x, y, end });
      pen.fillRect(x - 1.5, y - 1.5, 3, 3);
      pen.strokeText(name, x + 5, y - 3);
      pen.fillText(name, x + 5, y - 3);
    }
  },
});
