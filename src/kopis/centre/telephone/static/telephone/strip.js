// The telephone's strip: choosing whom to call. Its sound is in headset.js.

import "./headset.js";
import "./replay.js";
import { fetchText, report } from "../web/requests.js";

const dialog = document.getElementById("telephone-choices");
const words = document.getElementById("choices-words");
const found = document.getElementById("choices-found");
let searching;

async function search() {
  searching?.abort();
  searching = new AbortController();
  const query = new URLSearchParams({ words: words.value });
  found.innerHTML = await fetchText(`${dialog.dataset.from}?${query}`, { signal: searching.signal });
  htmx.process(found);
}

document.addEventListener("click", ({ target }) => {
  if (!target.closest("#telephone-pick")) return;
  words.value = "";
  found.replaceChildren();
  search().catch(report);
});
words.addEventListener("input", () => search().catch(report));
words.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" && event.key !== "ArrowDown") return;
  event.preventDefault();
  found.querySelector("button")?.focus();
});
dialog.addEventListener("htmx:afterRequest", ({ detail }) => detail.successful && dialog.close());

// Before the listeners that take the user for gone.
document.addEventListener("submit", (event) => {
  const { inCall, beforeLogout } = document.getElementById("telephone-strip").dataset;
  if (!event.target.matches("[action='/logout/']") || inCall === undefined || confirm(beforeLogout)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
}, true);
