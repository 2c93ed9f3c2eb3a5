// Every request that a script makes. Whatever goes wrong becomes a `Failure`, in the user's language.

import { toast } from "./toasts.js";

export const words = document.getElementById("failures").dataset;
const REASONS = {
  401: words.loggedOut,
  403: words.forbidden,
  404: words.missing,
  413: words.tooLarge,
  502: words.unavailable,
  503: words.unavailable,
  504: words.unavailable,
};

export class Failure extends Error {
  // Unless the server has refused it, a POST may have had its effect.
  mayBeDone = true;
  // Asking again would get the same answer.
  isFinal = false;
}

export const fetchText = (url, options) => send((response) => response.text(), url, options);
export const fetchJson = (url, options) => send((response) => response.json(), url, options);
export const fetchBytes = (url, options) => send((response) => response.arrayBuffer(), url, options);

// One of: the `next` address, a `file` to save, or a `page`. With none of them, the browser must load it.
export function fetchPage(url, options) {
  const headers = { "X-Frame": document.body.dataset.frame };
  return send(readPage, url, { ...options, headers, alsoRead: 422 });
}

async function readPage(response) {
  const header = (name) => response.headers.get(name) ?? "";
  if (header("HX-Redirect")) return { next: header("HX-Redirect") };
  if (header("Content-Disposition").startsWith("attachment")) {
    const name = fileNameIn(header("Content-Disposition"));
    return { file: new File([await response.blob()], name, { type: "application/octet-stream" }) };
  }
  const isPage = header("Content-Type").startsWith("text/html");
  return {
    page: isPage ? new DOMParser().parseFromString(await response.text(), "text/html") : null,
    redirectedTo: response.redirected ? response.url : null,
  };
}

// The two forms of RFC 6266.
function fileNameIn(disposition) {
  const [, quoted = "", encoded] = disposition.match(/filename(?:="(.*)"|\*=utf-8''(.*))/) ?? [];
  return encoded ? decodeURIComponent(encoded) : quoted.replace(/\\(.)/g, "$1");
}

// For what the browser fetches by itself, such as a module: it gets as long as a request does.
export function inTime(loading, signal) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Failure(words.silent)), patience());
    signal.addEventListener("abort", () => reject(signal.reason));
    loading.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

// Until the document has loaded, htmx has not read its settings. A visitor's page has only those.
function patience() {
  return globalThis.htmx?.config.timeout ||
    JSON.parse(document.querySelector("meta[name=htmx-config]").content).timeout;
}

// With a `body` it is a POST. Aborting the `signal` throws the browser's AbortError, which is no failure.
async function send(read, url, { body, headers, signal, keepalive, alsoRead, timeout = patience() } = {}) {
  const deadline = AbortSignal.timeout(timeout);
  try {
    const response = await fetch(url, {
      method: body ? "POST" : "GET",
      body,
      keepalive,
      headers: { ...JSON.parse(document.body.getAttribute("hx-headers")), "HX-Request": "true", ...headers },
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    });
    if (response.ok || response.status === alsoRead) return await read(response);
    throw failureOf(response.status, response.headers.get("Content-Type"), await response.text());
  } catch (cause) {
    signal?.throwIfAborted();
    if (cause instanceof Failure) throw cause;
    if (cause instanceof SyntaxError) throw new Failure(words.unreadable, { cause });
    throw new Failure(deadline.aborted ? words.silent : words.unreachable, { cause });
  }
}

// Kopis words its refusals itself. Plain text with a 5xx is the web server's, and is not translated.
function failureOf(status, contentType, text) {
  if (status === 401) document.dispatchEvent(new Event("kopis:logged-out"));
  const isWorded = status < 500 && contentType?.startsWith("text/plain") && text;
  const failure = new Failure(isWorded ? text : (REASONS[status] ?? `${words.fault} (${status})`));
  return Object.assign(failure, { mayBeDone: status >= 500, isFinal: status < 500 && status !== 401 });
}

// For a `catch`. A mistake in a script goes on to the browser's console.
export function report(error) {
  if (error instanceof Failure) toast(error.message, "danger");
  else if (error.name !== "AbortError") throw error;
}

// `report`, for a POST.
export function reportAction(error) {
  if (error instanceof Failure && error.mayBeDone) error.message += ` ${words.mayBeDone}`;
  report(error);
}

// htmx tells the element that asked. By then a live update or the next page may have taken that out of
// the document, whose listeners would hear nothing.
export function onAnswer(name, listener) {
  const hear = (event) => event.target === event.currentTarget && listener(event);
  document.addEventListener("htmx:beforeSend", ({ detail: { elt } }) => elt.addEventListener(name, hear));
}

const actions = new Set();

// Whether a button's or a form's POST still waits for its answer, which may lead to another page.
export const isActing = () => actions.size > 0;

document.addEventListener("htmx:beforeSend", ({ detail: { xhr, requestConfig } }) => {
  if (requestConfig.verb !== "post") return;
  actions.add(xhr);
  xhr.addEventListener("loadend", () => actions.delete(xhr));
});

function reportForHtmx({ detail: { elt, xhr, requestConfig } }, reason) {
  const mayBeDone = requestConfig.verb === "post" && (xhr.status === 0 || xhr.status >= 500);
  toast(mayBeDone ? `${reason} ${words.mayBeDone}` : reason, "danger");
  elt.dispatchEvent(new Event("kopis:failed", { bubbles: true }));
}

onAnswer("htmx:responseError", (event) => {
  const { xhr } = event.detail;
  reportForHtmx(
    event,
    failureOf(xhr.status, xhr.getResponseHeader("Content-Type"), xhr.responseText).message,
  );
});
onAnswer("htmx:sendError", (event) => reportForHtmx(event, words.unreachable));
onAnswer("htmx:timeout", (event) => reportForHtmx(event, words.silent));
