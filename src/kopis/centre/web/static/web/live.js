// An element with an id and `data-live="topics"` is fetched again when one of its topics changes.
// It comes from the nearest `data-src`. That of `<main>` is the page's own address.
// Parts that many consoles show usually come with the message, and then need no fetch.

import { setTime, showAges } from "./clock.js";
import { connect } from "./connection.js";
import { morph } from "./morph.js";
import { main, pageAddress, pageSignal } from "./page.js";
import { fetchText, report } from "./requests.js";
import { keepTrying, sleep } from "./stale.js";

const GRACE_MS = 2000;
const SHORTEST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;
const frameSources = new Map();
const pageSources = new Map();
const banner = document.getElementById("connection-lost");
let grace = null;
// What has changed since the next page was asked for. That page may have been rendered before it.
let meanwhile = null;

// Without `topics`, everything. `since` is the id of the message that named them, by which the server
// can share one answer among browsers.
function refresh(topics, since, sent) {
  meanwhile?.push(topics);
  const shown = sent?.frame === document.body.dataset.frame ? showSent(sent.html) : [];
  fetchParts(document, topics, since, shown);
  document.dispatchEvent(new CustomEvent("kopis:changed", { detail: topics ?? null }));
}

// A fetch that is under way may be older, so it must not put its part back.
function showSent(byAddress) {
  const sent = parse((byAddress[""] ?? "") + (byAddress[pageAddress()] ?? ""));
  const ids = [...sent.querySelectorAll("[data-live]")].map((part) => part.id);
  overtake(ids);
  showParts(ids, sent);
  return ids;
}

function overtake(ids) {
  for (const source of [...frameSources.values(), ...pageSources.values()]) {
    for (const id of ids) source.overtaken.add(id);
  }
}

// An action's answer has replaced a part. A fetch under way may be older than it, or newer.
function noteSwapped({ target: part }) {
  if (!part.dataset?.live) return;
  overtake([part.id]);
  const source = sourceOf(part);
  source.changed.add(part.id);
  source.causes.push(undefined);
  keepUp(source).catch(report);
}

function fetchParts(root, topics, since, except = []) {
  const sources = new Set();
  for (const part of root.querySelectorAll("[data-live]")) {
    if (topics && !part.dataset.live.split(/\s+/).some((topic) => topics.includes(topic))) continue;
    if (except.includes(part.id)) continue;
    const source = sourceOf(part);
    source.changed.add(part.id);
    sources.add(source);
  }
  for (const source of sources) {
    source.causes.push(since);
    keepUp(source).catch(report);
  }
}

// A page's sources end with it, since the next page may have parts of the same ids.
function sourceOf(part) {
  const url = part.closest("[data-src]").dataset.src;
  const [sources, signal] = main().contains(part) ? [pageSources, pageSignal()] : [frameSources];
  if (!sources.has(url)) {
    sources.set(url, { url, signal, changed: new Set(), overtaken: new Set(), causes: [], isBusy: false });
  }
  return sources.get(url);
}

// One request at a time, and a pause as long as the last one took: a slow server is asked less often.
async function keepUp(source) {
  if (source.isBusy) return;
  source.isBusy = true;
  try {
    while (source.changed.size) {
      const started = performance.now();
      await update(source);
      await sleep(Math.min(LONGEST_PAUSE_MS, Math.max(SHORTEST_PAUSE_MS, performance.now() - started)));
    }
  } finally {
    source.isBusy = false;
  }
}

// Each attempt also takes in the parts that have changed since the last one.
async function update({ url, signal, changed, overtaken, causes }) {
  const ids = new Set();
  let since;
  const attempt = () => {
    const all = [...(ids.size ? [since] : []), ...causes.splice(0)];
    since = all.every(Boolean) && all.at(-1);
    for (const id of changed) ids.add(id);
    changed.clear();
    overtaken.clear();
    const headers = { "X-Live": [...ids].join(" "), "X-Live-Language": document.documentElement.lang };
    if (since) headers["X-Live-Since"] = since;
    return fetchText(url, { headers, signal });
  };
  const parts = () => [...ids].map((id) => document.getElementById(id));
  const html = await keepTrying(attempt, { parts, signal });
  if (!signal?.aborted) showParts([...ids].filter((id) => !overtaken.has(id)), parse(html));
}

const parse = (html) => new DOMParser().parseFromString(html, "text/html");

function showParts(ids, fetched) {
  showAges(fetched);
  for (const id of ids) {
    const [shown, fresh] = [document.getElementById(id), fetched.getElementById(id)];
    if (!shown || !fresh) continue;
    morph(shown, fresh);
    htmx.process(shown);
    shown.dispatchEvent(new Event("kopis:updated", { bubbles: true }));
  }
}

document.addEventListener("htmx:afterSwap", noteSwapped);
document.addEventListener("close", () => document.querySelector("[data-seen-so-far]") && refresh(), true);

document.addEventListener("kopis:leaving", () => (meanwhile = []));
document.addEventListener("kopis:settled", () => (meanwhile = null));
document.addEventListener("kopis:shown", () => {
  pageSources.clear();
  fetchParts(main(), meanwhile.every(Boolean) ? meanwhile.flat() : undefined);
});

function show(state) {
  document.body.dataset.connection = state;
  banner.hidden = state === "up";
}

connect(({ beat, rights, fresh, lost, topics, since, sent }) => {
  // Work may be offered to a new dispatcher at once, and the old frame has no queue to show it in.
  if (rights && rights !== document.body.dataset.rights) return location.reload();
  if (topics) refresh(topics, since, sent);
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
