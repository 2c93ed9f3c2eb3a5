// What every page of the console does.

import "./actions.js";
import "./clock.js";
import "./drafts.js";
import "./keys.js";
import "./live.js";
import "./navigation.js";
import "./overflow.js";
import "./requests.js";
import "./session.js";
import "./sound.js";

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  const { setTheme, opens, prints } = button.dataset;
  if (setTheme !== undefined) {
    document.documentElement.dataset.theme = setTheme;
    document.cookie = `theme=${setTheme}; path=/; max-age=31536000; samesite=lax`;
    document.dispatchEvent(new Event("kopis:theme"));
  }
  if (opens) document.getElementById(opens).showModal();
  if (prints !== undefined) print();
});

matchMedia("(prefers-color-scheme: dark)").addEventListener(
  "change",
  () => document.dispatchEvent(new Event("kopis:theme")),
);
