import { createMap } from "../places/map.js";
import { Picture } from "./picture.js";

export async function mount(signal) {
  const options = { zoomControl: false, scrollWheelZoom: false, keyboard: false };
  const map = await createMap(document.getElementById("map"), signal, options);
  new Picture(map).show(document.querySelector("[data-drawing]"));
}
