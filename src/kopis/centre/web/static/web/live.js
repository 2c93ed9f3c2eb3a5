// An element with an id and `data-live="topics"` is fetched again when one of its topics changes.
// It comes from the nearest `data-src`, or else from this page.

import { setTime, showAges } from "./clock.js";
import { connect } from "./connection.js";
import { morph } from "./morph.js";
import { fetchText } from "./requests.js";
import { keepTrying, sleep } from "./stale.js";

const GRACE_MS = 2000;
const SHORTEST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;
const sources = new Map();
const banner = document.getElementById("connection-lost");
let grace = null;

// `since` is the id of the message that named the topics. It lets the server share one answer among browsers.
export function refresh(topics, since) {
  for (const part of document.querySelectorAll("[data-live]")) {
    if (topics && !part.dataset.live.split(/\s+/).some((topic) => topics.includes(topic))) continue;
    const url = part.closest("[data-src]")?.dataset.src ?? location.pathname + location.search;
    if (!sources.has(url)) sources.set(url, { changed: new Set(), causes: [], isBusy: false });
    sources.get(url).changed.add(part.id);
    sources.get(url).causes.push(since);
  }
  sources.forEach(keepUp);
  document.dispatchEvent(new CustomEvent("kopis:changed", { detail: topics ?? null }));
}

// One request at a time, and a pause as long as the last one took: a slow server is asked less often.
async function keepUp(source, url) {
  if (source.isBusy) return;
  source.isBusy = true;
  try {
    while (source.changed.size) {
      const started = performance.now();
      await update(source, url);
      await sleep(Math.min(LONGEST_PAUSE_MS, Math.max(SHORTEST_PAUSE_MS, performance.now() - started)));
    }
  } finally {
    source.isBusy = false;
  }
}

// Each attempt also takes in the parts that have changed since the last one.
async function update(source, url) {
  const ids = new Set();
  let since;
  const attempt = () => {
    const causes = [...(ids.size ? [since] : []), ...source.causes.splice(0)];
    since = causes.every(Boolean) && causes.at(-1);
    for (const id of source.changed) ids.add(id);
    source.changed.clear();
    return fetchText(url, {
      headers: { "X-Live": [...ids].join(" "), ...(since && { "X-Live-Since": since }) },
    });
  };
  const parts = () => [...ids].map((id) => document.getElementById(id));
  showParts(ids, await keepTrying(attempt, { parts }));
}

function showParts(ids, html) {
  const fetched = new DOMParser().parseFromString(html, "text/html");
  showAges(fetched);
  for (const id of ids) {
    const [shown, fresh] = [document.getElementById(id), fetched.getElementById(id)];
    if (!shown || !fresh) continue;
    morph(shown, fresh);
    htmx.process(shown);
    shown.dispatchEvent(new Event("kopis:updated", { bubbles: true }));
  }
}

document.addEventListener("close", () => document.querySelector("[data-seen-so-far]") && refresh(), true);

function show(state) {
  document.body.dataset.connection = state;
  banner.hidden = state === "up";
}

connect(({ beat, fresh, lost, topics, since }) => {
  if (topics) refresh(topics, since);
  if (lost) {
    grace ??= setTimeout(show, GRACE_MS, "lost");
    refresh(["links"]); // finds out whether it was the session that ended
  }
  if (beat) {
    setTime(beat);
    clearTimeout(grace);
    grace = null;
    if (fresh || document.body.dataset.connection !== "up") refresh();
    show("up");
  }
});
