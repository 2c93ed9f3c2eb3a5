import { createMap } from "../places/map.js";
import { showMarks } from "./marks.js";

// Work that lands on the desk by itself, such as an answered call, opens at once (SMS-T_04).
const own = () => [...document.querySelectorAll("#console-queue [data-own]")].map((link) => link.href);
const known = own();
let isLeaving = false;
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => (isLeaving ||= detail.xhr.getResponseHeader("HX-Redirect")));
document.addEventListener("kopis:updated", () => {
  const fresh = own().find((url) => !known.includes(url));
  if (!fresh || isLeaving || document.querySelector(".htmx-request")) return;
  isLeaving = true;
  location.assign(fresh);
});

showMarks(await createMap(document.getElementById("map")));
