// The search for the incident's place, which the server answers.

import { Combobox } from "../web/combobox.js";
import { fetchText } from "../web/requests.js";
import { takePlace } from "./form.js";

const PAUSE_MS = 80;
const FEWEST_LETTERS = 2;

export let finder;

export function mountFinder(signal) {
  finder = new Combobox("id_place", { search, choose, signal, pauseMs: PAUSE_MS });
}

async function search(words, signal, more = {}) {
  if (words.length < FEWEST_LETTERS) return [];
  const url = `${finder.list.parentElement.dataset.url}?${new URLSearchParams({ words, ...more })}`;
  const html = await fetchText(url, { signal });
  return [...new DOMParser().parseFromString(html, "text/html").body.children];
}

function choose(option) {
  if (option.dataset.position) takePlace(option.dataset);
  else finder.open((words, signal) => search(words, signal, { everywhere: "yes" }));
}
