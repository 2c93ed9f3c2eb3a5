// The browser's history. Back and Forward find a page scrolled and filled in as it was left.

import { addressOf, main, pageAddress } from "./page.js";

const left = new Map();
// The entries are numbered, so that a step which fails can be taken back.
let shown = history.state?.number ?? 0;
history.replaceState({ ...history.state, number: shown }, "");

const scrollers = () => [document.scrollingElement, main(), ...main().querySelectorAll(".scrolls")];
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const nameOf = (field) => `${field.form?.getAttribute("id")} ${field.name} ${isTick(field) && field.value}`;

// A form with a draft looks after itself.
function fields() {
  return [...main().querySelectorAll(":is(input, textarea, select)[name]")].filter((field) =>
    !field.matches("[type=hidden], [type=password], [type=file]") &&
    !field.closest("[data-draft], [autocomplete=off], [autocomplete=one-time-code]")
  );
}

function changeIn(field) {
  if (isTick(field)) return field.checked !== field.defaultChecked && { checked: field.checked };
  if (!field.options) return field.value !== field.defaultValue && { value: field.value };
  const isChanged = [...field.options].some((option) => option.selected !== option.defaultSelected);
  return isChanged && { chosen: [...field.selectedOptions].map((option) => option.value) };
}

function fill(field, { chosen, ...change }) {
  Object.assign(field, change);
  for (const option of chosen ? field.options : []) option.selected = chosen.includes(option.value);
}

// A field is known by its name only where no other has that name.
function changes() {
  const byName = Map.groupBy(fields(), nameOf);
  return new Map([...byName].map(([name, [field, twin]]) => [name, !twin && changeIn(field)]));
}

// What has been sent is not to be offered again.
export function rememberPage({ isSent }) {
  const scrolled = scrollers().map(({ scrollLeft, scrollTop }) => [scrollLeft, scrollTop]);
  left.set(shown, { scrolled, changes: isSent ? new Map() : changes() });
}

export function enter(url, { isStep }) {
  const { number } = history.state;
  const isNew = !isStep && url.href !== location.href;
  shown = isNew ? number + 1 : number;
  history[isNew ? "pushState" : "replaceState"]({ ...(isStep && history.state), number: shown }, "", url);
  if (!isStep) left.delete(shown);
}

// For work that is not in a form's fields. Back and reload find it, and a new visit starts afresh.
export function keptWork() {
  const entry = history.state.work ?? String(Math.random());
  history.replaceState({ ...history.state, work: entry }, "");
  const key = `work:${document.body.dataset.user}:${entry}`;
  return {
    found: JSON.parse(sessionStorage.getItem(key)),
    keep: (work) => sessionStorage.setItem(key, JSON.stringify(work)),
    forget: () => sessionStorage.removeItem(key),
  };
}

export function restorePage() {
  const { scrolled, changes } = left.get(shown) ?? {};
  if (!scrolled) return;
  for (const field of fields()) fill(field, changes.get(nameOf(field)) || {});
  scrollers().forEach((element, index) => element.scrollTo(...(scrolled[index] ?? [0, 0])));
}

export function returnToShownPage() {
  if (history.state.number !== shown) history.go(shown - history.state.number);
}

// `onStep(isElsewhere)` is told of Back and Forward.
export function followSteps(onStep) {
  addEventListener("popstate", () => {
    // An entry without a number is the browser's own, for a #fragment.
    if (!history.state) history.replaceState({ number: shown + 1 }, "");
    const isElsewhere = addressOf(location) !== pageAddress();
    if (!isElsewhere) shown = history.state.number;
    onStep(isElsewhere);
  });
}
