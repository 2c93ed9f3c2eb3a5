// The page of the map: its search, and closing and opening roads.

import { Combobox } from "../web/combobox.js";
import { fetchText } from "../web/requests.js";
import { showChanges } from "./changes.js";
import { Drawing } from "./drawing.js";
import { colour, createMap, L, pin } from "./map.js";

export async function mount(signal) {
  const map = await createMap(document.getElementById("map"), signal, { opensOnOwnMap: true });
  const found = pin([0, 0], { sign: "•", kind: "accent", interactive: false });
  showChanges(map, signal);

  function show({ dataset: { position, address } }) {
    const here = position.split(",").map(Number);
    found.setLatLng(here).addTo(map);
    map.setView(here, !map.hasDetailAt(here) ? 12 : address === "" ? 15 : 17, { animate: false });
  }

  const finder = new Combobox("words", { search, choose: show, signal, pauseMs: 80 });

  async function search(words, signal) {
    if (words.length < 2) return [];
    const html = await fetchText(
      `${finder.list.parentElement.dataset.url}?${new URLSearchParams({ words })}`,
      { signal },
    );
    return [...new DOMParser().parseFromString(html, "text/html").body.children];
  }

  document.addEventListener(
    "click",
    ({ target }) => target.matches("button[data-position]") && show(target),
    { signal },
  );
  const form = document.getElementById("change");
  if (form) followForm(form, map);
}

function followForm(form, map) {
  const [buttons, sketch] = [[...document.querySelectorAll("[data-draws]")], L.layerGroup().addTo(map)];
  let pressed;
  const drawing = new Drawing(map, (drawn) => {
    for (const button of buttons) button.ariaPressed = String(button === pressed && Boolean(drawing.kind));
    if (!drawn) return;
    const style = { color: colour("accent"), weight: 3, fillOpacity: 0.15, interactive: false };
    const shape = drawn.point ?? drawn.area;
    sketch.clearLayers().addLayer(
      L.geoJSON(shape, { style, pointToLayer: (_, here) => L.circleMarker(here) }),
    );
    form.elements.shape.value = JSON.stringify(shape);
    form.elements.is_opening.value = pressed.dataset.isOpening ?? "false";
    form.querySelector(".primary").textContent = pressed.dataset.title;
    if (pressed.dataset.isOpening) form.elements.until.value = "";
    form.hidden = false;
    // Or the Enter that has chosen the place would send the form.
    setTimeout(() => form.elements.reason.focus());
  });

  for (const button of buttons) {
    button.addEventListener("click", () => {
      if (button !== pressed) drawing.end();
      pressed = button;
      drawing.toggle(button.dataset.draws);
    });
  }
  form.addEventListener("reset", () => {
    form.hidden = true;
    sketch.clearLayers();
  });
  form.addEventListener("htmx:afterRequest", ({ detail }) => detail.successful && form.reset());
}
