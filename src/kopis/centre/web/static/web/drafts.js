// What is typed into a form with `data-draft="name"` survives a reload, until the server has taken it.
// With `data-clears`, the form is then emptied, unless the user has gone on typing.

import { onAnswer } from "./requests.js";

const keyOf = (form) => `draft:${document.body.dataset.user}:${form.dataset.draft}`;
const read = (form) => JSON.parse(sessionStorage.getItem(keyOf(form)) ?? "{}");
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const nameOf = (field) => (isTick(field) ? `${field.name}=${field.value}` : field.name);
const sent = new WeakMap();

function restore(root) {
  for (const form of [root, ...root.querySelectorAll("form")].filter((form) => form.dataset?.draft)) {
    const draft = read(form);
    for (const field of [...form.elements].filter((field) => field.name && nameOf(field) in draft)) {
      field[isTick(field) ? "checked" : "value"] = draft[nameOf(field)];
    }
    form.dispatchEvent(new Event("kopis:restored", { bubbles: true }));
  }
}

document.addEventListener("input", ({ target: { form, name } }) => {
  if (!form?.dataset.draft || !name) return;
  const draft = read(form);
  for (const field of [...form.elements].filter((field) => field.name === name)) {
    if (!["password", "file"].includes(field.type)) {
      draft[nameOf(field)] = isTick(field) ? field.checked : field.value;
    }
  }
  sessionStorage.setItem(keyOf(form), JSON.stringify(draft));
});

document.addEventListener("htmx:beforeSend", ({ detail: { elt } }) => {
  if (elt.dataset.draft) sent.set(elt, read(elt));
});

onAnswer("htmx:beforeOnLoad", ({ detail: { elt: form, xhr } }) => {
  if (!sent.has(form) || xhr.status >= 300) return;
  const [taken, draft] = [sent.get(form), read(form)];
  for (const [name, value] of Object.entries(taken)) {
    const isAddedTo = "clears" in form.dataset && typeof value === "string" && draft[name]?.startsWith(value);
    if (draft[name] === value) delete draft[name];
    else if (isAddedTo) draft[name] = draft[name].slice(value.length);
  }
  sessionStorage.setItem(keyOf(form), JSON.stringify(draft));
  if ("clears" in form.dataset) {
    form.reset();
    restore(form);
  }
});

document.addEventListener("htmx:afterSwap", ({ target }) => restore(target));
document.addEventListener("kopis:shown", () => restore(document.getElementById("main")));
document.querySelector("form[action='/logout/']").addEventListener("submit", () => sessionStorage.clear());
restore(document);
