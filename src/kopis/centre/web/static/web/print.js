// It serves pages with and without the frame, so it needs no `mount`.
document.addEventListener("click", ({ target }) => target.closest("#print") && print());
