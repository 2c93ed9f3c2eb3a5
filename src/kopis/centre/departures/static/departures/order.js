import { createMap } from "../places/map.js";
import { routeOn } from "./route.js";

export async function mount(signal) {
  const element = document.getElementById("map");
  if (!element) return;
  const map = await createMap(element, signal, { scrollWheelZoom: false });
  routeOn(map)(document.querySelector(".order").dataset.drawing);
}
