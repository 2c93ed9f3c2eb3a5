import { fetchJson, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";

// Draws what `address()` gives, and again whenever a live update has changed that address, or the theme.
export function follow(map, signal, address, draw) {
  let [asked, asking, content] = [null, null, null];

  async function update() {
    const url = address();
    if (url === asked) return;
    asked = url;
    asking?.abort();
    asking = new AbortController();
    const own = AbortSignal.any([asking.signal, signal]);
    const parts = () => [map.getContainer()];
    content = url ? await keepTrying(() => fetchJson(url, { signal: own }), { parts, signal: own }) : {};
    draw(content);
  }

  document.addEventListener("kopis:updated", () => update().catch(report), { signal });
  map.on("theme", () => content && draw(content));
  update().catch(report);
}
