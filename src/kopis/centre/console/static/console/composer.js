// Writing to the caller: Enter sends, Shift+Enter breaks the line, and the count follows the typing.

import { fetchJson, report } from "../web/requests.js";
import { play } from "../web/sound.js";
import { keepTrying } from "../web/stale.js";
import { field } from "./form.js";

const PAUSE_MS = 120;
let timer = null;
let counting = null;
let counted = "";
let parts = 0;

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
  counting?.abort();
  clearTimeout(timer);
  if (text) timer = setTimeout(() => countParts(text).catch(report), PAUSE_MS);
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

document.addEventListener("keydown", (event) => {
  if (event.target !== field("text") || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  document.getElementById("send").click();
});
// Three rows while it is in use (4.3.6.5).
// It shrinks only once the pointer has left: the texts would move under it.
function resize() {
  const composer = document.querySelector(".composer");
  const isPointedAt = composer?.classList.contains("tall") && composer.closest(".chat").matches(":hover");
  composer?.classList.toggle("tall", composer.matches(":focus-within") || isPointedAt);
}
for (const name of ["focusin", "pointerover"]) document.addEventListener(name, resize);
resize();

for (const name of ["input", "kopis:restored", "kopis:updated"]) document.addEventListener(name, showCount);
showCount();

const newestText = () => document.querySelector("#messages .in")?.id;
let heard = newestText();
document.addEventListener("kopis:updated", () => {
  if (heard !== (heard = newestText()) && field("text")) play("message");
});
