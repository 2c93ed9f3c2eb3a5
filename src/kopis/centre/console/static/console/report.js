import { createMap, pin } from "../places/map.js";
import { showMarks } from "./marks.js";

export async function mount(signal) {
  const element = document.getElementById("map");
  const here = [Number(element.dataset.latitude), Number(element.dataset.longitude)];
  const map = await createMap(element, signal, { scrollWheelZoom: false });
  map.setView(here, map.hasDetailAt(here) ? 16 : 11, { animate: false });
  pin(here, { sign: "!", kind: "danger", interactive: false }).addTo(map);
  showMarks(map, signal, { mayMove: () => false });
}
