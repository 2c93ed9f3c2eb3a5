// A button with `data-play="url"` plays that recording. The one player stands outside the live lists.

import { fetchBytes, report } from "../web/requests.js";
import { toast } from "../web/toasts.js";

const player = document.getElementById("player");

document.addEventListener("click", ({ target }) => {
  const url = target.closest("[data-play]")?.dataset.play;
  if (!url) return;
  Object.assign(player, { hidden: false, autoplay: true, src: url });
});

// The player never says why it failed, so the server is asked again.
player.addEventListener("error", () => {
  player.hidden = true;
  fetchBytes(player.src).then(() => toast(player.dataset.failed, "danger"), report);
});
