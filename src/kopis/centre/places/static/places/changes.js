// The roads that dispatchers have closed or opened.

import { follow } from "./following.js";
import { colour, L, pin, text } from "./map.js";

export function showChanges(map, signal) {
  const layer = L.layerGroup().addTo(map);

  function address() {
    const keys = document.getElementById("places-changes")?.dataset.keys;
    return keys && `/map/roads/shapes/?${new URLSearchParams({ keys })}`;
  }

  follow(map, signal, address, ({ changes = [] }) => {
    layer.clearLayers();
    for (const { title, shape, roads, is_opening: isOpening } of changes) {
      const kind = isOpening ? "ok" : "warn";
      const style = { color: colour(kind), interactive: false };
      const area = L.geoJSON(shape, { style: { ...style, weight: 1, fillOpacity: 0.08 } });
      if (shape.type !== "Point") area.addTo(layer);
      L.polyline(roads, { ...style, weight: 4, lineCap: "butt", dashArray: isOpening ? null : "5 4" }).addTo(
        layer,
      );
      const sign = {
        sign: isOpening ? "✓" : "✕",
        kind: `${kind} small`,
        bubblingMouseEvents: true,
        zIndexOffset: -1000,
      };
      pin(area.getBounds().getCenter(), sign).bindTooltip(text(title)).addTo(layer);
    }
  });
}
