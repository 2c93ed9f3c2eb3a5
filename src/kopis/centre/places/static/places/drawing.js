// Drawing a point, a polygon or a circle, with the pointer or with the keyboard.

import { colour, L } from "./map.js";

const SAME_POINT = 8;

export class Drawing {
  kind = null;

  // `onChange` is called as drawing starts or ends, at last with `{ point }`, `{ area }` or `{ circle }`.
  constructor(map, onChange) {
    Object.assign(this, { map, onChange });
    map.on("click", ({ latlng }) => this.kind && this.add(latlng));
    map.on("mousemove", ({ latlng }) => this.sketch(latlng));
    map.on("move", () => this.sketch(map.getCenter()));
    map.getContainer().addEventListener("keydown", (event) => {
      if (!this.kind || event.target !== map.getContainer()) return;
      if (event.key === "Enter") this.add(map.getCenter());
      if (event.key === "Escape") this.end();
    });
  }

  toggle(kind) {
    const was = this.kind;
    this.end();
    if (was === kind) return;
    Object.assign(this, { kind, points: [] });
    this.map.doubleClickZoom.disable();
    this.map.getContainer().classList.add("drawing");
    this.map.getContainer().focus();
    this.onChange();
  }

  add(point) {
    if (this.kind === "point") {
      return this.end({ point: { type: "Point", coordinates: [point.lng, point.lat] } });
    }
    const isAt = (other) => other && this.map.project(other).distanceTo(this.map.project(point)) < SAME_POINT;
    const [first, last] = [this.points[0], this.points.at(-1)];
    if (this.kind === "circle" && first && !isAt(first)) {
      return this.end({
        circle: { latitude: first.lat, longitude: first.lng, radius_m: Math.round(first.distanceTo(point)) },
      });
    }
    if (this.points.length >= 3 && (isAt(first) || isAt(last))) {
      const ring = [...this.points, first].map(({ lat, lng }) => [lng, lat]);
      return this.end({ area: { type: "Polygon", coordinates: [ring] } });
    }
    if (!isAt(last)) this.points.push(point);
    this.sketch(point);
  }

  sketch(next) {
    if (!this.kind || !this.points.length) return;
    const style = {
      color: colour("accent"),
      weight: 2,
      dashArray: "5 4",
      fillOpacity: 0.05,
      interactive: false,
    };
    const [first] = this.points;
    this.shape?.remove();
    this.shape = this.kind === "circle"
      ? L.circle(first, { radius: first.distanceTo(next), ...style })
      : L.polygon([...this.points, next], style);
    this.shape.addTo(this.map);
  }

  end(drawn) {
    this.shape?.remove();
    this.kind = null;
    this.map.getContainer().classList.remove("drawing");
    setTimeout(() => this.kind || this.map.doubleClickZoom.enable(), 500);
    this.onChange(drawn);
  }
}
