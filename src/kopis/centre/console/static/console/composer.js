// Writing to the caller: Enter sends, Shift+Enter breaks the line, and the count follows the typing.

import { play } from "../core/sound.js";
import { field } from "./form.js";

const PAUSE_MS = 120;
let [timer, counted, parts] = [null, null, 0];

function showCount() {
  const text = field("text")?.value.trim();
  if (text === undefined) return;
  document.getElementById("send").disabled = !text;
  if (!text) [parts, field("templates").value] = [0, ""];
  document.getElementById("count").textContent = `${[...text].length} / ${parts}`;
  clearTimeout(timer);
  if (text && text !== counted) timer = setTimeout(countParts, PAUSE_MS, text);
  else counted = text;
}

async function countParts(text) {
  const headers = { ...JSON.parse(document.body.getAttribute("hx-headers")), "HX-Request": "true" };
  const request = { method: "POST", headers, body: new URLSearchParams({ text }) };
  const answer = await fetch(field("text").form.dataset.counts, request).then((one) => one.json()).catch(() => ({}));
  if (text !== field("text")?.value.trim()) return;
  [counted, parts] = [text, answer.parts ?? "?"];
  showCount();
}

document.addEventListener("keydown", (event) => {
  if (event.target !== field("text") || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  document.getElementById("send").click();
});
// Three rows while it is in use (4.3.6.5). It shrinks only once the pointer has left: the texts would move under it.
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
