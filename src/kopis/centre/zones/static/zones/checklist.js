// The zone, and the addresses of its list.

import { showMarks } from "../console/marks.js";
import { Gathered } from "../places/gathered.js";
import { createMap } from "../places/map.js";

const LOOKS = {
  "": ["small", ""],
  evacuated: ["ok small", "✓"],
  nobody: ["ok small", "0"],
  staying: ["warn small", "="],
  "needs-help": ["danger small", "!"],
};

export async function mount(signal) {
  const map = await createMap(document.getElementById("map"), signal);
  showMarks(map, signal);
  const houses = new Gathered(map, { cellPixels: 12 });

  function show() {
    const listed = JSON.parse(document.getElementById("zone-list").dataset.houses);
    const marks = listed.map(([title, result, ...position]) => {
      const [kind, sign] = LOOKS[result];
      return { key: title, title, position, kind, sign, rank: result === "needs-help" ? 0 : result ? 2 : 1 };
    });
    houses.show(marks.sort((one, other) => one.rank - other.rank));
  }

  show();
  document.addEventListener("kopis:updated", show, { signal });
}
