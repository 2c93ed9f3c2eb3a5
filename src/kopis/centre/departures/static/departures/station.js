// A station's screen. It asks for its orders without end, and sounds until the crew has left or silenced it.

import { createMap } from "../places/map.js";
import { now, setTime } from "../web/clock.js";
import { morph } from "../web/morph.js";
import "../web/print.js";
import { fetchText, report } from "../web/requests.js";
import { showIfMute } from "../web/sound.js";
import { keepTrying, sleep } from "../web/stale.js";
import { routeOn } from "./route.js";

const EVERY_MS = 2000;
const SOUNDS_FOR_SECONDS = 600;
const KEPT_SECONDS = 400 * 86400; // the most that a browser allows
const byId = (id) => document.getElementById(id);
const alarms = () => [...document.querySelectorAll("[data-alarm]")].map(({ dataset }) => dataset.alarm);
const silenced = new Set();
let draw;

function takeKey() {
  const key = location.hash.slice(1) || document.cookie.match(/(?:^|; )station=([^;]*)/)?.[1];
  const secure = location.protocol === "https:" ? "; secure" : "";
  if (key) {
    document.cookie = `station=${key}; path=/station/; max-age=${KEPT_SECONDS}; samesite=strict${secure}`;
  }
  history.replaceState(null, "", location.pathname);
}

function sound() {
  const isDue = alarms().some((at) => !silenced.has(at) && now() - at < SOUNDS_FOR_SECONDS);
  if (isDue) document.body.dataset.sound = "turnout";
  else delete document.body.dataset.sound;
  byId("silence").hidden = !isDue;
}

// What a revoked key has shown does not stay on the wall.
function onFailure({ isFinal }) {
  if (isFinal) byId("orders").replaceChildren();
  show();
}

function show() {
  sound();
  draw?.(document.querySelector(".order")?.dataset.drawing);
}

async function keepAsking() {
  while (true) {
    const html = await keepTrying(() => fetchText("/station/orders/"), { parts: () => [], onFailure });
    const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("orders");
    if (!fresh) return location.reload(); // a proxy's page, perhaps
    morph(byId("orders"), fresh);
    setTime(Number(fresh.dataset.time));
    byId("station-name").textContent = fresh.dataset.name;
    show();
    await sleep(EVERY_MS);
  }
}

takeKey();
addEventListener("hashchange", takeKey);
showIfMute(); // now, and not only when the first alarm stays silent
byId("silence").addEventListener("click", () => {
  for (const at of alarms()) silenced.add(at);
  sound();
});
keepAsking().catch(report);
createMap(byId("map"), new AbortController().signal, { root: "/station/map/" }).then(
  (map) => (draw = routeOn(map)),
  report,
);
