// An order's route, its end and its zone, on a map.

import { colour, L, pin } from "../places/map.js";

const CLOSEST_ZOOM = 16;

export function routeOn(map) {
  const layer = L.layerGroup().addTo(map);
  let drawn;
  return function draw(drawing) {
    if (drawing === drawn) return;
    drawn = drawing;
    layer.clearLayers();
    const { end, line, area } = JSON.parse(drawing ?? "{}");
    if (!end) return;
    const style = { color: colour("danger"), weight: 2, fillOpacity: 0.15 };
    const zone = L.geoJSON(area, { style, interactive: false }).addTo(layer);
    L.polyline(line, { color: colour("accent"), weight: 5, interactive: false }).addTo(layer);
    pin(end, { sign: "!", kind: "danger", interactive: false }).addTo(layer);
    map.fitBounds(zone.getBounds().extend([end, ...line, end]), {
      paddingTopLeft: [65, 25], // clear of the buttons
      paddingBottomRight: [35, 25],
      maxZoom: CLOSEST_ZOOM,
      animate: false,
    });
  };
}
