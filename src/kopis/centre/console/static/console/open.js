// The list of open incidents: how many are ticked, and no tick left over from an action that is done.

const boxes = () => [...document.querySelectorAll("#console-open [name=incident]")];

function nameOf(box) {
  const { cells } = box.closest("tr");
  return `${cells[1].querySelector("a").textContent.trim()}, ${cells[2].textContent.trim()}`;
}

function count() {
  const ticked = boxes().filter((box) => box.checked);
  for (const shown of document.querySelectorAll("[data-count]")) shown.textContent = ticked.length;
  document.getElementById("bulk")?.toggleAttribute("disabled", !ticked.length);
  const merge = document.getElementById("merge");
  merge?.setAttribute("hx-confirm", `${merge.dataset.question} ${ticked.map(nameOf).join("; ")}`);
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
