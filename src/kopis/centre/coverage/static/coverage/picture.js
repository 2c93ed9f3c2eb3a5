// A study on the map: its outline, its levels, and each siren with its reach.

import { colour, L, pin, text } from "../places/map.js";

const LOOKS = { "": ["●", ""], new: ["+", "accent"], moved: ["+", "accent"], silent: ["×", "danger"] };
const FAR_BELOW_ZOOM = 11.5;

export class Picture {
  // `options` go to each siren's marker, and `onPin` is told of it.
  constructor(map, options = {}, onPin = () => {}) {
    Object.assign(this, { map, options, onPin, layers: L.layerGroup().addTo(map) });
    map.createPane("levels").style.zIndex = 300;
    map.on("zoomend", () => map.getContainer().classList.toggle("far", map.getZoom() < FAR_BELOW_ZOOM));
  }

  // It draws what `element` holds, and moves the view only when the area is another one.
  show(element) {
    this.layers.clearLayers();
    if (!element) return;
    const { outline, bounds, picture, sirens } = JSON.parse(element.dataset.drawing);
    const line = { color: colour("accent"), fill: false, interactive: false };
    L.imageOverlay(picture, bounds, { pane: "levels", className: "levels" }).addTo(this.layers);
    const border = L.geoJSON(outline, { ...line, weight: 2 }).addTo(this.layers);
    const where = border.getBounds().toBBoxString();
    if (where !== this.where) this.map.fitBounds(border.getBounds().pad(0.05), { animate: false });
    this.where = where;
    for (const siren of sirens) {
      const [sign, kind] = LOOKS[siren.state];
      if (siren.reach) {
        L.circle(siren.at, { ...line, radius: siren.reach, weight: 1, dashArray: "3 4" }).addTo(this.layers);
      }
      const marker = pin(siren.at, { sign, kind, ...this.options }).bindTooltip(text(siren.name)).addTo(
        this.layers,
      );
      marker.getElement().dataset.siren = siren.key;
      this.onPin(marker, siren);
    }
  }
}
