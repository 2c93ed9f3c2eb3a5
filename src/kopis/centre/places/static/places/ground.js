// How the imported map looks. It is pale, so that whatever asks for a response stands out.

import { shapesIn } from "./tiles.js";

const [GROUND, TUNNEL, BRIDGE] = [0, 1, 2];
const LAND = ["town", "works", "meadow", "rock", "forest", "park", "paved"];
const CASED_FROM = 2.2;
const WALLS_FROM_ZOOM = 16;

// The least first. `widths` are in pixels, by zoom. Until it is wide enough for a casing, a road is `thin`.
const MINOR = { fill: "road", edge: "casing", thin: "thin" };
const [SECONDARY, PRIMARY, MOTORWAY] = ["secondary", "primary", "motorway"].map((name) => (
  { fill: name, edge: `${name}-edge`, thin: `${name}-edge` }
));
const ROADS = {
  service: { ...MINOR, widths: { 14: 0.6, 15: 1.2, 16: 2.6, 17: 5, 19: 16 } },
  street: { ...MINOR, widths: { 13: 0.6, 14: 2.2, 15: 3.6, 17: 10, 19: 28 } },
  minor: { ...MINOR, widths: { 12: 0.7, 13: 1.2, 14: 2.4, 15: 3.8, 17: 10, 19: 28 } },
  ramp: { ...MOTORWAY, widths: { 12: 0.8, 14: 2.2, 15: 3.4, 17: 8, 19: 24 } },
  tertiary: { ...MINOR, widths: { 10: 0.7, 11: 1, 12: 2.2, 15: 5.5, 17: 13, 19: 36 } },
  secondary: { ...SECONDARY, widths: { 9: 0.7, 10: 1.2, 11: 2.2, 15: 6.5, 17: 14, 19: 40 } },
  primary: { ...PRIMARY, widths: { 8: 0.8, 9: 1.3, 10: 2.2, 15: 7, 17: 15, 19: 42 } },
  trunk: { ...MOTORWAY, widths: { 7: 0.8, 10: 2.2, 15: 6, 17: 14, 19: 42 } },
  motorway: { ...MOTORWAY, widths: { 6: 1, 8: 1.6, 9: 2.2, 12: 3.4, 15: 6, 17: 14, 19: 48 } },
};
const WATERS = { stream: { 13: 0.7, 16: 1.8, 19: 7 }, river: { 8: 0.7, 12: 1.8, 15: 5, 19: 50 } };
const TRAILS = { path: [{ 15: 0.6, 19: 1.6 }, [2, 2.5]], track: [{ 14: 0.8, 16: 1.3, 19: 3 }, [6, 3]] };
const RAILS = { siding: { 14: 0.6, 19: 2 }, rail: { 9: 0.7, 13: 1.4, 15: 2.6, 19: 5 } };
const RUNWAY = { 11: 1.5, 15: 12, 19: 190 };

export function widthAt(widths, zoom) {
  const stops = Object.entries(widths).map(([at, width]) => [Number(at), width]);
  const next = stops.findIndex(([at]) => at >= zoom);
  if (next <= 0) return stops.at(next)[1];
  const [[from, narrow], [to, wide]] = [stops[next - 1], stops[next]];
  return narrow * (wide / narrow) ** ((zoom - from) / (to - from));
}

// `outline` is the map's edge, in pixels of zoom 0. `colour` resolves a name of the map's own.
export function paintGround(pen, tiles, square, { kinds, outline, colour }) {
  const { zoom } = square;
  const shapes = shapesIn(tiles, square);
  const shapeOf = (kind, tier = GROUND) => shapes.get(3 * kinds.indexOf(kind) + tier);

  function fill(shape, name) {
    if (!shape) return;
    pen.fillStyle = colour(name);
    pen.fill(shape);
  }

  function stroke(shape, name, lineWidth, { dash = [], lineCap = dash.length ? "butt" : "round" } = {}) {
    if (!shape) return;
    Object.assign(pen, { strokeStyle: colour(name), lineWidth, lineCap });
    pen.setLineDash(dash);
    pen.stroke(shape);
  }

  function ways(tier) {
    for (const [kind, [widths, dash]] of Object.entries(TRAILS)) {
      stroke(shapeOf(kind, tier), "track", widthAt(widths, zoom), { dash });
    }
    const roads = Object.entries(ROADS).map((
      [kind, style],
    ) => [shapeOf(kind, tier), style, widthAt(style.widths, zoom)]);
    for (const [shape, { edge, thin }, width] of roads) {
      if (width < CASED_FROM) stroke(shape, thin, width);
      else if (tier === GROUND) stroke(shape, edge, width + 1.4);
      else {stroke(shape, edge, width + (tier === BRIDGE ? 2.6 : 1.4), {
          lineCap: "butt",
          dash: tier === TUNNEL ? [4, 3] : [],
        });}
    }
    for (const [shape, style, width] of roads) if (width >= CASED_FROM) stroke(shape, style.fill, width);
    for (const [kind, widths] of Object.entries(RAILS)) {
      const [shape, width] = [shapeOf(kind, tier), widthAt(widths, zoom)];
      stroke(shape, "rail", width, { lineCap: "butt" });
      if (width > 2) stroke(shape, "ground", width - 1.3, { dash: [8, 8] });
    }
  }

  fill(landOf(outline, square), "ground");
  for (const kind of LAND) fill(shapeOf(kind), kind);
  for (const [kind, widths] of Object.entries(WATERS)) {
    for (const tier of [GROUND, BRIDGE]) stroke(shapeOf(kind, tier), "water", widthAt(widths, zoom));
  }
  fill(shapeOf("water"), "water");
  stroke(shapeOf("runway"), "building", widthAt(RUNWAY, zoom), { lineCap: "butt" });
  pen.globalAlpha = 0.55;
  ways(TUNNEL);
  pen.globalAlpha = 1;
  fill(shapeOf("building"), "building");
  if (zoom >= WALLS_FROM_ZOOM) stroke(shapeOf("building"), "wall", 0.8);
  ways(GROUND);
  ways(BRIDGE);
}

function landOf(outline, { zoom, min }) {
  const land = new Path2D();
  for (const { x, y } of outline) land.lineTo(x * 2 ** zoom - min.x, y * 2 ** zoom - min.y);
  return land;
}
