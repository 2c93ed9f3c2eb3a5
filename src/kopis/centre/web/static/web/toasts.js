// Short messages in the corner of the page.

const SECONDS = { ok: 4, warn: 15, danger: 15 };
const toasts = document.getElementById("toasts");

export function toast(text, kind = "ok") {
  const notice = document.createElement("p");
  notice.className = `notice ${kind}`;
  notice.textContent = text;
  add(notice, SECONDS[kind]);
}

// The server's messages, from a page that was fetched.
export function takeToasts(page) {
  for (const notice of [...page.getElementById("toasts").children]) add(notice, SECONDS.danger);
}

function add(notice, seconds) {
  [...toasts.children].find((earlier) => earlier.textContent === notice.textContent)?.remove();
  toasts.append(notice);
  fade(notice, seconds);
}

function fade(notice, seconds) {
  notice.addEventListener("click", () => notice.remove());
  setTimeout(() => notice.remove(), seconds * 1000);
}

for (const notice of toasts.children) fade(notice, SECONDS.danger);
