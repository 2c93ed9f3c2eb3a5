// The roads, coloured by the time until a unit arrives. Those beyond the limit are also wider.

import { widthAt } from "../places/ground.js";
import { colour, createMap, L, pin, text } from "../places/map.js";
import { Squares } from "../places/squares.js";
import { pathsIn, shapesIn, tilesUnder } from "../places/tiles.js";
import { fetchText, report } from "../web/requests.js";

const [BANDS, FIRST_LATE] = [6, 4];
const WIDTHS = { 8: 1, 11: 2, 15: 4 };
const TIMEOUT_MS = 300_000;

export async function mount(signal) {
  const [form, result] = ["study", "result"].map((id) => document.getElementById(id));
  const map = await createMap(document.getElementById("map"), signal);
  const shown = L.layerGroup().addTo(map);
  let roads, asking;

  function showRank() {
    for (const list of result.querySelectorAll("[data-rank]")) {
      list.hidden = list.dataset.rank !== form.elements.rank.value;
    }
    roads?.redraw();
  }

  async function recompute() {
    result.replaceChildren();
    shown.clearLayers();
    form.querySelector("progress").hidden = false;
    const body = new FormData(form);
    try {
      result.innerHTML = await fetchText(form.action, { body, timeout: TIMEOUT_MS, signal });
    } finally {
      form.querySelector("progress").hidden = true;
    }
    const { bounds, units, ...drawing } = JSON.parse(result.querySelector("[data-drawing]").dataset.drawing);
    map.fitBounds(bounds, { animate: false });
    roads = roadsOf(drawing, () => Number(form.elements.rank.value)).addTo(shown);
    for (const [name, ...position] of units) {
      pin(position, { kind: "small" }).bindTooltip(text(name)).addTo(shown);
    }
    showRank();
  }

  // The server works out one study at a time.
  const askAgain = () => (asking = Promise.resolve(asking).then(recompute).catch(report));
  form.addEventListener("change", ({ target }) => (target.name === "rank" ? showRank() : askAgain()));
  result.addEventListener(
    "click",
    ({ target: { dataset } }) => dataset.position && map.setView(JSON.parse(dataset.position), 13),
  );
  map.on("theme", showRank);
  askAgain();
}

function roadsOf({ level, tiles }, rank) {
  const read = {};

  function tileAt([x, y]) {
    const key = level * 2 ** 28 + x * 2 ** 14 + y;
    const bytes = () => Uint8Array.from(atob(tiles[key] ?? ""), (letter) => letter.charCodeAt(0));
    return read[key] ??= { level, x, y, paths: pathsIn(new Int16Array(bytes().buffer)) };
  }

  function paint(pen, content, square) {
    const shapes = shapesIn(content, square, (code) => Math.floor(code / 10 ** rank()) % 10);
    for (let band = 0; band < BANDS; band++) {
      if (!shapes.has(band)) continue;
      const lineWidth = widthAt(WIDTHS, square.zoom) * (band >= FIRST_LATE ? 1.9 : 1);
      Object.assign(pen, { strokeStyle: colour(`band-${band}`), lineWidth, lineCap: "round" });
      pen.stroke(shapes.get(band));
    }
  }

  return new Squares(
    "over",
    (square) => Promise.resolve([...tilesUnder(square, level, square.zoom)].map(tileAt)),
    paint,
  );
}
