// The coverage page. The form holds the whole study, so the report and the exports get just what is shown.

import { keptWork } from "../web/history.js";
import { fetchJson, fetchText, report } from "../web/requests.js";
import { toast } from "../web/toasts.js";
import { createMap } from "../places/map.js";
import { Drawing } from "../places/drawing.js";
import { Picture } from "./picture.js";

const STEP_PIXELS = 12;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NEW = "new-";
const TIMEOUT_MS = 300_000; // a large study takes long

const byId = (id) => document.getElementById(id);

// Of the page that is shown. `mount` sets them anew.
let form, fields, result, map, picture, changes, request, pageSignal, work;

export async function mount(signal) {
  [form, result, pageSignal] = [byId("study"), byId("result"), signal];
  [fields, changes] = [form.elements, { moved: {}, added: [] }];
  work = keptWork();
  if (work.found) {
    changes = work.found.changes;
    settings().forEach((field, place) => Object.assign(field, work.found.settings[place]));
  }
  form.addEventListener(
    "submit",
    (event) => event.submitter?.hasAttribute("formaction") || event.preventDefault(),
  );
  signal.addEventListener("abort", () => request?.abort());
  map = await createMap(byId("map"), signal);
  picture = new Picture(map, { draggable: true, keyboard: true }, makeMovable);
  followMap();
  followForm(signal);
  recompute();
}

const settings = () => [...form.querySelectorAll("[name]:not([type=file], [name=csrfmiddlewaretoken])")];
const study = () => ({ body: new FormData(form), timeout: TIMEOUT_MS, signal: pageSignal });

// A newer request replaces this one. A failure leaves no old result standing.
async function recompute() {
  request?.abort();
  const { signal } = (request = new AbortController());
  fields.changes.value = JSON.stringify(changes);
  work.keep({ changes, settings: settings().map(({ value, checked }) => ({ value, checked })) });
  byId("undo").hidden = !changes.added.length && !Object.keys(changes.moved).length;
  result.ariaBusy = "true";
  try {
    result.innerHTML = await fetchText(form.action, { ...study(), signal });
  } catch (error) {
    if (signal.aborted) return;
    result.replaceChildren();
    report(error);
  }
  const focused = document.activeElement.dataset.siren;
  picture.show(result.querySelector("[data-drawing]"));
  if (focused) (document.querySelector(`[data-siren="${focused}"]`) ?? map.getContainer()).focus();
  result.ariaBusy = "false";
}

function makeMovable(marker, { key, name }) {
  const number = key.startsWith(NEW) ? Number(key.slice(NEW.length)) : null;
  const place = ({ lat, lng }) => {
    if (number === null) changes.moved[key] = [lat, lng];
    else changes.added[number] = [lat, lng];
    recompute();
  };
  const takeBack = () => {
    marker.remove();
    if (number === null) delete changes.moved[key];
    else changes.added.splice(number, 1);
    recompute();
  };
  marker.on("dragstart", () => request.abort()).on("dragend", () => place(marker.getLatLng()));
  marker.getElement().ariaLabel = name;
  marker.getElement().addEventListener("keydown", (event) => {
    if (event.key === "Delete") return takeBack();
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    const step = ARROWS[event.key].map((sign) => sign * STEP_PIXELS);
    place(marker.setLatLng(map.unproject(map.project(marker.getLatLng()).add(step))).getLatLng());
  });
}

function useArea(area) {
  fields.area.value = "";
  fields.drawn.value = JSON.stringify(area);
  fields.built_up.checked = false;
  recompute();
}

function setAdding(isAdding) {
  byId("add").ariaPressed = String(isAdding);
  map.getContainer().classList.toggle("adding", isAdding);
}

function add({ lat, lng }) {
  if (byId("add").ariaPressed !== "true") return;
  setAdding(false);
  changes.added.push([lat, lng]);
  recompute();
}

async function propose({ currentTarget: button }) {
  const asked = request;
  button.disabled = true;
  try {
    const { sites } = await fetchJson(button.dataset.url, study());
    if (!sites.length) toast(button.dataset.none);
    if (asked === request) changes.added.push(...sites);
    await recompute();
  } catch (error) {
    report(error);
  }
  button.disabled = false;
}

async function openFile(input) {
  if (!input.files.length || !input.validity.valid) return;
  try {
    const { area, zone, remarks } = await fetchJson(byId("opener").dataset.url, study());
    for (const remark of remarks) toast(remark);
    input.value = "";
    fields.zone.checked = zone;
    useArea(area);
  } catch (error) {
    input.value = "";
    report(error);
  }
}

function followMap() {
  const drawing = new Drawing(map, (drawn) => {
    byId("draw").ariaPressed = String(Boolean(drawing.kind));
    if (drawn) useArea(drawn.area);
  });
  byId("draw").addEventListener("click", () => {
    setAdding(false);
    drawing.toggle("area");
  });

  byId("add").addEventListener("click", () => {
    drawing.end();
    setAdding(byId("add").ariaPressed !== "true");
    map.getContainer().focus();
  });
  map.on("click", ({ latlng }) => add(latlng));
  map.getContainer().addEventListener("keydown", ({ key }) => {
    if (key === "Enter") add(map.getCenter());
    if (key === "Escape") setAdding(false);
  });
}

function followForm(signal) {
  byId("propose").addEventListener("click", propose);
  byId("undo").addEventListener("click", () => {
    changes = { moved: {}, added: [] };
    recompute();
  });
  form.addEventListener("change", ({ target }) => {
    if (target === fields.file) return openFile(target);
    if (target === fields.area && fields.drawn.value) {
      fields.drawn.value = "";
      fields.built_up.checked = true;
      fields.zone.checked = false;
    }
    recompute();
  }, { signal });
  result.addEventListener(
    "click",
    ({ target: { dataset } }) => dataset.position && map.setView(JSON.parse(dataset.position), 14),
  );
}
