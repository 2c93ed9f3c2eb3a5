// The incident's form. It follows a colleague's changes until its own user starts to type.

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

export function takePlace({ place, address, position }) {
  fill("place", place ?? "");
  if (address) fill("address", address);
  fill("position", position);
}

function offerSubtypes() {
  for (const option of field("subtype").options) {
    option.hidden = option.disabled = Boolean(option.value) && option.dataset.type !== field("type").value;
  }
  if (field("subtype").selectedOptions[0]?.hidden) fill("subtype", "");
}

function isChanged({ type, value, defaultValue, checked, defaultChecked, selectedOptions }) {
  if (selectedOptions) return !selectedOptions[0].defaultSelected;
  return type === "checkbox" ? checked !== defaultChecked : value !== defaultValue;
}

function settle() {
  if ([...form().querySelectorAll("[name]")].some(isChanged)) form().dataset.keep = "";
  offerSubtypes();
}

function onInput({ target }) {
  if (target.form !== form() || target.name === "seen") return;
  form().dataset.keep = "";
  fill("seen", field("seen").value); // a draft must remember what it was a change to
  if (target.name === "type") offerSubtypes();
}

export function mountForm(signal) {
  const on = (name, listener) => document.addEventListener(name, listener, { signal });
  on("input", onInput);
  // A refusal has shown the colleague's changes, so from now on the draft counts them as seen.
  on("htmx:afterSettle", ({ target }) => {
    if (target === form() && target.dataset.seen) fill("seen", target.dataset.seen);
  });
  for (const name of ["kopis:restored", "kopis:updated"]) on(name, settle);
  settle();
}
