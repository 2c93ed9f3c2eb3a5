// `data-key="F2"` or "Ctrl+S" on a button or link clicks it, and on a field focuses it. F1 lists them.
// Of several with one key, that with `data-key-first` has it, or else the first.

import { labelOf } from "./actions.js";
import { isBeingLeft } from "./leaving.js";

const usable = () =>
  [...document.querySelectorAll("[data-key]")].filter((element) =>
    !element.closest("[inert], [hidden], :disabled")
  );

// A digit goes by its place: a Czech keyboard has letters there.
function nameOf(event) {
  const key = event.code.startsWith("Digit") ? event.code.slice(5) : event.key;
  const held = [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt", event.shiftKey && "Shift"];
  return [...held.filter(Boolean), key.length === 1 ? key.toUpperCase() : key].join("+");
}

document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || !event.key || document.querySelector("dialog:modal")) return;
  const named = usable().filter(({ dataset }) => dataset.key === nameOf(event));
  const element = named.find(({ dataset }) => "keyFirst" in dataset) ?? named[0];
  if (!element) return;
  event.preventDefault();
  if (event.repeat || isBeingLeft(element)) return;
  // Toggling would close a form that is open out of sight, and leave the typing where it was.
  const first = element.matches("summary") && element.parentElement.querySelector("input:not([type=hidden])");
  if (first) {
    element.parentElement.open = true;
    element.parentElement.scrollIntoView({ block: "nearest" });
    first.focus();
    first.select();
  } else if (element.matches("a, button, summary, [type=checkbox], [type=radio]")) element.click();
  else element.focus();
});

document.querySelector("[data-opens=keys]").addEventListener("click", () => {
  const make = (tag, ...content) => {
    const element = document.createElement(tag);
    element.append(...content);
    return element;
  };
  const rows = usable().flatMap((
    element,
  ) => [make("dt", make("kbd", element.dataset.key)), make("dd", labelOf(element))]);
  document.querySelector("#keys dl").replaceChildren(...rows);
});
