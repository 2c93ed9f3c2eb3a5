// Every request that a script makes. Whatever goes wrong becomes a `Failure`, in the user's language.

import { toast } from "./toasts.js";

const words = document.getElementById("failures").dataset;
const REASONS = {
  401: words.loggedOut,
  403: words.forbidden,
  404: words.missing,
  413: words.tooLarge,
  502: words.unavailable,
  503: words.unavailable,
  504: words.unavailable,
};

export class Failure extends Error {}

export const fetchText = (url, options) => send((response) => response.text(), url, options);
export const fetchJson = (url, options) => send((response) => response.json(), url, options);
export const fetchBytes = (url, options) => send((response) => response.arrayBuffer(), url, options);

// Until the document has loaded, htmx has not read its settings, and its timeout is zero.
function patience() {
  return htmx.config.timeout || JSON.parse(document.querySelector("meta[name=htmx-config]").content).timeout;
}

// With a `body` it is a POST. Aborting the `signal` throws the browser's AbortError, which is no failure.
async function send(read, url, { body, headers, signal, timeout = patience() } = {}) {
  const deadline = AbortSignal.timeout(timeout);
  try {
    const response = await fetch(url, {
      method: body ? "POST" : "GET",
      body,
      headers: { ...JSON.parse(document.body.getAttribute("hx-headers")), "HX-Request": "true", ...headers },
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    });
    if (response.ok) return await read(response);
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
  return new Failure(isWorded ? text : (REASONS[status] ?? `${words.fault} (${status})`));
}

// For a `catch`. A mistake in a script goes on to the browser's console.
export function report(error) {
  if (error instanceof Failure) toast(error.message, "danger");
  else if (error.name !== "AbortError") throw error;
}

function reportForHtmx({ detail: { elt, xhr, requestConfig } }, reason) {
  const mayBeDone = requestConfig.verb === "post" && (xhr.status === 0 || xhr.status >= 500);
  toast(mayBeDone ? `${reason} ${words.mayBeDone}` : reason, "danger");
  elt.dispatchEvent(new Event("kopis:failed", { bubbles: true }));
}

document.addEventListener("htmx:responseError", (event) => {
  const { xhr } = event.detail;
  reportForHtmx(
    event,
    failureOf(xhr.status, xhr.getResponseHeader("Content-Type"), xhr.responseText).message,
  );
});
document.addEventListener("htmx:sendError", (event) => reportForHtmx(event, words.unreachable));
document.addEventListener("htmx:timeout", (event) => reportForHtmx(event, words.silent));
