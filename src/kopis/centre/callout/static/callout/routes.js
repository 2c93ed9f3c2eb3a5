// The routes of the units that are offered or sent. An offered one stands out while its row is pointed at.

import { follow } from "../places/following.js";
import { colour, L, pin, text } from "../places/map.js";

export function showRoutes(map, signal) {
  const layer = L.layerGroup().addTo(map);
  let lines = [];

  function stress({ target }) {
    const unit = Number(target.closest?.("[data-unit]")?.dataset.unit);
    for (const [route, line] of lines) {
      const isStressed = route.is_sent || route.unit === unit;
      if (isStressed !== line.isStressed) {
        line.setStyle({ weight: isStressed ? 5 : 3, opacity: isStressed ? 0.85 : 0.45 });
      }
      line.isStressed = isStressed;
    }
  }

  follow(map, signal, () => document.querySelector("[data-routes]")?.dataset.routes, ({ routes = [] }) => {
    layer.clearLayers();
    lines = routes.map((route) => {
      const station = {
        kind: route.is_sent ? "accent small" : "small",
        bubblingMouseEvents: true,
        zIndexOffset: -1000,
      };
      pin(route.line[0], station).bindTooltip(text(route.title)).addTo(layer);
      const style = { color: colour("accent"), dashArray: route.by_road ? null : "2 8", interactive: false };
      return [route, L.polyline(route.line, style).addTo(layer)];
    });
    stress({ target: document.activeElement });
  });
  for (const name of ["pointerover", "focusin"]) document.addEventListener(name, stress, { signal });
}
