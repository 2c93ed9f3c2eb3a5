// Writing to the caller: Enter sends, Shift+Enter breaks the line, and the count follows the typing.

import { fetchJson, fetchText, report } from "../web/requests.js";
import { play } from "../web/sound.js";
import { keepTrying } from "../web/stale.js";
import { field } from "./form.js";

const PAUSE_MS = 120;
let timer, counting, counted, parts, typing;

function showCount() {
  const text = field("text")?.value.trim() ?? "";
  if (text !== counted) countSoon(text);
  if (!field("text")) return;
  document.getElementById("send").disabled = !text;
  if (!text) [parts, field("templates").value] = [0, ""];
  document.getElementById("count").textContent = `${[...text].length} / ${parts}`;
}

function countSoon(text) {
  counted = text;
  stopCounting();
  if (text) timer = setTimeout(() => countParts(text).catch(report), PAUSE_MS);
}

function stopCounting() {
  counting?.abort();
  clearTimeout(timer);
}

async function countParts(text) {
  counting = new AbortController();
  const { signal } = counting;
  const url = field("text")?.form.dataset.counts;
  if (!url) return;
  const answer = await keepTrying(() => fetchJson(url, { body: new URLSearchParams({ text }), signal }), {
    parts: () => [document.getElementById("count")],
    signal,
    onFailure: () => showParts("?"),
  });
  showParts(answer.parts ?? "?");
}

function showParts(count) {
  parts = count;
  showCount();
}

// In real-time text the caller reads the line as it is typed. `at` keeps a late request from undoing one.
function typeAlong({ target }) {
  const url = target === field("text") && target.form.dataset.types;
  if (!url || typing) return;
  typing = setTimeout(() => {
    typing = null;
    if (target.form.classList.contains("htmx-request")) return;
    fetchText(url, { body: new URLSearchParams({ text: target.value, at: Date.now() }) }).catch(report);
  }, PAUSE_MS);
}

function markLine({ detail: { elt, parameters } }) {
  if (elt.dataset.types) parameters.at = Date.now();
}

function sendOnEnter(event) {
  if (event.target !== field("text") || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  document.getElementById("send").click();
}

// Three rows while it is in use (4.3.6.5).
// It shrinks only once the pointer has left: the texts would move under it.
function resize() {
  const composer = document.querySelector(".composer");
  const isPointedAt = composer?.classList.contains("tall") && composer.closest(".chat").matches(":hover");
  composer?.classList.toggle("tall", composer.matches(":focus-within") || isPointedAt);
}

const newestText = () => document.querySelector("#messages .in")?.id;

export function mountComposer(signal) {
  const on = (name, listener) => document.addEventListener(name, listener, { signal });
  [counted, parts] = ["", 0];
  signal.addEventListener("abort", stopCounting);
  on("keydown", sendOnEnter);
  on("input", typeAlong);
  on("htmx:configRequest", markLine);
  for (const name of ["focusin", "pointerover"]) on(name, resize);
  resize();
  for (const name of ["input", "kopis:restored", "kopis:updated"]) on(name, showCount);
  showCount();

  let heard = newestText();
  on("kopis:updated", () => {
    if (heard !== (heard = newestText()) && field("text")) play("message");
  });
}
