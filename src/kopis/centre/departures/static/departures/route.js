// An order's route and its end, on a map.

import { colour, L, pin } from "../places/map.js";

const CLOSEST_ZOOM = 16;

export function routeOn(map) {
  const layer = L.layerGroup().addTo(map);
  let drawn;
  return function draw(drawing) {
    if (drawing === drawn) return;
    drawn = drawing;
    layer.clearLayers();
    const { end, line } = JSON.parse(drawing ?? "{}");
    if (!end) return;
    L.polyline(line, { color: colour("accent"), weight: 5, interactive: false }).addTo(layer);
    pin(end, { sign: "!", kind: "danger", interactive: false }).addTo(layer);
    map.fitBounds([end, ...line], { padding: [25, 25], maxZoom: CLOSEST_ZOOM, animate: false });
  };
}
