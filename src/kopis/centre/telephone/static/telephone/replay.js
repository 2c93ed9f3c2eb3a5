// A button with `data-listens` plays a call's recording. It is fetched whole, so that it is journalled once.

import { fetchBytes, report } from "../web/requests.js";

async function listen({ listens, fromEnd }) {
  const sound = await fetchBytes(listens, { body: new URLSearchParams() });
  const player = document.getElementById("replay");
  if (!player) return;
  URL.revokeObjectURL(player.src);
  player.onloadedmetadata = () => (player.currentTime = Math.max(0, player.duration - (fromEnd ?? Infinity)));
  player.src = URL.createObjectURL(new Blob([sound], { type: "audio/flac" }));
  player.hidden = false;
  await player.play();
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-listens]");
  if (button) listen(button.dataset).catch(report);
});
