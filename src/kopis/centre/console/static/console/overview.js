import { createMap } from "../places/map.js";
import { showMarks } from "./marks.js";

showMarks(await createMap(document.getElementById("map")));
