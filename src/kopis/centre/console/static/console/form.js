// The incident's form. It follows a colleague's changes until its own user starts to type.

import { fetchJson } from "../web/requests.js";

export const field = (name) => document.getElementById(`id_${name}`);
const form = () => document.getElementById("console-form");

// As if the user had typed it, so that the draft keeps it.
export function fill(name, value) {
  const target = field(name);
  if (!target || target.matches(":disabled")) return;
  target.value = value;
  target.dispatchEvent(new Event("input", { bubbles: true }));
}

export function append(name, words) {
  fill(name, [field(name)?.value.trimEnd(), words].filter(Boolean).join(" "));
}

// A detail that came with an earlier choice is of that place. One that was typed stays.
let pickedAddress;

export function takePlace({ place, address, position }) {
  fill("place", place ?? "");
  if (address || field("address").value === pickedAddress) fill("address", address ?? "");
  pickedAddress = address;
  fill("position", position);
}

// The place follows a click on the map, unless the user has changed either by the time its name comes.
export async function takePoint(lat, lon, signal) {
  const [place, position] = [field("place").value, `${lat}, ${lon}`];
  if (field("place").matches(":disabled")) return;
  fill("position", position);
  const url = `${form().querySelector(".finder").dataset.names}?${new URLSearchParams({ lat, lon, place })}`;
  const found = await fetchJson(url, { signal });
  const isUnchanged = field("place").value === place && field("position").value === position;
  if (found.place && isUnchanged) takePlace({ place: found.place, position });
}

// While there is no type, every subtype is offered, and brings its own.
function offerSubtypes() {
  const type = field("type").value;
  for (const option of field("subtype").options) {
    option.hidden = option.disabled = Boolean(option.value && type && !isTypeImplied) &&
      option.dataset.type !== type;
  }
  for (const group of field("subtype").querySelectorAll("optgroup")) {
    group.hidden = group.firstElementChild.hidden;
  }
  const [chosen] = field("subtype").selectedOptions;
  if (chosen?.value && chosen.dataset.type !== type) fill("subtype", "");
}

// Typing a subtype's name passes through others, so a type that came so does not narrow the list.
let isTypeImplied = false;

function implyType() {
  const { type } = field("subtype").selectedOptions[0].dataset;
  if (!type || type === field("type").value) return;
  isTypeImplied = true;
  fill("type", type);
}

function isChanged({ type, value, defaultValue, checked, defaultChecked, selectedOptions }) {
  if (selectedOptions) return !selectedOptions[0].defaultSelected;
  return type === "checkbox" ? checked !== defaultChecked : value !== defaultValue;
}

function settle() {
  if ([...form().querySelectorAll("[name]")].some(isChanged)) form().dataset.keep = "";
  offerSubtypes();
}

function onInput({ target, isTrusted }) {
  if (target.form !== form() || target.name === "seen") return;
  form().dataset.keep = "";
  fill("seen", field("seen").value); // a draft must remember what it was a change to
  if (target.name === "subtype") implyType();
  if (target.name !== "type") return;
  isTypeImplied &&= !isTrusted;
  offerSubtypes();
}

export function mountForm(signal) {
  const on = (name, listener) => document.addEventListener(name, listener, { signal });
  [pickedAddress, isTypeImplied] = [null, false];
  on("input", onInput);
  // A refusal has shown the colleague's changes, so from now on the draft counts them as seen.
  on("htmx:afterSettle", ({ target }) => {
    if (target === form() && target.dataset.seen) fill("seen", target.dataset.seen);
  });
  for (const name of ["kopis:restored", "kopis:updated"]) on(name, settle);
  settle();
}
