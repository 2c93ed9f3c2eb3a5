// A map of devices by their state, which follows one topic.

import { visit } from "../web/navigation.js";
import { fetchJson, report } from "../web/requests.js";
import { keepTrying, sleep } from "../web/stale.js";
import { createMap } from "../places/map.js";
import { Dots, frame, outline } from "./dots.js";

const SHORTEST_PAUSE_MS = 500;

export async function mount(signal) {
  const element = document.querySelector("[data-points]");
  const map = await createMap(element, signal);
  const layer = new Dots().addTo(map);
  let [isFirst, isBusy, isStale] = [true, false, false];

  function show({ devices, looks, ...shapes }) {
    const dots = devices.map(([id, latitude, longitude, name, state]) => {
      const [tone, words] = looks[state];
      return { id, position: [latitude, longitude], label: `${name}: ${words}`, tone };
    });
    if (isFirst) {
      frame(map, dots, outline(shapes).addTo(map));
      isFirst = false;
    }
    layer.show(dots);
  }

  async function keepUp() {
    isStale = true;
    if (isBusy) return;
    isBusy = true;
    while (isStale) {
      isStale = false;
      let started;
      const attempt = () => {
        started = performance.now();
        return fetchJson(element.dataset.points, { signal });
      };
      show(await keepTrying(attempt, { parts: () => [element], signal }));
      await sleep(Math.max(SHORTEST_PAUSE_MS, 4 * (performance.now() - started)));
    }
    isBusy = false;
  }

  layer.on("pick", ({ dot }) => visit(`${element.dataset.link}${dot.id}/`));
  document.addEventListener("kopis:changed", ({ detail: topics }) => {
    if (!topics || topics.includes(element.dataset.topic)) keepUp().catch(report);
  }, { signal });
  keepUp().catch(report);
}
