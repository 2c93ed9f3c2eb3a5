import { createMap } from "../places/map.js";

await createMap(document.getElementById("map"));
