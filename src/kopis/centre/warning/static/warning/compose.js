// Puts a request together. The server says what it reaches: nothing is worked out twice.

import { showAges } from "../web/clock.js";
import { keptWork } from "../web/history.js";
import { fetchJson, fetchText, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";
import { createMap, pin } from "../places/map.js";
import { Dots, frame, outline } from "./dots.js";
import { Drawing } from "../places/drawing.js";
import { findAmong } from "./finder.js";

const LISTS = [
  "regions",
  "districts",
  "orps",
  "municipalities",
  "places",
  "groups",
  "devices",
  "pager_groups",
  "pagers",
];
const TEXTS = ["panel_text", "pager_text", "headline", "instruction"];
const MOST_CHIPS = 30;
const TYPING_MS = 250;
const byId = (id) => document.getElementById(id);

// Of the page that is shown. `mount` sets them anew.
let words, form, fields, preview, map, layer, dots, choices;
let selection, shapes, asking, typing, wantsFrame, work;

export async function mount(signal) {
  [words, form, preview] = [byId("compose").dataset, byId("order"), byId("preview")];
  [fields, shapes, wantsFrame] = [form.elements, null, true];
  signal.addEventListener("abort", stopAsking);
  form.addEventListener("submit", (event) => event.preventDefault());
  // Before the wait for the map, so that what is typed meanwhile stays.
  work = keptWork();
  load(work.found ?? JSON.parse(words.start));
  preview.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr } }) => {
    if (xhr.getResponseHeader("HX-Redirect")) work.forget(); // it has been sent
  });

  let catalogue;
  [map, catalogue] = await Promise.all([
    createMap(byId("map"), signal),
    keepTrying(() => fetchJson(words.catalogue, { signal }), { parts: () => [form], signal }),
  ]);
  takeCatalogue(catalogue);
  layer = new Dots().addTo(map);
  followMap();
  followForm(signal);
  addEventListener("pageshow", ({ persisted }) => persisted && change(), { signal });

  if (words.incident) {
    const position = JSON.parse(words.incident);
    pin(position, { sign: "!", kind: "danger", interactive: false, pane: "overlayPane" }).addTo(map);
    map.setView(position, 12, { animate: false });
  } else if ("framesDevices" in words) {
    frame(map, dots, outline({}));
  }
  change();
}

function takeCatalogue(catalogue) {
  dots = catalogue.devices.map(([id, latitude, longitude, label, faulty]) => ({
    id,
    position: [latitude, longitude],
    label,
    faulty,
  }));
  choices = [
    ...catalogue.choices.map(([field, value, name, what]) => ({ field, value, name, what })),
    ...dots.map(({ id, label }) => ({ field: "devices", value: id, name: label, what: words.device })),
  ];
}

function request() {
  const what = fields.what.value === "own"
    ? [...fields.command].map((field) => field.value).join(" ").trim()
    : fields.what.value;
  const texts = Object.fromEntries(TEXTS.map((name) => [name, fields[name].value]));
  const isPreset = /^[a-z]+-[a-z-]+$/.test(what);
  return {
    ...selection,
    ...texts,
    [isPreset ? "preset" : "order"]: what,
    heard: fields.heard.checked || undefined,
    residents: fields.residents.checked,
    wait_for_blocking: fields.wait_for_blocking.checked,
  };
}

function load(saved) {
  selection = {
    area: saved.area,
    circle: saved.circle,
    ...Object.fromEntries(LISTS.map((name) => [name, saved[name] ?? []])),
  };
  fields.heard.checked = Boolean(saved.heard);
  fields.residents.checked = saved.residents ?? true;
  for (const name of TEXTS) fields[name].value = saved[name] ?? "";
  byId("texts").open ||= TEXTS.some((name) => saved[name]);
  const what = saved.preset ?? saved.order ??
    (saved.panel_text || saved.pager_text ? "" : fields.what.options[0].value);
  const isListed = [...fields.what.options].some((option) => option.value === what);
  fields.what.value = isListed ? what : "own";
  fields.command.forEach((field, place) => (field.value = isListed ? "" : (what.split(" ")[place] ?? "")));
}

function chip(name, remove) {
  const button = Object.assign(document.createElement("button"), {
    type: "button",
    className: "small",
    textContent: `${name} ×`,
    ariaLabel: `${words.remove}: ${name}`,
  });
  button.addEventListener("click", () => {
    remove();
    byId("finder").focus();
    change();
  });
  return button;
}

function chips() {
  const drawn = [["area", words.polygon], ["circle", words.circle]].filter(([name]) => selection[name]);
  const named = LISTS.flatMap((field) => {
    const values = selection[field];
    if (values.length > MOST_CHIPS) {
      return chip(
        `${values.length} × ${choices.find((choice) => choice.field === field)?.what}`,
        () => (selection[field] = []),
      );
    }
    return values.map((value) => {
      const choice = choices.find((other) => other.field === field && other.value === value);
      return chip(choice ? `${choice.name} (${choice.what})` : value, () => toggle(field, value));
    });
  });
  return [...drawn.map(([name, label]) => chip(label, () => delete selection[name])), ...named];
}

function toggle(field, value) {
  const values = selection[field];
  selection[field] = values.includes(value) ? values.filter((other) => other !== value) : [...values, value];
}

function change(delay = 0) {
  const shown = chips();
  byId("chips").replaceChildren(...shown);
  byId("own").hidden = fields.what.value !== "own";
  byId("heard-field").hidden = !selection.circle && !selection.area;
  byId("radius-field").hidden = !selection.circle;
  if (selection.circle && document.activeElement !== fields.radius) {
    fields.radius.value = selection.circle.radius_m / 1000;
  }
  drawShapes(selection);
  fields.request.value = JSON.stringify(request());
  work.keep(request());
  stopAsking();
  preview.inert = true; // what it shows, and would send, is no longer what the form says
  if (shown.length) typing = setTimeout(() => ask().catch(report), delay);
  else showPreview(paragraph("muted", preview.dataset.nothing));
}

function stopAsking() {
  asking?.abort();
  clearTimeout(typing);
}

function paragraph(className, textContent) {
  return Object.assign(document.createElement("p"), { className, textContent });
}

// A failure takes the old preview's place, so its Send button can't send what the form no longer says.
async function ask() {
  asking = new AbortController();
  const { signal } = asking;
  const html = await keepTrying(() => fetchText(words.preview, { body: new FormData(form), signal }), {
    parts: () => [preview],
    signal,
    onFailure: showFailure,
  });
  showPreview(...new DOMParser().parseFromString(html, "text/html").body.children);
}

function showFailure({ message }) {
  if (preview.textContent !== message) preview.replaceChildren(paragraph("notice danger", message));
  preview.inert = false;
}

function showPreview(...parts) {
  preview.replaceChildren(...parts);
  htmx.process(preview);
  showAges(preview);
  preview.inert = false;
  byId("wait-field").hidden = !preview.querySelector("[data-blocked]");
  const { selected = [], unable = [], repaired } = JSON.parse(
    preview.querySelector("[data-plan]")?.dataset.plan ?? "{}",
  );
  const [chosen, useless] = [new Set(selected), new Set(unable)];
  for (const dot of dots) {
    if (chosen.has(dot.id)) dot.tone = useless.has(dot.id) ? "warn" : dot.faulty ? "danger" : "info";
    else dot.tone = dot.faulty ? "weak" : "";
  }
  if (repaired) drawShapes({ ...selection, area: repaired });
  const closest = words.incident && selection.area ? 14 : undefined; // a zone is a few streets
  if (wantsFrame) frame(map, dots.filter((dot) => chosen.has(dot.id)), shapes, closest);
  wantsFrame = false;
  layer.show(dots);
}

function drawShapes(wanted) {
  shapes?.remove();
  shapes = outline(wanted).addTo(map);
}

function followMap() {
  const hint = byId("hint");
  const restingHint = hint.textContent;
  // The layer hears a click before the drawing does, so the click that ends a drawing picks nothing.
  layer.on("pick", ({ dot }) => {
    if (drawing.kind) return;
    toggle("devices", dot.id);
    change();
  });
  const drawing = new Drawing(map, (drawn) => {
    for (const kind of ["polygon", "circle"]) {
      byId(`draw-${kind}`).ariaPressed = String(drawing.kind === kind);
    }
    hint.textContent = hint.dataset[drawing.kind] ?? restingHint;
    if (!drawn) return;
    Object.assign(selection, drawn);
    change();
  });
  for (const kind of ["polygon", "circle"]) {
    byId(`draw-${kind}`).addEventListener("click", () => drawing.toggle(kind));
  }
}

function followForm(signal) {
  findAmong("finder", choices, signal, ({ field, value }) => {
    if (!selection[field].includes(value)) toggle(field, value);
    if (field.startsWith("pager")) byId("texts").open = true;
    wantsFrame = true;
    change();
  });
  form.addEventListener("input", ({ target }) => {
    if (target === fields.radius && target.valueAsNumber > 0) {
      selection.circle.radius_m = target.valueAsNumber * 1000;
    }
    if (target.name) change(target.type === "select-one" ? 0 : TYPING_MS);
  }, { signal });
  byId("scenarios").addEventListener("click", ({ target }) => {
    if (!target.dataset.request) return;
    load(JSON.parse(target.dataset.request));
    wantsFrame = true;
    change();
  });
}
