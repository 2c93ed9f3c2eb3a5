// Links, forms, redirects and Back change the page within the frame, which keeps its stream and its sound.
// `data-unframed` on a link, a form or its button leaves it to the browser.

import { enter, followSteps, rememberPage, restorePage, returnToShownPage } from "./history.js";
import { setLeaving } from "./leaving.js";
import { addressOf, focusPage, main, mount, pageAddress, pageSignal, prepare, show } from "./page.js";
import { Failure, fetchPage, inTime, onAnswer, words } from "./requests.js";
import { toast } from "./toasts.js";

// What the user asks for is numbered, so that the later wish wins, whichever is answered first.
let [wishes, granted] = [0, 0];
let pending = null;
const incomplete = new Set();

// `isStep` is for Back and Forward, and `isAfterAction` for the page to which an action leads.
export async function visit(address, { body, isStep, isAfterAction, wish = ++wishes } = {}) {
  if (wish < granted) return;
  granted = wish;
  const url = new URL(address, location);
  if (url.origin !== location.origin) return location.assign(url);
  pending?.abort();
  const own = (pending = Object.assign(new AbortController(), { isPost: Boolean(body) }));
  rememberPage({ isSent: Boolean(body) });
  setLeaving(true);
  document.dispatchEvent(new Event("kopis:leaving"));
  try {
    const answer = await fetchPage(url, { body, signal: own.signal });
    if (answer.next) {
      return await visit(answer.next, { isStep, isAfterAction: isAfterAction || own.isPost, wish });
    }
    if (answer.file) return save(answer.file);
    // The address of a form's action may not be one that can be loaded again.
    const reached = new URL(answer.redirectedTo ?? (body ? pageAddress() : url), location);
    reached.hash ||= url.hash;
    await arrive(answer.page, reached, { isStep, signal: own.signal });
  } catch (error) {
    if (own.signal.aborted) return;
    if (!(error instanceof Failure)) throw error;
    if (body) toast(error.mayBeDone ? `${error.message} ${words.mayBeDone}` : error.message, "danger");
    else toast(`${isAfterAction ? words.takenButNotOpened : words.notOpened} ${error.message}`, "danger");
    returnToShownPage();
  } finally {
    if (pending === own) stay();
  }
}

async function arrive(page, url, { isStep, signal }) {
  const modules = page?.body.matches(".framed") && await modulesFor(page, url, signal);
  signal.throwIfAborted();
  if (!modules) return addressOf(url) === addressOf(location) ? location.reload() : location.assign(url);
  enter(url, { isStep });
  show(page, url);
  scrollTo(0, 0);
  focusPage();
  document.getElementById(url.hash.slice(1))?.scrollIntoView();
  restorePage();
  mount(modules);
}

// A browser may never ask again for a module that has failed, so a second failure takes a new document.
async function modulesFor(page, url, signal) {
  try {
    return await inTime(prepare(page), signal);
  } catch (error) {
    if (error instanceof Failure || signal.aborted) throw error;
    if (incomplete.has(url.pathname)) return null;
    incomplete.add(url.pathname);
    throw new Failure(words.unreachable, { cause: error });
  }
}

function stay() {
  pending?.abort();
  pending = null;
  setLeaving(false);
  document.dispatchEvent(new Event("kopis:settled"));
}

// Asking for it again would repeat its entry in the journal, or its action.
function save(file) {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// On the window, so that the page's own listeners come first.
addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not([target], [download], [data-unframed])");
  const isPlain = !(event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (link?.origin !== location.origin || !isPlain || event.defaultPrevented) return;
  if (link.hash && addressOf(link) === addressOf(location)) return;
  event.preventDefault();
  visit(link.href);
});

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  // A form's property may be a field of that name.
  const setting = (name) => submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name);
  const isUnframed = [form, submitter].some((element) => element?.hasAttribute("data-unframed"));
  const [method, url] = [setting("method") ?? "get", new URL(setting("action") ?? pageAddress(), location)];
  if (event.defaultPrevented || isUnframed || setting("target") || method === "dialog") return;
  event.preventDefault();
  const body = new FormData(form, submitter);
  if (method === "post") return visit(url, { body });
  url.search = new URLSearchParams(body);
  visit(url);
});

followSteps((isElsewhere) => (isElsewhere ? visit(location.href, { isStep: true }) : stay()));

addEventListener("keydown", ({ key, defaultPrevented }) => {
  const isForDialog = document.querySelector("dialog:modal");
  if (key !== "Escape" || defaultPrevented || isForDialog || !pending || pending.isPost) return;
  stay();
  returnToShownPage();
});

const sent = new WeakMap();

document.addEventListener("htmx:beforeSend", ({ detail: { elt, xhr } }) => {
  sent.set(xhr, { wish: ++wishes, page: main().contains(elt) ? pageSignal() : null });
});

// An answer to a page that has been left is not swapped in: the next page may have the same ids.
onAnswer("htmx:beforeOnLoad", (event) => {
  const { xhr } = event.detail;
  const { wish, page } = sent.get(xhr);
  const next = xhr.getResponseHeader("HX-Redirect");
  if (next || (page?.aborted && (xhr.status < 300 || xhr.status === 422))) event.preventDefault();
  if (next) visit(next, { wish, isAfterAction: true });
  else if (page?.aborted && xhr.status === 422) toast(words.refusedAfterLeaving, "danger");
});
