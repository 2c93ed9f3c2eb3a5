// The console's map. Without a tile server it draws borders and the names of places by itself.

import { fetchJson, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";
import * as L from "../js_lib_leaflet/leaflet-src.esm.js";
import { Names } from "./names.js";

export { L };

const COUNTRY = [[48.55, 12.09], [51.06, 18.86]];
const WEIGHTS = { region: 1.8, district: 0.9, orp: 0.6, municipality: 0.4 };
const MUNICIPALITIES_FROM_ZOOM = 11;
const LONGEST_ANIMATION_MS = 1000;

// A canvas can't read the theme's variables: `colour("danger")` resolves one. See also "kopis:theme".
export function colour(name) {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

// Leaflet takes a string for HTML. Give it this instead.
export function text(words) {
  return Object.assign(document.createElement("span"), { textContent: words });
}

export function pin(position, { sign = "", kind = "", title = "", ...options }) {
  const icon = L.divIcon({ className: `pin ${kind}`, html: text(sign), iconSize: [24, 24] });
  return L.marker(position, { icon, title, keyboard: false, ...options });
}

// Their borders are fetched as they come into view, and shown only from close by.
function followWithMunicipalities(map, layer, pageSignal) {
  const drawn = new Set();
  let wanted = null;
  let asking = null;

  async function draw(bounds, signal) {
    const url = `/map/municipalities/?bounds=${bounds.toBBoxString()}`;
    const { areas } = await keepTrying(() => fetchJson(url, { signal }), {
      parts: () => [map.getContainer()],
      signal,
    });
    const fresh = areas.filter(({ properties }) => !drawn.has(properties.code));
    for (const { properties } of fresh) drawn.add(properties.code);
    layer.addData(fresh);
  }

  map.on("moveend", () => {
    if (map.getZoom() < MUNICIPALITIES_FROM_ZOOM) return layer.remove();
    layer.addTo(map);
    if (wanted?.contains(map.getBounds())) return;
    wanted = map.getBounds().pad(0.3);
    asking?.abort();
    asking = new AbortController();
    draw(wanted, AbortSignal.any([asking.signal, pageSignal])).catch(report);
  });
}

// Leaflet throws if a map is removed while it zooms, or has a frame still to draw.
function remove(map) {
  map.keyboard.disable();
  setTimeout(() => map.remove(), LONGEST_ANIMATION_MS);
}

// It opens on the user's territory, and ends with the `signal`.
export async function createMap(element, signal, options = {}) {
  const base = keepTrying(() => fetchJson("/map/base/", { signal }), { parts: () => [element], signal });
  const { areas, places, regions, tiles, credit, has_municipalities: hasMunicipalities } = await base;
  const map = L.map(element, {
    preferCanvas: true,
    minZoom: 6,
    maxZoom: 18,
    zoomSnap: 0.25,
    trackResize: false,
    ...options,
  });
  map.attributionControl.setPrefix(false).addAttribution(text(credit).innerHTML);
  L.control.scale({ imperial: false }).addTo(map);
  map.createPane("land").style.zIndex = 250;
  map.createPane("names").style.zIndex = 410;
  map.getPane("names").style.pointerEvents = "none";

  const style = () => {
    const [edge, own, other] = ["edge", "surface", "raised"].map(colour);
    return ({ properties: { kind, region } }) => ({
      color: edge,
      weight: WEIGHTS[kind],
      fill: kind === "region" && !tiles,
      fillColor: regions.includes(region) ? own : other,
      fillOpacity: 1,
    });
  };
  const land = L.geoJSON(areas, { style: style(), interactive: false, pane: "land" });
  const own = land.getLayers().filter(({ feature }) => regions.includes(feature.properties.region));
  map.fitBounds(own.length ? L.featureGroup(own).getBounds() : COUNTRY, { animate: false });
  land.addTo(map);
  const towns = L.geoJSON([], { style: style(), interactive: false, pane: "land" }).addTo(map);
  if (hasMunicipalities) followWithMunicipalities(map, towns, signal);
  const names = tiles ? L.tileLayer(tiles, { referrerPolicy: "origin" }) : new Names(places, colour);
  names.addTo(map);

  document.addEventListener("kopis:theme", () => {
    for (const layer of [land, towns]) layer.setStyle(style());
    names.redraw();
    map.fire("theme");
  }, { signal });
  const sizes = new ResizeObserver(() => map.invalidateSize());
  sizes.observe(element);
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    remove(map);
  });
  return map;
}
