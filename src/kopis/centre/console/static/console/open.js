// The list of open incidents: how many are ticked, and no tick left over from an action that is done.

const boxes = () => [...document.querySelectorAll("#console-open [name=incident]")];

function count() {
  const ticked = boxes().filter((box) => box.checked).length;
  for (const shown of document.querySelectorAll("[data-count]")) shown.textContent = ticked;
  document.getElementById("bulk")?.toggleAttribute("disabled", !ticked);
}

function tick(isTicked) {
  for (const box of [...boxes(), document.getElementById("tick-all")]) {
    box.checked = isTicked && !box.closest("[inert]");
  }
}

export function mount(signal) {
  const on = (name, listener) => document.addEventListener(name, listener, { signal });
  const closeDialog = () => document.querySelector("main dialog[open]")?.close();
  on("change", ({ target }) => {
    if (target.id === "tick-all") tick(target.checked);
    count();
  });
  on("kopis:updated", count);
  on("kopis:failed", closeDialog); // it would cover the message
  on("kopis:done", ({ target }) => {
    if (!target.closest("main")) return;
    closeDialog();
    tick(false);
    count();
  });
  count();
}
