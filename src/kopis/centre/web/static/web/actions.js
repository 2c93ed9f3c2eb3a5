// Around every htmx request: a confirmation, and no second send while one is on its way.

import { toast } from "./toasts.js";

// The button that confirms repeats the words of the one that asked, never a bare "OK".
export function confirmed(question, button) {
  const dialog = document.getElementById("confirm");
  const yes = dialog.querySelector("[value=yes]");
  dialog.querySelector("#question").textContent = question;
  yes.textContent = labelOf(button);
  yes.className = button.classList.contains("danger") ? "danger" : "primary";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true })
  );
}

export function labelOf(element) {
  const copy = (element.labels?.[0] ?? element).cloneNode(true);
  copy.querySelectorAll("kbd").forEach((key) => key.remove());
  return element.ariaLabel || copy.textContent.trim();
}

document.addEventListener("htmx:confirm", async (event) => {
  const { elt, verb, question, triggeringEvent, issueRequest } = event.detail;
  const isRepeat = verb === "post" && elt.classList.contains("htmx-request") && !elt.hasAttribute("hx-sync");
  if (isRepeat) return event.preventDefault();
  if (!question) return;
  event.preventDefault();
  const button = triggeringEvent?.submitter ?? elt.querySelector("button") ?? elt;
  if (await confirmed(question, button)) issueRequest(true);
});

document.addEventListener("kopis:done", ({ detail }) => toast(detail.value, detail.tone));
document.addEventListener("htmx:afterSwap", ({ detail: { xhr } }) => {
  if (xhr.status === 422) document.querySelector("[aria-invalid=true]")?.focus();
});
