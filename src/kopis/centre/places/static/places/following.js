import { now } from "../web/clock.js";
import { fetchJson, report } from "../web/requests.js";
import { keepTrying, sleep } from "../web/stale.js";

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

// Fetches `url` at most every so often: always, or with a `topic` only once that has changed.
// It names the moment from which a reading will do, so that the server can give many browsers one.
export function keepFetching(map, signal, url, { everyMs, topic }, draw) {
  let [since, wake] = [now(), null];
  document.addEventListener("kopis:changed", ({ detail: topics }) => {
    if (!topic || (topics && !topics.includes(topic))) return;
    since = now();
    wake?.();
  }, { signal });

  async function run() {
    while (!signal.aborted) {
      if (!since) await new Promise((resume) => (wake = resume));
      const headers = {
        "X-Live": "map",
        "X-Live-Since": since.toFixed(3),
        "X-Live-Language": document.documentElement.lang,
      };
      since = null;
      const parts = () => [map.getContainer()];
      draw(await keepTrying(() => fetchJson(url, { signal, headers }), { parts, signal }));
      await sleep(everyMs);
      if (!topic) since = now() - 2;
    }
  }

  run().catch(report);
}
