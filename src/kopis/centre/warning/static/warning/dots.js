// Thousands of devices on one canvas. Each tone has a shape as well as a colour.

import { colour, L, text } from "../places/map.js";

const REACH = 11;
const MARGIN = 0.1; // drawn beyond the edges, so that a drag shows no bare strip
// In the order of drawing: what needs a response lies on top.
const LOOKS = {
  "": { ink: "muted", shape: "round", hollow: true },
  weak: { ink: "warn", shape: "triangle", hollow: true },
  plain: { ink: "muted", shape: "round" },
  info: { ink: "accent", shape: "round" },
  ok: { ink: "ok", shape: "square" },
  warn: { ink: "warn", shape: "diamond" },
  danger: { ink: "danger", shape: "triangle" },
};
const CORNERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  triangle: [[0, -1.4], [1.3, 1], [-1.3, 1]],
};

// A mark is drawn once, and its pixels are then copied: many times faster than a path for each device.
function stamp({ ink, shape, hollow }, radius) {
  const side = Math.ceil((radius * 1.4 + 2) * 2 * devicePixelRatio);
  const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, side / 2, side / 2);
  if (shape === "round") pen.arc(0, 0, radius, 0, 2 * Math.PI);
  for (const [x, y] of CORNERS[shape] ?? []) pen.lineTo(x * radius, y * radius);
  pen.closePath();
  Object.assign(pen, {
    fillStyle: colour(hollow ? "surface" : ink),
    strokeStyle: colour(hollow ? ink : "surface"),
    lineWidth: radius > 3 ? 1.5 : 0.8,
  });
  pen.fill();
  pen.stroke();
  return { side, pixels: new Uint32Array(pen.getImageData(0, 0, side, side).data.buffer) };
}

function press({ side, pixels }, spots, image) {
  const sheet = new Uint32Array(image.data.buffer);
  for (let n = 0; n < spots.length; n += 2) {
    const [left, top] = [Math.round(spots[n] - side / 2), Math.round(spots[n + 1] - side / 2)];
    if (left < 0 || top < 0 || left + side > image.width || top + side > image.height) continue;
    for (let y = 0, from = 0; y < side; y += 1) {
      for (let x = 0, to = (top + y) * image.width + left; x < side; x += 1, from += 1, to += 1) {
        if (pixels[from] >>> 24 >= sheet[to] >>> 24) sheet[to] = pixels[from]; // the more opaque one shows
      }
    }
  }
}

// A dot is { id, position, label, tone }. The layer fires "pick" with the dot that was clicked.
export const Dots = L.Layer.extend({
  dots: [],

  onAdd(map) {
    map.createPane("dots").style.zIndex = 450;
    this.canvas = L.DomUtil.create("canvas", "dots leaflet-zoom-hide", map.getPane("dots"));
    this.tip = L.tooltip({ direction: "top", offset: [0, -6] });
    this.stamps = new Map();
    map.on("theme", () => {
      this.stamps.clear();
      this.redraw();
    });
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return { moveend: this.redraw, resize: this.redraw, mousemove: this.point, click: this.click };
  },

  show(dots) {
    for (const dot of dots) dot.world ??= this._map.project(dot.position, 0);
    this.dots = dots;
    this.redraw();
  },

  redraw() {
    const [map, canvas] = [this._map, this.canvas];
    const margin = map.getSize().multiplyBy(MARGIN).round();
    const size = map.getSize().add(margin).add(margin);
    const [origin, scale] = [map.getPixelBounds().min.subtract(margin), 2 ** map.getZoom()];
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint(margin.multiplyBy(-1)));
    const [width, height] = [size.x, size.y].map((length) =>
      Math.max(1, Math.round(length * devicePixelRatio))
    );
    if (this.image?.width === width && this.image.height === height) this.image.data.fill(0);
    else {
      this.image = new ImageData(width, height);
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    }
    const byTone = Object.fromEntries(Object.keys(LOOKS).map((tone) => [tone, []]));
    let count = 0;
    for (const { world, tone } of this.dots) {
      const [x, y] = [world.x * scale - origin.x, world.y * scale - origin.y];
      if (x < 0 || y < 0 || x > size.x || y > size.y) continue;
      byTone[tone].push(x * devicePixelRatio, y * devicePixelRatio);
      count += 1;
    }
    const radius = count > 3000 ? 2 : count > 600 ? 3.5 : 5.5;
    for (const [tone, spots] of Object.entries(byTone)) {
      if (!this.stamps.has(tone + radius)) this.stamps.set(tone + radius, stamp(LOOKS[tone], radius));
      press(this.stamps.get(tone + radius), spots, this.image);
    }
    canvas.getContext("2d").putImageData(this.image, 0, 0);
  },

  nearest(position) {
    const { x, y } = this._map.project(position, 0);
    let [found, reach] = [null, REACH / 2 ** this._map.getZoom()];
    for (const dot of this.dots) {
      const distance = Math.hypot(dot.world.x - x, dot.world.y - y);
      if (distance < reach) [found, reach] = [dot, distance];
    }
    return found;
  },

  point({ latlng }) {
    const dot = this.nearest(latlng);
    this._map.getContainer().classList.toggle("pointing", dot !== null);
    if (dot) this.tip.setLatLng(dot.position).setContent(text(dot.label)).openOn(this._map);
    else this.tip.close();
  },

  click({ latlng }) {
    const dot = this.nearest(latlng);
    if (dot) this.fire("pick", { dot });
  },
});

export function outline({ area, circle }) {
  const style = { color: colour("accent"), weight: 2, fillOpacity: 0.08, interactive: false };
  const shapes = [];
  if (area) shapes.push(L.geoJSON(area, { style, interactive: false }));
  if (circle) {
    shapes.push(L.circle([circle.latitude, circle.longitude], { radius: circle.radius_m, ...style }));
  }
  return L.featureGroup(shapes);
}

export function frame(map, dots, shapes, maxZoom = 12) {
  const bounds = dots.reduce((all, dot) => all.extend(dot.position), shapes.getBounds());
  if (bounds.isValid()) map.fitBounds(bounds, { maxZoom, padding: [40, 40], animate: false });
}
