// A member's alarm. What is pressed waits in the phone until the centre has it, even over a reload.
// Without this script the forms still work.
import { morph } from "../web/morph.js";

const EVERY_MS = 4000;
const RETRY_MS = 2000;
const PATIENCE_MS = 15_000;
const POSITION_EVERY_MS = 10_000;

const byId = (id) => document.getElementById(id);
const own = location.pathname;
const waiting = JSON.parse(localStorage.getItem(own) ?? "[]");
let sharing, draw, isSending, isGone;
let [asked, sharedAt] = [0, 0];

// Gives nothing if it is worth trying again.
async function ask(url, body) {
  try {
    const options = { headers: { "HX-Request": "true" }, signal: AbortSignal.timeout(PATIENCE_MS) };
    const answer = await fetch(url, body ? { ...options, method: "POST", body } : options);
    const isOurs = answer.ok || answer.headers.get("Content-Type")?.startsWith("text/plain");
    return isOurs && answer.status < 500 ? { ok: answer.ok, text: await answer.text() } : null;
  } catch {
    return null; // no connection; the caller says so
  }
}

function refuse(words) {
  Object.assign(byId("refusal"), { hidden: !words, textContent: words });
}

function show() {
  for (const button of byId("alarm").querySelectorAll("button[name]")) {
    const fields = { ...Object.fromEntries(new FormData(button.form)), [button.name]: button.value };
    const isUnsent = waiting.some((one) => JSON.stringify(one.fields) === JSON.stringify(fields));
    button.toggleAttribute("data-unsent", isUnsent);
  }
  for (const button of document.querySelectorAll("[data-shares]")) {
    button.ariaPressed = String(button.dataset.shares === sharing?.vehicle);
  }
  if (!waiting.length) byId("unsent").hidden = true;
  draw?.(document.querySelector(".order")?.dataset.drawing);
}

function keep() {
  if (waiting.length) localStorage.setItem(own, JSON.stringify(waiting));
  else localStorage.removeItem(own);
  show();
}

async function renew() {
  const turn = ++asked;
  const answer = await ask(own);
  if (turn !== asked) return;
  const fresh = answer?.ok &&
    new DOMParser().parseFromString(answer.text, "text/html").getElementById("alarm");
  isGone = answer?.ok === false;
  byId("offline").hidden = Boolean(fresh || isGone);
  if (fresh) morph(byId("alarm"), fresh);
  if (isGone) {
    byId("alarm").replaceChildren();
    refuse(answer.text);
  }
  if (sharing && !document.querySelector(`[data-shares="${sharing.vehicle}"]`)) share(null);
  show();
}

async function sendWaiting() {
  if (isSending) return;
  isSending = true;
  while (waiting.length) {
    const { url, fields, at } = waiting[0];
    const age = Math.max(Date.now() - at, 0) / 1000;
    const answer = await ask(url, new URLSearchParams({ ...fields, age }));
    byId("unsent").hidden = Boolean(answer);
    if (answer) {
      refuse(answer.ok ? "" : answer.text);
      waiting.shift();
      keep();
      renew();
    } else {
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
  isSending = false;
  tellPosition();
}

// The latest alone, and after the presses: the centre takes none from a vehicle that has not left.
function tellPosition() {
  if (!sharing?.latest || waiting.length || Date.now() < sharedAt + POSITION_EVERY_MS) return;
  const { vehicle, latest: { at, ...position } } = sharing;
  sharedAt = Date.now();
  ask(
    `${own}/position`,
    new URLSearchParams({ vehicle, ...position, age: Math.max(sharedAt - at, 0) / 1000 }),
  );
}

function share(vehicle) {
  if (sharing) navigator.geolocation.clearWatch(sharing.watch);
  sharing = null;
  if (!vehicle) return;
  function tell({ coords: { latitude, longitude } }) {
    sharing.latest = { latitude, longitude, at: Date.now() };
    tellPosition();
  }
  function fail({ code, PERMISSION_DENIED }) {
    if (code !== PERMISSION_DENIED) return; // a tunnel; it goes on by itself
    share(null);
    refuse(byId("refusal").dataset.noPosition);
    show();
  }
  sharing = { vehicle, watch: navigator.geolocation.watchPosition(tell, fail, { enableHighAccuracy: true }) };
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const { target: form, submitter } = event;
  const fields = { ...Object.fromEntries(new FormData(form)), [submitter.name]: submitter.value };
  waiting.push({ url: form.getAttribute("action"), fields, at: Date.now() });
  keep();
  sendWaiting();
});
document.addEventListener("click", ({ target: { dataset } }) => {
  if (!dataset.shares) return;
  share(dataset.shares === sharing?.vehicle ? null : dataset.shares);
  show();
});
document.addEventListener("visibilitychange", () => document.hidden || renew());

async function keepRenewing() {
  await new Promise((resume) => setTimeout(resume, EVERY_MS));
  tellPosition();
  if (!document.hidden) await renew();
  if (!isGone) keepRenewing();
}

show();
sendWaiting();
keepRenewing();
document.body.dataset.scripted = "";

// Last, since it is the heaviest.
if (byId("map")) {
  const [{ createMap }, { routeOn }] = await Promise.all([import("../places/map.js"), import("./route.js")]);
  const options = { root: `${own}/map/`, scrollWheelZoom: false };
  draw = routeOn(await createMap(byId("map"), new AbortController().signal, options));
  show();
}
