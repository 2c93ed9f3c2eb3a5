// The lists that open under the composer: templates, the phone list and colleagues. None is modal (4.3.6.5).

import { append, field } from "./form.js";

const opened = () => document.querySelector(".picker:not([hidden])");
const choices = (picker) => [...picker.querySelectorAll("li:not([hidden]) button:enabled")];
const searchOf = (picker) => picker.querySelector("[type=search]");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
let takesFirst = false;

function open(picker) {
  close();
  picker.hidden = takesFirst = false;
  picker.querySelector("ul").replaceChildren();
  searchOf(picker).value = "";
  searchOf(picker).focus();
  // The caller's language may have shown since the page was opened.
  const language = picker.querySelector("[name=language]:not([data-chosen])");
  if (language) language.value = picker.closest(".chat").dataset.language;
  htmx.trigger(picker, "kopis:pick");
}

function close() {
  const picker = opened();
  if (!picker) return;
  if (picker.contains(document.activeElement)) field("text").focus();
  picker.hidden = true;
}

function narrow(picker) {
  const words = folded(searchOf(picker).value).split(" ");
  for (const choice of picker.querySelectorAll("li:has(button)")) {
    choice.hidden = !words.every((word) => folded(choice.textContent).includes(word));
  }
}

// A fast typist's Enter may come before the list does.
function takeFirst(picker) {
  takesFirst = !picker.querySelector("li");
  const code = folded(searchOf(picker).value.trim());
  const exact = choices(picker).find(({ dataset }) => dataset.code && folded(dataset.code) === code);
  (exact ?? choices(picker)[0])?.click();
}

function onClick({ target }) {
  const opener = target.closest("[data-picks]");
  if (opener) return open(document.getElementById(opener.dataset.picks));
  const choice = target.closest(".picker li button");
  if (!choice) return target.closest(".picker") || close();
  const { insert, template, blank } = choice.dataset;
  if (insert) append("text", insert);
  if (template) append("templates", template);
  close();
  // What is typed next replaces it.
  const start = blank ? field("text").value.lastIndexOf(blank) : -1;
  if (start >= 0) field("text").setSelectionRange(start, start + blank.length);
}

function onKey(event) {
  const picker = event.target.closest(".picker");
  if (!picker) return;
  const step = event.target.matches("select") ? 0 : { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const stops = [searchOf(picker), ...choices(picker)];
  if (event.key === "Escape") close();
  else if (event.key === "Enter" && !event.target.matches("button")) takeFirst(picker);
  else if (step) stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
  else return;
  event.preventDefault();
}

function onListed({ target }) {
  const picker = target.closest(".picker");
  if (!picker) return;
  narrow(picker);
  if (takesFirst) takeFirst(picker);
}

export function mountPickers(signal) {
  const on = (name, listener) => document.addEventListener(name, listener, { signal });
  on("click", onClick);
  on("keydown", onKey);
  on("change", ({ target }) => target.matches(".picker [name=language]") && (target.dataset.chosen = ""));
  on("input", ({ target }) => target.matches(".picker [type=search]") && narrow(target.form));
  on("focusin", ({ target }) => target.closest(".chat") || close());
  on("htmx:afterSettle", onListed);
}
