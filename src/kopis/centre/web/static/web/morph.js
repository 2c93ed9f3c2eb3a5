// Makes a shown element like a fresh one in place, so that focus, selection, scrolling and typing survive.
// `data-keep` leaves an element alone. In a `data-rows` list, nothing at or above the pointer moves.
// `data-seen-so-far` tells the server what the user has read, so it stands still under a dialog.

const held = new WeakMap();

export function morph(shown, fresh) {
  if (shown.nodeType !== Node.ELEMENT_NODE) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
    return;
  }
  if (shown.hasAttribute("data-seen-so-far") && document.querySelector("dialog:modal")) return;
  if (shown.hasAttribute("data-keep") || shown.isEqualNode(fresh)) return;
  copyAttributes(shown, fresh);
  arrange(shown, fresh);
}

function copyAttributes(shown, fresh) {
  const isUsers = (name) => name === "open";
  for (const { name } of [...shown.attributes]) {
    if (!fresh.hasAttribute(name) && !isUsers(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value && !isUsers(name)) shown.setAttribute(name, value);
  }
}

// A form's `id` property may be a field of that name.
const idOf = (node) => node.getAttribute?.("id");

function arrange(shown, fresh) {
  const pinned = pinnedRows(shown, fresh);
  const old = [...shown.childNodes];
  const named = new Map(old.filter(idOf).map((node) => [idOf(node), node]));
  const nameless = old.filter((node) => !idOf(node));
  const wanted = [...fresh.childNodes].map((node) => {
    const place = idOf(node) ? -1 : nameless.findIndex((other) => other.nodeName === node.nodeName);
    const match = place >= 0 ? nameless.splice(place, 1)[0] : named.get(idOf(node));
    if (match?.nodeName !== node.nodeName) return document.importNode(node, true);
    morph(match, node);
    return match;
  });
  for (const row of pinned) row.inert = !wanted.includes(row);
  const order = new Set([...pinned, ...wanted]);
  for (const node of old) if (!order.has(node)) node.remove();
  place(shown, [...order]);
}

// The focused child stays where it is, and the others move around it.
function place(parent, children) {
  let next = null;
  for (const child of children.reverse()) {
    const isInPlace = child.parentNode === parent && child.nextSibling === next;
    if (!isInPlace && !child.contains(document.activeElement)) parent.insertBefore(child, next);
    next = child;
  }
}

function pinnedRows(list, fresh) {
  if (!list.hasAttribute("data-rows") || !list.matches(":hover")) return [];
  const rows = [...list.children];
  const hovered = rows.findLastIndex((row) => row.inert || row.matches(":hover"));
  if (!held.has(list)) list.addEventListener("pointerleave", () => release(list), { once: true });
  held.set(list, fresh);
  return rows.slice(0, hovered + 1).filter(idOf);
}

function release(list) {
  const fresh = held.get(list);
  held.delete(list);
  requestAnimationFrame(() => {
    arrange(list, fresh);
    htmx.process(list);
  });
}
