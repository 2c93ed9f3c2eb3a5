// An element with `data-hidden-in="id"` counts the rows of that list which are out of sight.
// `data-beyond` is how many more the server has left out.

function count() {
  for (const counter of document.querySelectorAll("[data-hidden-in]")) {
    const list = document.getElementById(counter.dataset.hiddenIn);
    const { top, bottom } = list.getBoundingClientRect();
    const isHidden = (row) => {
      const edges = row.getBoundingClientRect();
      return edges.top + edges.height / 2 > bottom || edges.top + edges.height / 2 < top;
    };
    const hidden = [...list.children].filter(isHidden).length + Number(counter.dataset.beyond);
    counter.querySelector("output").textContent = hidden;
    counter.style.visibility = hidden ? "visible" : "";
    sizes.observe(list);
  }
}

const sizes = new ResizeObserver(count);
document.addEventListener("kopis:updated", count);
document.addEventListener("scroll", ({ target }) => target.dataset?.rows === "" && count(), true);
count();
