// A page's own stylesheets. Each is fetched once, and is switched off while other pages are shown.

const OFF = "not all";
const linksOf = (root) => [...root.querySelectorAll("link[rel=stylesheet]")];
const hrefOf = (link) => link.getAttribute("href");
const sheets = new Map(
  linksOf(document.head).filter(({ sheet }) => sheet).map((link) => [hrefOf(link), { link }]),
);

// A new sheet goes right after the one that it follows on its page, since their order decides.
export function loadStyles(page) {
  let previous;
  return Promise.all(
    linksOf(page).map(hrefOf).map((href) => {
      if (!sheets.has(href)) sheets.set(href, add(href, previous));
      previous = sheets.get(href).link;
      return sheets.get(href).loaded;
    }),
  );
}

function add(href, previous) {
  const link = Object.assign(document.createElement("link"), { rel: "stylesheet", media: OFF, href });
  const loaded = new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => {
      link.remove();
      sheets.delete(href);
      reject(new Error(`${href} can't be loaded`));
    };
  });
  if (previous) previous.after(link);
  else document.head.prepend(link);
  return { link, loaded };
}

// On the sheet itself, since a change to its link may fetch it again.
export function useStyles(page) {
  const wanted = linksOf(page).map(hrefOf);
  for (const [href, { link }] of sheets) {
    if (link.sheet) link.sheet.media.mediaText = wanted.includes(href) ? "" : OFF;
  }
}
