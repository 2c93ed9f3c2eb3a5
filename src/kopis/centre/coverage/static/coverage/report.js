import { createMap } from "../places/map.js";
import { Picture } from "./picture.js";

const map = await createMap(document.getElementById("map"), {
  zoomControl: false,
  scrollWheelZoom: false,
  keyboard: false,
});
new Picture(map).show(document.querySelector("[data-drawing]"));
