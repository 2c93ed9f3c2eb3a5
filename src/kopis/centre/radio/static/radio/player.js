// A button with `data-play="url"` plays that recording. The one player stands outside the live lists.

import { toast } from "../core/actions.js";

const player = document.getElementById("player");

document.addEventListener("click", ({ target }) => {
  const url = target.closest("[data-play]")?.dataset.play;
  if (!url) return;
  Object.assign(player, { hidden: false, autoplay: true, src: url });
});

player.addEventListener("error", async () => {
  player.hidden = true;
  const response = await fetch(player.src, { headers: { "HX-Request": "true" } }).catch(() => null);
  toast(response?.status === 409 ? await response.text() : player.dataset.failed, "danger");
});
