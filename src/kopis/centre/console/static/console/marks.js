// Draws the marks that the page's parts carry in `data-marks`, and keeps them current.

import { colour, L, pin, text } from "../places/map.js";
import { visit } from "../web/navigation.js";

const CLOSEST_ZOOM = 16;

export function showMarks(map, signal, { mayMove = () => true } = {}) {
  const layer = L.layerGroup().addTo(map);
  let [drawn, framed] = [null, null];

  function draw() {
    const sources = [...document.querySelectorAll("[data-marks]")].map(({ dataset }) => dataset.marks);
    if (drawn === sources.join()) return;
    drawn = sources.join();
    layer.clearLayers();
    const marks = sources.flatMap((source) => JSON.parse(source || "[]"));
    const shapes = marks.map((mark) => shapeOf(mark).addTo(layer));
    const weight = Math.max(1, ...marks.map((mark) => mark.weight));
    const weighty = shapes.filter((_, index) => marks[index].weight === weight);
    const bounds = weighty.reduce((all, shape) => all.extend(shape.getBounds()), L.latLngBounds([]));
    if (!bounds.isValid() || framed?.equals(bounds) || !mayMove()) return;
    framed = bounds;
    map.fitBounds(bounds, {
      maxZoom: CLOSEST_ZOOM - (map.hasDetailAt(bounds) ? 0 : 2),
      padding: [20, 20],
      animate: false,
    });
  }

  draw();
  document.addEventListener("kopis:updated", draw, { signal });
  document.addEventListener("kopis:theme", () => {
    drawn = null;
    draw();
  }, { signal });
}

function shapeOf({ title, sign, kind, position, area, url }) {
  const marker = pin(position, { sign, kind, interactive: true, bubblingMouseEvents: !url }).bindTooltip(
    text(title),
  );
  if (url) marker.on("click", () => visit(url));
  const style = { color: colour(kind || "muted"), weight: 1.5, fillOpacity: 0.1 };
  return L.featureGroup([
    ...(area ? [L.geoJSON(area, { style, interactive: false })] : []),
    ...(sign ? [marker] : []),
  ]);
}
