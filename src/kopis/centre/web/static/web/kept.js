// The server's copy of a draft. Each change has a revision, so a request that is overtaken does no harm.
// An action with `data-with-drafts` takes along what the server does not have yet.

import { Failure, fetchText, report } from "./requests.js";

const PAUSE_MS = 700;
const RETRY_MS = 3000;
const MOST_KNOWN = 50;
const keyOf = (form) => `revision:${document.body.dataset.user}:${form.dataset.draft}`;
const unsent = new Map();
let url, timer;

export const revisionOf = (form) => Number(sessionStorage.getItem(keyOf(form)));

// The revisions that this tab has sent or been given. The server sets any other aside, and loses nothing.
export function knownOf(name, ...more) {
  const key = `known:${document.body.dataset.user}:${name}`;
  const known = [...new Set([...JSON.parse(sessionStorage.getItem(key) ?? "[]"), ...more])].slice(
    -MOST_KNOWN,
  );
  sessionStorage.setItem(key, JSON.stringify(known));
  return known;
}

const toSend = (drafts) =>
  JSON.stringify(drafts.map((one) => ({ ...one, known: knownOf(one.name, one.revision) })));

// For a form that has just come from the server. `own` is what this tab has.
export function newerOf(form, own) {
  url = form.closest("[data-drafts-url]").dataset.draftsUrl;
  const { values, revision } = JSON.parse(form.dataset.kept);
  if (revision && revision >= revisionOf(form)) {
    sessionStorage.setItem(keyOf(form), revision);
    knownOf(form.dataset.draft, revision);
    return values;
  }
  if (revisionOf(form)) sendSoon(form, own);
  return own;
}

export function noteChange(form, values) {
  if (!form.dataset.kept) return;
  sessionStorage.setItem(keyOf(form), Math.max(Date.now(), revisionOf(form) + 1));
  sendSoon(form, values);
}

function sendSoon(form, values) {
  const [name, revision] = [form.dataset.draft, revisionOf(form)];
  unsent.set(name, { incident: JSON.parse(form.dataset.kept).incident, name, values, revision });
  timer ??= setTimeout(send, PAUSE_MS);
}

async function send() {
  clearTimeout(timer);
  timer = null;
  const drafts = [...unsent.values()];
  if (!drafts.length) return;
  try {
    await fetchText(url, { body: new URLSearchParams({ drafts: toSend(drafts) }), keepalive: true });
  } catch (error) {
    // The page already says that the server is away, and the tab still has the draft.
    if (error instanceof Failure && !error.isFinal) return void (timer ??= setTimeout(send, RETRY_MS));
    report(error);
  }
  for (const draft of drafts) if (unsent.get(draft.name) === draft) unsent.delete(draft.name);
}

document.addEventListener("htmx:configRequest", ({ detail: { elt, parameters } }) => {
  if ("withDrafts" in elt.dataset) parameters.drafts = toSend([...unsent.values()]);
});
document.addEventListener("visibilitychange", () => document.hidden && send());
document.querySelector("form[action='/logout/']").addEventListener("submit", send);
addEventListener("pagehide", send);
