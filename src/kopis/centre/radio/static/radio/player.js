// A button with `data-play="url"` plays that recording. The one player stands outside the live lists.

import { fetchBytes, report } from "../web/requests.js";
import { toast } from "../web/toasts.js";

export function mount(signal) {
  const player = document.getElementById("player");

  document.addEventListener("click", ({ target }) => {
    const url = target.closest("[data-play]")?.dataset.play;
    if (!url) return;
    Object.assign(player, { hidden: false, autoplay: true, src: url });
  }, { signal });

  // The player never says why it failed, so the server is asked again.
  player.addEventListener("error", () => {
    player.hidden = true;
    fetchBytes(player.src, { signal }).then(() => toast(player.dataset.failed, "danger"), report);
  }, { signal });

  signal.addEventListener("abort", () => player.pause());
}
