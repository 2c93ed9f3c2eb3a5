// The server's time, whatever this computer's clock says: the bar's clock and every `time[data-age]`.

const PRAGUE = new Intl.DateTimeFormat("cs", {
  timeZone: "Europe/Prague",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
});
let ahead = 0;

export function setTime(seconds) {
  ahead = seconds - Date.now() / 1000;
}

export function now() {
  return Date.now() / 1000 + ahead;
}

function span(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  if (hours >= 48) return `${Math.floor(hours / 24)} d`;
  return hours
    ? `${hours} h ${minutes} min`
    : `${minutes}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export function showAges(root = document) {
  for (const time of root.querySelectorAll("time[data-age]")) {
    const text = span(Math.abs(now() - time.dataset.age));
    if (time.textContent !== text) time.textContent = text;
  }
}

function tick() {
  document.getElementById("clock").textContent = PRAGUE.format(now() * 1000);
  showAges();
  document.dispatchEvent(new Event("kopis:tick"));
  setTimeout(tick, 1000 - ((now() * 1000) % 1000));
}

setTime(Number(document.body.dataset.time));
tick();
