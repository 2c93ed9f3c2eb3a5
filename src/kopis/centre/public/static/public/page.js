// The public page. Its words come first, and the map only if there is a warning.
const EVERY_MS = 30_000;
const byId = (id) => document.getElementById(id);

async function renew() {
  const answer = await fetch(location.href).catch(() => null);
  byId("offline").hidden = Boolean(answer?.ok);
  if (!answer?.ok) return;
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (fresh.getElementById("version").dataset.version !== byId("version").dataset.version) location.reload();
  else byId("as-of").textContent = fresh.getElementById("as-of").textContent;
}

setInterval(renew, EVERY_MS);
document.addEventListener("visibilitychange", () => document.hidden || renew());

if (byId("map")) {
  const { colour, createMap, L } = await import("../places/map.js");
  const map = await createMap(byId("map"), new AbortController().signal, {
    root: "/public/map/",
    scrollWheelZoom: false,
  });
  const style = { color: colour("danger"), weight: 2, fillOpacity: 0.2, interactive: false };
  const areas = L.featureGroup(JSON.parse(byId("map").dataset.rings).map((ring) => L.polygon(ring, style)));
  if (areas.addTo(map).getLayers().length) {
    map.fitBounds(areas.getBounds(), { padding: [15, 15], animate: false });
  }
}
