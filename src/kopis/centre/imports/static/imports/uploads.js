// A file that is too large is refused before it is sent, and an outcome never outlives the file it is about.

const outcomeOf = (form) => document.getElementById(form?.dataset.outcome);

function checkFile({ target }) {
  const { mostMegabytes, tooLarge } = target.dataset;
  if (!mostMegabytes) return;
  target.setCustomValidity(target.files[0]?.size > mostMegabytes * 1e6 ? tooLarge : "");
  target.reportValidity();
  outcomeOf(target.form)?.replaceChildren();
}

function showProgress({ elt, xhr }, isBusy) {
  if (!elt.dataset.outcome) return;
  elt.querySelector("progress").hidden = !isBusy;
  if (isBusy) outcomeOf(elt).replaceChildren();
  // A browser will not send a file that has changed since it was chosen.
  else if (xhr.status !== 200) elt.querySelector("[type=file]").value = "";
}

export function mount(signal) {
  document.addEventListener("change", checkFile, { capture: true, signal });
  document.addEventListener("htmx:beforeSend", ({ detail }) => showProgress(detail, true), { signal });
  document.addEventListener("htmx:afterRequest", ({ detail }) => showProgress(detail, false), { signal });
}
