// The page in the frame: its `<main>`, title, styles and modules.
// A page's module exports `mount(signal)`, and ends all that it has started when the signal is aborted.

import { showAges } from "./clock.js";
import { morph } from "./morph.js";
import { report } from "./requests.js";
import { takeToken } from "./session.js";
import { loadStyles, useStyles } from "./styles.js";
import { takeToasts } from "./toasts.js";

let life = new AbortController();

export const main = () => document.getElementById("main");
export const pageSignal = () => life.signal;
export const addressOf = (url) => url.pathname + url.search;
// Not always the browser's: after Back, that changes before the page does.
export const pageAddress = () => main().dataset.src;

function modulesOf(page) {
  const scripts = [...page.querySelectorAll("script[type=module][src]")];
  return scripts.map((script) => import(script.getAttribute("src")));
}

// Gives the page's modules, once it can be shown without waiting for anything.
export async function prepare(page) {
  const [modules] = await Promise.all([Promise.all(modulesOf(page)), loadStyles(page)]);
  return modules;
}

export function show(page, url) {
  life.abort();
  life = new AbortController();
  // A question about the old page must not be answered over the new one.
  for (const dialog of document.querySelectorAll("#confirm, #keys")) dialog.close("");
  document.querySelector("#account:popover-open")?.hidePopover();

  useStyles(page);
  for (const element of page.querySelectorAll("main :is(script, link)")) element.remove();
  showAges(page);
  main().replaceWith(page.getElementById("main"));
  main().dataset.src = document.querySelector("#account [name=next]").value = addressOf(url);
  document.title = document.getElementById("page-title").textContent = page.title;
  document.body.className = page.body.className;
  morph(document.getElementById("sections"), page.getElementById("sections"));
  takeToken(page);
  takeToasts(page);
  htmx.process(main());
  document.dispatchEvent(new Event("kopis:shown"));
}

// One module's failure leaves the others working.
export async function mount(modules) {
  const [shown, { signal }] = [main(), life];
  const mountOne = async (module) => await module.mount?.(signal);
  await Promise.all(modules.map((module) => mountOne(module).catch(report)));
  shown.dataset.mounted = "";
}

export function focusPage() {
  const fields = [...main().querySelectorAll("[autofocus]:enabled")];
  const field = fields.find((one) => one.checkVisibility());
  (field ?? main()).focus({ preventScroll: !field });
}

async function mountFirstPage() {
  const { signal } = life;
  const parsed = new Promise((resume) => document.addEventListener("DOMContentLoaded", resume));
  const loaded = await Promise.allSettled([parsed, ...modulesOf(document)]);
  document.body.dataset.scripted = "";
  if (!signal.aborted) mount(loaded.slice(1).flatMap(({ value }) => value ?? []));
}

main().dataset.src = addressOf(location);
mountFirstPage();
