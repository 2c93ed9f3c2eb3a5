// While the next page is on its way, the old one takes no input but its links.
// Words meant for the next caller would go to the last one, and a second press would act twice.

import { main } from "./page.js";

export const isLeaving = () => main().ariaBusy === "true";
export const isBeingLeft = (element) => isLeaving() && main().contains(element);

export function setLeaving(is) {
  main().ariaBusy = is ? "true" : null;
}

// These may be the frame's or the browser's.
const isShortcut = ({ key, ctrlKey, altKey, metaKey }) =>
  key && (ctrlKey || altKey || metaKey || /^(F\d+|Tab|Escape)$/.test(key));

function hold(event) {
  if (!isBeingLeft(event.target) || event.target.closest("a[href]") || isShortcut(event)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
}

for (const name of ["keydown", "beforeinput", "click", "submit"]) addEventListener(name, hold, true);
