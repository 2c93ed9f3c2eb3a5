// The search for a place: a list under the field, walked with the arrows and taken with Enter.

import { fetchText, report } from "../core/requests.js";
import { field, takePlace } from "./form.js";

const PAUSE_MS = 80;
const list = () => document.getElementById("found-places");
const options = () => [...list().querySelectorAll("[id]")];
let [timer, request] = [null, null];

export async function find(more = {}) {
  request?.abort();
  const words = field("place").value.trim();
  if (words.length < 2) return open(false);
  request = new AbortController();
  try {
    const url = `${list().parentElement.dataset.url}?${new URLSearchParams({ words, ...more })}`;
    list().innerHTML = await fetchText(url, { signal: request.signal });
  } catch (error) {
    return report(error);
  }
  open(document.activeElement === field("place"));
  select(options()[0]);
}

function open(isOpen) {
  list().hidden = !isOpen;
  field("place").ariaExpanded = String(isOpen);
  if (!isOpen) field("place").removeAttribute("aria-activedescendant");
}

function select(chosen) {
  for (const option of options()) option.ariaSelected = String(option === chosen);
  if (chosen && !list().hidden) field("place").setAttribute("aria-activedescendant", chosen.id);
  chosen?.scrollIntoView({ block: "nearest" });
}

function take(option) {
  clearTimeout(timer);
  request?.abort();
  open(false);
  if (option.dataset.position) takePlace(option.dataset);
  else find({ everywhere: "yes" });
}

document.addEventListener("input", ({ target, isTrusted }) => {
  if (target !== field("place") || !isTrusted) return;
  open(false); // Enter must never take what was found for other words
  clearTimeout(timer);
  timer = setTimeout(find, PAUSE_MS);
});

document.addEventListener("keydown", (event) => {
  if (event.target !== field("place")) return;
  const all = list().hidden ? [] : options();
  const at = all.findIndex((option) => option.ariaSelected === "true");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") open(false);
  else if (!step && event.key !== "Enter") return;
  else if (!all.length) find();
  else if (step) select(all.at((at + step) % all.length));
  else take(all[at]);
  event.preventDefault();
});

document.addEventListener("pointerdown", (event) => {
  if (!list().contains(event.target)) return;
  event.preventDefault(); // the field keeps the focus
  const option = event.target.closest("li[id]");
  if (option) take(option);
});
document.addEventListener("focusout", ({ target }) => target === field("place") && open(false));
