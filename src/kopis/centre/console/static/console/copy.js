// Words of a text into a field, by the context menu or by Alt+C (SMS-T_11).

import { finder } from "./finder.js";
import { append, field, fill } from "./form.js";

let menu, words;

// What is selected in the chat; else the whole of this text, or of the caller's newest.
function open(message, point) {
  const selection = getSelection();
  const isSelected = !selection.isCollapsed &&
    document.getElementById("messages")?.contains(selection.anchorNode);
  message ??= document.querySelector("#messages .in");
  if (!message) return;
  words.value = (isSelected ? String(selection) : message.querySelector(".written").textContent).trim();
  menu.showModal();
  const { left, bottom } = message.getBoundingClientRect();
  const [x, y] = point ?? [left, bottom];
  menu.style.left = `${Math.min(x, innerWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.min(y, innerHeight - menu.offsetHeight)}px`;
}

function copyTo(name) {
  const text = (words.value.slice(words.selectionStart, words.selectionEnd) || words.value).replace(
    /\s+/g,
    " ",
  ).trim();
  menu.close();
  (["place", "caller_name"].includes(name) ? fill : append)(name, text);
  field(name).focus();
  if (name === "place") finder.open();
}

export function mountCopying(signal) {
  menu = document.getElementById("copy");
  if (!menu) return;
  words = menu.querySelector("textarea");
  const targets = [...menu.querySelectorAll("button")];
  document.getElementById("copy-text").addEventListener("click", () => open());
  document.addEventListener("contextmenu", (event) => {
    const message = event.target.closest("#messages li");
    if (!message) return;
    event.preventDefault();
    open(message, [event.clientX, event.clientY]);
  }, { signal });
  menu.addEventListener("click", (event) => {
    event.preventDefault();
    const button = event.target.closest("button");
    if (button) copyTo(button.value);
    else if (event.target === menu) menu.close();
  });
  menu.addEventListener("keydown", (event) => {
    const isTyping = event.target === words && !event.altKey;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const numbered = targets[event.code.match(/^(?:Digit|Numpad)(\d)$/)?.[1] - 1];
    if (isTyping || !(step || numbered)) return;
    event.preventDefault();
    if (numbered) copyTo(numbered.value);
    else [words, ...targets].at((targets.indexOf(event.target) + 1 + step) % (targets.length + 1)).focus();
  });
}
