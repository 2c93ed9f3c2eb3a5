// Stations, and the vehicles that have said where they are.

import { keepFetching } from "../places/following.js";
import { Gathered } from "../places/gathered.js";
import { fetchJson, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";

const EVERY_MS = 5000;
const FROM_ZOOM = { professional: 8, volunteer: 11 };

export function showFleet(map, signal, { areLinks = true } = {}) {
  const urlOf = (unit) => (areLinks ? `/units/${unit}/` : "");
  const stations = new Gathered(map, { zIndexOffset: -2000 });
  const vehicles = new Gathered(map, { zIndexOffset: -500, anchor: [12, -6] });

  async function showStations() {
    const parts = () => [map.getContainer()];
    const found = await keepTrying(() => fetchJson("/units/stations/", { signal }), { parts, signal });
    stations.show(found.stations.map(([key, title, kind, ...position]) => {
      return {
        key,
        title,
        position,
        sign: "⌂",
        kind: "station small",
        url: urlOf(key),
        fromZoom: FROM_ZOOM[kind],
      };
    }));
  }

  showStations().catch(report);
  keepFetching(
    map,
    signal,
    "/units/positions/",
    { everyMs: EVERY_MS },
    (found) =>
      vehicles.show(found.vehicles.map(([key, unit, sign, title, isOld, ...position]) => {
        return { key, title, position, sign, kind: isOld ? "vehicle old" : "vehicle", url: urlOf(unit) };
      })),
  );
}
