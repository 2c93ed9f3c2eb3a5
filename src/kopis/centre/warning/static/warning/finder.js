// The search in a fixed list of { name, what }. It forgives missing accents.

import { Combobox } from "../web/combobox.js";

const MOST = 9;
const folded = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function findAmong(id, choices, signal, onChoose) {
  const indexed = choices.map((choice, number) => ({ choice, number, name: folded(choice.name) }));

  function search(typed) {
    const words = folded(typed).split(/\s+/).filter(Boolean);
    if (!words.length) return [];
    const matching = indexed.filter(({ name }) => words.every((word) => name.includes(word)));
    const rank = ({ name }) => (name.startsWith(words[0]) ? 0 : 1);
    return matching.sort((one, other) => rank(one) - rank(other)).slice(0, MOST).map(optionFor);
  }

  function optionFor({ choice, number }) {
    const option = Object.assign(document.createElement("li"), { id: `${id}-${number}`, role: "option" });
    option.dataset.number = number;
    option.append(choice.name, Object.assign(document.createElement("small"), { textContent: choice.what }));
    return option;
  }

  function choose(option) {
    finder.field.value = "";
    onChoose(choices[option.dataset.number]);
  }

  const finder = new Combobox(id, { search, choose, signal });
  finder.open(); // for what was typed while the page was loading
}
