// What is typed into a form with `data-draft="name"` survives a reload, until the server has taken it.
// With `data-kept` the server keeps it too (`kept.js`), so it survives the tab and follows the work.
// With `data-clears`, the form is emptied once it is taken, unless the user has gone on typing.

import { knownOf, newerOf, noteChange, revisionOf } from "./kept.js";
import { fetchText, onAnswer, reportAction } from "./requests.js";

const keyOf = (form) => `draft:${document.body.dataset.user}:${form.dataset.draft}`;
const read = (form) => JSON.parse(sessionStorage.getItem(keyOf(form)) ?? "{}");
const write = (form, draft) => sessionStorage.setItem(keyOf(form), JSON.stringify(draft));
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const nameOf = (field) => (isTick(field) ? `${field.name}=${field.value}` : field.name);
const formsIn = (root) => [root, ...root.querySelectorAll("form")].filter((form) => form.dataset?.draft);
const snapshot = (form) => ({ values: read(form), revision: revisionOf(form) });
// For each form that has been restored, whether its incident was the user's own by then.
const restored = new WeakMap();
const isOwn = (form) => Boolean(form.dataset.kept && JSON.parse(form.dataset.kept).isOwn);
// An incident that comes to the user while its page is open brings the last dispatcher's typing.
const isFresh = (form) => !restored.has(form) || (isOwn(form) && !restored.get(form));
// By a draft's name, what has been submitted and awaits its answer. Only the first is on its way.
const submitted = new Map();

function restore(form) {
  if (form.dataset.kept && isFresh(form)) write(form, newerOf(form, read(form)));
  restored.set(form, isOwn(form));
  const draft = read(form);
  for (const field of [...form.elements].filter((field) => field.name && nameOf(field) in draft)) {
    field[isTick(field) ? "checked" : "value"] = draft[nameOf(field)];
  }
  form.dispatchEvent(new Event("kopis:restored", { bubbles: true }));
}

function without(draft, taken, form) {
  for (const [name, value] of Object.entries(taken)) {
    const isAddedTo = "clears" in form.dataset && typeof value === "string" && draft[name]?.startsWith(value);
    if (draft[name] === value) delete draft[name];
    else if (isAddedTo) draft[name] = draft[name].slice(value.length);
  }
  return draft;
}

// The page may have been left and opened again meanwhile.
function noteTaken(form, taken) {
  const draft = without(read(form), taken.values, form);
  write(form, draft);
  if (revisionOf(form) !== taken.revision) noteChange(form, draft);
  if (!("clears" in form.dataset)) return;
  for (const shown of formsIn(document).filter(({ dataset }) => dataset.draft === form.dataset.draft)) {
    shown.reset();
    restore(shown);
  }
}

// In their order, also from another page. After a failure the rest stay in the form.
async function sendFollowers(form, queue) {
  try {
    for (let taken = queue.shift(); queue.length; taken = queue.shift()) {
      for (const follower of queue) without(follower.values, taken.values, form);
      const [next] = queue;
      if (!Object.values(next.values).some((value) => value.trim())) continue;
      const body = new URLSearchParams({
        ...next.values,
        revision: next.revision,
        known: knownOf(form.dataset.draft),
      });
      await fetchText(form.getAttribute("hx-post"), { body });
      noteTaken(form, next);
    }
  } finally {
    submitted.delete(form.dataset.draft);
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
  write(form, draft);
  noteChange(form, draft);
});

// A second reply or note waits for the answer to the first.
document.addEventListener("submit", (event) => {
  const { draft, clears } = event.target.dataset;
  if (clears === undefined || !submitted.has(draft)) return;
  event.preventDefault();
  event.stopPropagation();
  submitted.get(draft).push(snapshot(event.target));
}, true);

document.addEventListener("htmx:configRequest", ({ detail: { elt, parameters } }) => {
  if (elt.dataset.kept) {
    Object.assign(parameters, { revision: revisionOf(elt), known: knownOf(elt.dataset.draft).join() });
  }
});

document.addEventListener("htmx:beforeSend", ({ detail: { elt: form, xhr } }) => {
  if (!form.dataset.draft) return;
  const queue = [snapshot(form)];
  submitted.set(form.dataset.draft, queue);
  xhr.addEventListener("loadend", () => {
    if (xhr.status >= 200 && xhr.status < 300) sendFollowers(form, queue).catch(reportAction);
    else submitted.delete(form.dataset.draft);
  });
});

onAnswer("htmx:beforeOnLoad", ({ detail: { elt: form, xhr } }) => {
  const [taken] = submitted.get(form.dataset.draft) ?? [];
  if (taken && xhr.status < 300) noteTaken(form, taken);
});

document.addEventListener("htmx:afterSwap", ({ target }) => formsIn(target).forEach(restore));
document.addEventListener("kopis:shown", () => formsIn(document.getElementById("main")).forEach(restore));
document.addEventListener("kopis:updated", ({ target }) => {
  for (const form of formsIn(target)) {
    if (isFresh(form)) restore(form);
    else restored.set(form, isOwn(form));
  }
});
document.querySelector("form[action='/logout/']").addEventListener("submit", () => sessionStorage.clear());
formsIn(document).forEach(restore);
