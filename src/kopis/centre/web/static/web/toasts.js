// Short messages in the corner of the page.

const SECONDS = { ok: 4, danger: 15 };
const toasts = document.getElementById("toasts");

export function toast(text, kind = "ok") {
  [...toasts.children].find((earlier) => earlier.textContent === text)?.remove();
  const notice = document.createElement("p");
  notice.className = `notice ${kind}`;
  notice.textContent = text;
  toasts.append(notice);
  fade(notice, SECONDS[kind]);
}

function fade(notice, seconds) {
  notice.addEventListener("click", () => notice.remove());
  setTimeout(() => notice.remove(), seconds * 1000);
}

for (const notice of toasts.children) fade(notice, SECONDS.danger);
