// A search box over a fixed list of { name, what }. It forgives missing accents.

const MOST = 9;
const folded = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function finder(input, list, choices, onChoose) {
  const indexed = choices.map((choice) => [folded(choice.name), choice]);
  let [found, place] = [[], 0];

  function search() {
    const words = folded(input.value).split(/\s+/).filter(Boolean);
    const matching = words.length ? indexed.filter(([name]) => words.every((word) => name.includes(word))) : [];
    const late = ([name]) => (name.startsWith(words[0]) ? 0 : 1);
    [found, place] = [matching.sort((a, b) => late(a) - late(b)).slice(0, MOST).map(([, choice]) => choice), 0];
    show();
  }

  function show() {
    list.replaceChildren(...found.map(option));
    list.hidden = !found.length;
    input.ariaExpanded = String(found.length > 0);
    input.setAttribute("aria-activedescendant", found.length ? `${list.id}-${place}` : "");
  }

  function option(choice, number) {
    const item = Object.assign(document.createElement("li"), { id: `${list.id}-${number}`, role: "option", ariaSelected: String(number === place) });
    item.append(choice.name, Object.assign(document.createElement("small"), { textContent: choice.what }));
    item.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      choose(choice);
    });
    return item;
  }

  function choose(choice) {
    input.value = "";
    search();
    if (choice) onChoose(choice);
  }

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("blur", () => (list.hidden = true));
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length) {
      place = (place + step + found.length) % found.length;
      show();
    } else if (event.key === "Enter" && !event.ctrlKey) choose(found[place]);
    else if (event.key === "Escape") choose();
    else return;
    event.preventDefault();
  });
  search();
}
