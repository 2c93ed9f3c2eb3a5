// When the session ends, the page is covered but kept, with all that is typed in it, until its user is back.

import { fetchText } from "./requests.js";
import { keepTrying } from "./stale.js";

const cover = document.getElementById("logged-out");
let isWaiting = false;

async function waitForLogin() {
  if (!cover.open) cover.showModal();
  if (isWaiting) return;
  isWaiting = true;
  const html = await keepTrying(() => fetchText("/", { headers: { "X-Live": "session" } }), {
    parts: () => [],
  });
  const page = new DOMParser().parseFromString(html, "text/html");
  if (page.body.dataset.user !== document.body.dataset.user) return location.reload();
  takeToken(page);
  isWaiting = false;
  cover.close();
}

// Logging in changes the CSRF token.
export function takeToken(page) {
  const headers = page.body.getAttribute("hx-headers");
  document.body.setAttribute("hx-headers", headers);
  for (const field of document.querySelectorAll("[name=csrfmiddlewaretoken]")) {
    field.value = JSON.parse(headers)["X-CSRFToken"];
  }
}

document.addEventListener("kopis:logged-out", waitForLogin);
cover.addEventListener("cancel", (event) => event.preventDefault());
