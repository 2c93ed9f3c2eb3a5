// One stream of events for all of a browser's tabs, since a browser opens only six connections to a server.

const SILENCE_MS = 13_000;
const RETRY_MS = 1000;

export function connect(tell) {
  const name = `kopis-${document.body.dataset.user}`;
  if (!navigator.locks) return listen(tell);
  const tabs = new BroadcastChannel(name);
  let lastBeat = null;
  tabs.onmessage = ({ data }) => {
    if (!data.asks) tell(data);
    else if (lastBeat) tabs.postMessage({ beat: lastBeat.beat + (Date.now() - lastBeat.at) / 1000 });
  };
  tabs.postMessage({ asks: true });
  navigator.locks.request(name, () => {
    listen((news) => {
      if (news.beat || news.lost) lastBeat = news.beat ? { ...news, at: Date.now() } : null;
      tabs.postMessage(news);
      tell(news);
    });
    return new Promise(() => {});
  });
}

// A stream's first beat says `fresh`: whatever happened before it was missed.
function listen(tell) {
  const source = new EventSource("/events/");
  let watchdog;
  let fresh = true;
  const lose = () => {
    source.close();
    clearTimeout(watchdog);
    tell({ lost: true });
    setTimeout(listen, RETRY_MS, tell);
  };
  const watch = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
  };
  source.onerror = lose;
  source.onmessage = ({ data, lastEventId }) => {
    const [topics, frame] = data.split("\n");
    tell({ topics: topics.split(" "), since: lastEventId, sent: frame && JSON.parse(frame) });
  };
  source.addEventListener("beat", ({ data }) => {
    watch();
    const [time, rights] = data.split(" ");
    tell({ beat: Number(time), rights, fresh });
    fresh = false;
  });
  watch();
}
