// The overview: its map, and work that opens without a key being pressed.

import { showFleet } from "../callout/fleet.js";
import { showChanges } from "../places/changes.js";
import { keepFetching } from "../places/following.js";
import { Gathered } from "../places/gathered.js";
import { createMap } from "../places/map.js";
import { isLeaving } from "../web/leaving.js";
import { visit } from "../web/navigation.js";
import { isActing } from "../web/requests.js";
import { showMarks } from "./marks.js";

const RINGING_MS = 1500;
const MARKS_EVERY_MS = 2000;
const own = () => [...document.querySelectorAll("#console-queue [data-own]")].map((link) => link.href);
const offer = () => document.querySelector("#console-queue li:not([inert]) [data-auto-answer]");

export async function mount(signal) {
  openOwnWork(signal);
  answerOffers(signal);
  const map = await createMap(document.getElementById("map"), signal);
  showMarks(map, signal);
  showChanges(map, signal);
  showFleet(map, signal);
  const url = map.getContainer().dataset.incidents;
  if (!url) return;
  const incidents = new Gathered(map);
  keepFetching(
    map,
    signal,
    url,
    { everyMs: MARKS_EVERY_MS, topic: "incidents" },
    ({ marks }) =>
      incidents.show(marks.map(([key, sign, kind, title, ...position]) => {
        return { key, sign, kind, title, position, url: `/incidents/${key}/` };
      })),
  );
}

// Work that lands on the desk by itself, such as an answered call, opens at once (SMS-T_04).
function openOwnWork(signal) {
  const known = own();
  document.addEventListener("kopis:updated", () => {
    const fresh = own().find((url) => !known.includes(url));
    if (!fresh || isLeaving() || isActing()) return;
    known.push(fresh);
    visit(fresh);
  }, { signal });
}

// With the automatic answer on, an offered text rings once and is then taken, but never in a hidden tab.
function answerOffers(signal) {
  let ringing = null;
  function answer() {
    if (ringing || !offer()) return;
    ringing = setTimeout(() => {
      ringing = null;
      if (!document.hidden && !isLeaving()) offer()?.click();
    }, RINGING_MS);
  }
  for (const name of ["kopis:updated", "kopis:settled", "visibilitychange"]) {
    document.addEventListener(name, answer, { signal });
  }
  signal.addEventListener("abort", () => clearTimeout(ringing));
  answer();
}
