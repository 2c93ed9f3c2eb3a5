// The incident's page: its form, its map, and the chat if it has one.

import { showFleet } from "../callout/fleet.js";
import { showRoutes } from "../callout/routes.js";
import { showChanges } from "../places/changes.js";
import { createMap, pin } from "../places/map.js";
import { report } from "../web/requests.js";
import { mountComposer } from "./composer.js";
import { mountCopying } from "./copy.js";
import { mountFinder } from "./finder.js";
import { field, mountForm, takePlace, takePoint } from "./form.js";
import { showMarks } from "./marks.js";
import { mountPickers } from "./pickers.js";

const [PLACE_ZOOM, STREET_ZOOM] = [11, 15];

export async function mount(signal) {
  for (const part of [mountForm, mountComposer, mountFinder, mountCopying, mountPickers]) part(signal);
  document.addEventListener("click", ({ target }) => {
    const source = target.closest("button[data-position]");
    if (source) takePlace(source.dataset);
  }, { signal });
  // The dialog would cover the message.
  const dialog = document.getElementById("conclude");
  document.getElementById("outcome").addEventListener("kopis:failed", () => dialog.close());
  followPosition(await createMap(document.getElementById("map"), signal), signal);
}

function followPosition(map, signal) {
  const here = pin([0, 0], { sign: "!", kind: "danger", interactive: false, zIndexOffset: 1000 });

  function showPosition() {
    const position = field("position").value.match(/^(\d\d\.\d+), *(\d\d\.\d+)$/)?.slice(1).map(Number);
    if (!position) return here.remove();
    if (map.hasLayer(here) && here.getLatLng().equals(position)) return;
    here.setLatLng(position).addTo(map);
    const zoom = map.hasDetailAt(position) ? STREET_ZOOM : PLACE_ZOOM;
    const isInView = map.getZoom() >= zoom - 2 && map.getBounds().contains(position);
    if (!isInView) map.setView(position, zoom, { animate: false });
  }

  showPosition();
  showMarks(map, signal, { mayMove: () => !map.hasLayer(here) });
  showChanges(map, signal);
  showRoutes(map, signal);
  showFleet(map, signal, { areLinks: false });
  for (const name of ["input", "htmx:afterSwap", "kopis:updated"]) {
    document.addEventListener(name, showPosition, { signal });
  }
  map.on(
    "click",
    ({ latlng: { lat, lng } }) => takePoint(lat.toFixed(5), lng.toFixed(5), signal).catch(report),
  );
}
