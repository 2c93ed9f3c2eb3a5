// Many marks. Those that would cover one another become one, which counts them and opens on a click.

import { visit } from "../web/navigation.js";
import { L, pin, text } from "./map.js";

const CELL_PIXELS = 27;
const AROUND = [0, -1, 1].flatMap((x) => [0, -1, 1].map((y) => [x, y]));
const NAMED = 8;

export class Gathered {
  #marks = [];
  #drawn = new Map();

  constructor(map, { zIndexOffset = 0, cellPixels = CELL_PIXELS, anchor } = {}) {
    Object.assign(this, { map, zIndexOffset, cellPixels, anchor });
    map.on("moveend", () => this.#draw());
  }

  // The most pressing first: a gathering looks like its first.
  show(marks) {
    this.#marks = marks;
    this.#draw();
  }

  // A mark joins the first that it would cover. No two of those share a cell, so nine cells tell.
  #gatherings() {
    const [zoom, view, cells] = [this.map.getZoom(), this.map.getBounds().pad(0.2), new Map()];
    for (const mark of this.#marks) {
      if (zoom < mark.fromZoom || !view.contains(mark.position)) continue;
      const point = this.map.project(mark.position, zoom).divideBy(this.cellPixels);
      const covered = AROUND.map((step) => cells.get(String(point.floor().add(step))))
        .find((other) =>
          other && Math.max(Math.abs(other.point.x - point.x), Math.abs(other.point.y - point.y)) < 1
        );
      if (covered) covered.marks.push(mark);
      else cells.set(String(point.floor()), { point, marks: [mark] });
    }
    return [...cells.values()].map(({ marks }) => marks);
  }

  #draw() {
    const wanted = new Map(this.#gatherings().map((marks) => [lookOf(marks), marks]));
    for (const [look, marker] of this.#drawn) {
      if (!wanted.has(look)) this.#drawn.delete(look) && marker.remove();
    }
    for (const [look, marks] of wanted) {
      if (!this.#drawn.has(look)) this.#drawn.set(look, this.#markerOf(marks).addTo(this.map));
      this.#drawn.get(look).setLatLng(marks[0].position);
    }
  }

  #markerOf(marks) {
    const [first] = marks;
    const look = marks.length > 1 ? { sign: marks.length, kind: `${first.kind} gathered` } : first;
    const zIndexOffset = this.zIndexOffset + (first.kind.includes("danger") ? 500 : 0);
    const options = { sign: look.sign, kind: look.kind, zIndexOffset, bubblingMouseEvents: !first.url };
    const marker = pin(first.position, { ...options, anchor: this.anchor });
    const names = marks.slice(0, NAMED).map(({ title }) => title);
    const tip = Object.assign(text([...names, ...(marks.length > NAMED ? ["…"] : [])].join("\n")), {
      className: "lines",
    });
    marker.bindTooltip(tip);
    if (first.url) marker.on("click", () => this.#open(marks));
    return marker;
  }

  // Marks in one spot never come apart, so there the first is opened.
  #open(marks) {
    const bounds = L.latLngBounds(marks.map(({ position }) => position));
    const zoom = Math.min(this.map.getBoundsZoom(bounds.pad(0.5)), this.map.getZoom() + 3);
    if (marks.length > 1 && zoom > this.map.getZoom()) this.map.setView(bounds.getCenter(), zoom);
    else visit(marks[0].url);
  }
}

const lookOf = (marks) => marks.map(({ key, kind, sign, title }) => [key, kind, sign, title]).join();
