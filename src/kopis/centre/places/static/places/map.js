// The console's map: borders and the names of places, over the imported map or a tile server's.

import { fetchJson, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";
import * as L from "../js_lib_leaflet/leaflet-src.esm.js";
import { paintGround } from "./ground.js";
import { Labels } from "./labels.js";
import { Squares } from "./squares.js";
import { levelAt, Tiles, tilesUnder } from "./tiles.js";

export { L };

const COUNTRY = [[48.55, 12.09], [51.06, 18.86]];
const WEIGHTS = { region: 1.8, district: 0.9, orp: 0.6, municipality: 0.4 };
const MUNICIPALITIES_FROM_ZOOM = 11;
const GUESSES_UNTIL_ZOOM = 11;
const LONGEST_ANIMATION_MS = 1000;
const PANES = { ground: 190, borders: 250, over: 260, names: 410 };

let isPrinting = false;

// A canvas can't read the theme's variables: `colour("danger")` resolves one. See also "kopis:theme".
export function colour(name) {
  const probe = document.body.appendChild(document.createElement("span"));
  Object.assign(probe.style, { color: `var(--${name})`, colorScheme: isPrinting ? "light" : "" });
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

// Leaflet takes a string for HTML. Give it this instead.
export function text(words) {
  return Object.assign(document.createElement("span"), { textContent: words });
}

export function pin(position, { sign = "", kind = "", title = "", anchor, ...options }) {
  const size = kind.includes("small") ? 16 : 24;
  const icon = L.divIcon({
    className: `pin ${kind}`,
    html: text(sign),
    iconSize: [size, size],
    iconAnchor: anchor,
  });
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

function groundOf({ url, kinds, outline: degrees }, element, signal, ownColour) {
  const outline = degrees.map(([east, north]) => L.CRS.EPSG3857.latLngToPoint(L.latLng(north, east), 0));
  const tiles = new Tiles({ url, bounds: L.bounds(outline), element, signal });

  function load({ zoom, min, max }) {
    const middle = min.add(max).divideBy(2);
    const [place = [0, 0]] = tilesUnder({ min: middle, max: middle.add([1, 1]) }, levelAt(zoom), zoom);
    return tiles.get(levelAt(zoom), ...place);
  }

  const paint = (pen, tile, square) =>
    paintGround(pen, [tile], square, { kinds, outline, colour: ownColour });
  const bounds = L.latLngBounds(degrees.map(([east, north]) => [north, east]));
  return { tiles, bounds, layer: new Squares("ground", load, paint) };
}

// Chromium prints a canvas by replaying its last drawing, whose clearing would wipe the map beneath.
function fixAsPixels(canvas) {
  const pen = canvas.getContext("2d");
  pen.getImageData(0, 0, 1, 1);
  pen.fillRect(0, 0, 0.1, 0.1);
  pen.getImageData(0, 0, 1, 1);
}

// The browser remembers the choice. Until there is one, the imported map goes first.
function offerLayers(map, own, { url, layers, subdomains, credit, name, own_name: ownName }, isImported) {
  const options = {
    subdomains,
    referrerPolicy: "origin",
    maxZoom: map.getMaxZoom(),
    attribution: text(credit).innerHTML,
  };
  const other = layers
    ? L.tileLayer.wms(url, { ...options, layers })
    : L.tileLayer(url, { ...options, maxNativeZoom: 18 });
  const isChosen = (localStorage.getItem("map-layer") ?? (isImported ? "own" : "other")) === "other";
  (isChosen ? other : own).addTo(map);
  const choices = { [text(ownName).innerHTML]: own, [text(name).innerHTML]: other };
  L.control.layers(choices, null, { collapsed: false }).addTo(map);
  map.on(
    "baselayerchange",
    ({ layer }) => localStorage.setItem("map-layer", layer === other ? "other" : "own"),
  );
}

// It opens on the user's territory, and ends with the `signal`. With `opensOnOwnMap` it opens on the
// imported map instead, if that is smaller or elsewhere.
export async function createMap(element, signal, { opensOnOwnMap, root = "/map/", ...options } = {}) {
  const base = keepTrying(() => fetchJson(`${root}base/`, { signal }), { parts: () => [element], signal });
  const { areas, places, regions, tiles, own, credit, approximate, home } = await base;
  const map = L.map(element, {
    preferCanvas: true,
    minZoom: 6,
    maxZoom: 19,
    zoomSnap: 0.25,
    trackResize: false,
    ...options,
  });
  map.attributionControl.setPrefix(false).addAttribution(text(credit).innerHTML);
  L.control.scale({ imperial: false }).addTo(map);
  for (const [name, zIndex] of Object.entries(PANES)) {
    Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
  }

  let colours = {};
  const ownColour = (name) => (colours[name] ??= colour(`map-${name}`));
  const ground = own && groundOf(own, element, signal, ownColour);
  map.hasDetailAt = (position) => Boolean(tiles || ground?.bounds.contains(position));
  const style = () => {
    const [edge, home, other] = [own ? "map-border" : "edge", "surface", "raised"].map(colour);
    return ({ properties: { kind, region } }) => ({
      color: edge,
      weight: WEIGHTS[kind],
      dashArray: own && kind !== "region" ? "5 3" : null,
      fill: kind === "region" && !tiles && !own,
      fillColor: regions.includes(region) ? home : other,
      fillOpacity: 1,
    });
  };
  const [land, towns] = [areas, []].map((some) =>
    L.geoJSON(some, { style: style(), interactive: false, pane: "borders" })
  );
  const ours = land.getLayers().filter(({ feature }) => regions.includes(feature.properties.region));
  const territory = ours.length && !home ? L.featureGroup(ours).getBounds() : L.latLngBounds(home ?? COUNTRY);
  const isBetter = opensOnOwnMap && ground &&
    (territory.contains(ground.bounds) || !territory.intersects(ground.bounds));
  map.fitBounds(isBetter ? ground.bounds : territory, { animate: false });

  const drawn = L.layerGroup(ground ? [ground.layer] : []);
  if (tiles) offerLayers(map, drawn, tiles, Boolean(own));
  else drawn.addTo(map);
  // From close by, a guessed border would cut through real streets.
  const showBorders =
    () => (own && approximate && map.getZoom() > GUESSES_UNTIL_ZOOM ? land.remove() : land.addTo(map));
  map.on("zoomend", showBorders);
  showBorders();
  if ((await base).has_municipalities) followWithMunicipalities(map, towns, signal);
  const labels = new Labels(places, ground?.tiles, ownColour);
  const showLabels = () => (own || map.hasLayer(drawn) ? labels.addTo(map) : labels.remove());
  map.on("baselayerchange", showLabels);
  showLabels();

  document.addEventListener("kopis:theme", () => {
    colours = {};
    for (const layer of [land, towns]) layer.setStyle(style());
    for (const layer of [ground?.layer, labels]) layer?.redraw();
    map.fire("theme");
  }, { signal });
  for (const name of ["beforeprint", "afterprint"]) {
    addEventListener(name, () => {
      isPrinting = name === "beforeprint";
      document.dispatchEvent(new Event("kopis:theme"));
      if (isPrinting) element.querySelectorAll(".leaflet-pane > canvas").forEach(fixAsPixels);
    }, { signal });
  }
  const sizes = new ResizeObserver(() => map.invalidateSize());
  sizes.observe(element);
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    remove(map);
  });
  return map;
}
