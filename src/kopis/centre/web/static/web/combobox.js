// A field with a list of what matches its words. The arrows walk the list, Enter takes, and Escape closes.
// It listens on the document and finds its elements anew, because a form may be replaced as a whole.

import { report } from "./requests.js";

const STEPS = { ArrowDown: 1, ArrowUp: -1 };

export class Combobox {
  #timer = null;
  #searching = null;

  // The field `id` names its list in `aria-controls`. `search(words, signal)` gives the list's options,
  // of which those with an id can be chosen, and `choose(option)` is told of the choice.
  // It ends with the `signal`.
  constructor(id, { search, choose, signal, pauseMs = 0 }) {
    Object.assign(this, { id, search, choose, pauseMs });
    const on = (name, listener) => document.addEventListener(name, listener, { signal });
    on("input", (event) => this.#onInput(event));
    on("keydown", (event) => this.#onKey(event));
    on("focusout", ({ target }) => target === this.field && this.close());
    // The field keeps the focus.
    on("mousedown", (event) => this.list.contains(event.target) && event.preventDefault());
    on("click", ({ target }) => this.#take(this.options.find((one) => one.contains(target))));
    signal.addEventListener("abort", () => this.close());
  }

  get field() {
    return document.getElementById(this.id);
  }

  get list() {
    return document.getElementById(this.field.getAttribute("aria-controls"));
  }

  get options() {
    return this.list.hidden ? [] : [...this.list.querySelectorAll("[role=option][id]")];
  }

  async open(search = this.search) {
    this.close();
    this.#searching = new AbortController();
    const { signal } = this.#searching;
    try {
      const found = await search(this.field.value.trim(), signal);
      if (signal.aborted || !found.length || document.activeElement !== this.field) return;
      this.list.replaceChildren(...found);
      this.#show(true);
      this.#select(this.options[0]);
    } catch (error) {
      report(error);
    }
  }

  close() {
    clearTimeout(this.#timer);
    this.#searching?.abort();
    this.#show(false);
    this.field.removeAttribute("aria-activedescendant");
  }

  #show(isOpen) {
    this.list.hidden = !isOpen;
    this.field.ariaExpanded = String(isOpen);
  }

  #select(chosen) {
    if (!chosen) return;
    for (const option of this.options) option.ariaSelected = String(option === chosen);
    this.field.setAttribute("aria-activedescendant", chosen.id);
    chosen.scrollIntoView({ block: "nearest" });
  }

  #take(option) {
    if (!option) return;
    this.close();
    this.choose(option);
  }

  #onInput({ target, isTrusted }) {
    if (target !== this.field || !isTrusted) return;
    this.close(); // Enter must never take what was found for other words
    if (this.pauseMs) this.#timer = setTimeout(() => this.open(), this.pauseMs);
    else this.open();
  }

  #onKey(event) {
    const isShortcut = event.ctrlKey || event.metaKey;
    if (event.target !== this.field || isShortcut || event.isComposing) return;
    const { options } = this;
    const selected = options.findIndex((option) => option.ariaSelected === "true");
    const step = STEPS[event.key];
    if (event.key === "Escape") this.close();
    else if (!step && event.key !== "Enter") return;
    else if (!options.length) this.open();
    else if (step) this.#select(options.at((selected + step) % options.length));
    else this.#take(options[selected]);
    event.preventDefault();
  }
}
