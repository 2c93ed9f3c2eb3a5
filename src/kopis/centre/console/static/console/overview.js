import { createMap } from "../places/map.js";
import { showMarks } from "./marks.js";

// Work that lands on the desk by itself, such as an answered call, opens at once (SMS-T_04).
const own = () => [...document.querySelectorAll("#console-queue [data-own]")].map((link) => link.href);
const known = own();
let isLeaving = false;
document.addEventListener(
  "htmx:beforeOnLoad",
  ({ detail }) => (isLeaving ||= detail.xhr.getResponseHeader("HX-Redirect")),
);
document.addEventListener("kopis:updated", () => {
  const fresh = own().find((url) => !known.includes(url));
  if (!fresh || isLeaving || document.querySelector(".htmx-request")) return;
  isLeaving = true;
  location.assign(fresh);
});

// With the automatic answer on, an offered text rings once and is then taken, but never in a hidden tab.
const RINGING_MS = 1500;
const offer = () => document.querySelector("#console-queue li:not([inert]) [data-auto-answer]");
let ringing = null;
function answer() {
  if (ringing || !offer()) return;
  ringing = setTimeout(() => {
    ringing = null;
    if (!document.hidden && !isLeaving) offer()?.click();
  }, RINGING_MS);
}
for (const name of ["kopis:updated", "visibilitychange"]) document.addEventListener(name, answer);
answer();

showMarks(await createMap(document.getElementById("map")));
