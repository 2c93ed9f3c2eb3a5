import { createMap, L, pin, text } from "../places/map.js";

export async function mount(signal) {
  const map = await createMap(document.getElementById("map"), signal);
  const layer = L.layerGroup().addTo(map);

  function draw() {
    layer.clearLayers();
    for (
      const [name, position] of Object.entries(JSON.parse(document.getElementById("crews").dataset.crews))
    ) {
      pin(position, { sign: "▶", kind: "accent" }).addTo(layer).bindTooltip(text(name), { permanent: true });
    }
  }

  document.addEventListener("kopis:updated", draw, { signal });
  draw();
}
