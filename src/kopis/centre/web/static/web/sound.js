// While an element with `data-sound="name"` is on the page, its sound repeats. The gravest one wins.

const SOUNDS = {
  distress: { notes: [988, 740, 988, 740, 988, 740], every: 2 },
  turnout: { notes: [523, 659, 784, 1047, 784, 1047], every: 2 },
  offer: { notes: [659, 784, 988], every: 3 },
  alarm: { notes: [554, 415], every: 15 },
  reminder: { notes: [587, 587], every: 20 },
  message: { notes: [880, 1175], every: Infinity },
};
const NOTE_SECONDS = 0.16;
const audio = new AudioContext();
const switchOn = document.getElementById("sound-off");
const playedAt = {};

export function showIfMute() {
  switchOn.hidden = audio.state === "running";
}

export function play(name) {
  playedAt[name] = Date.now();
  showIfMute();
  if (audio.state !== "running") return;
  SOUNDS[name].notes.forEach((frequency, index) => {
    const start = audio.currentTime + index * NOTE_SECONDS;
    const tone = new OscillatorNode(audio, { frequency, type: "triangle" });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.25, start, 0.005).setTargetAtTime(0, start + NOTE_SECONDS * 0.6, 0.04);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 3 * NOTE_SECONDS);
  });
}

function remind() {
  const due = Object.keys(SOUNDS).filter((name) =>
    document.querySelector(`[data-sound="${name}"]:not([inert])`)
  );
  for (const name of Object.keys(playedAt)) if (!due.includes(name)) delete playedAt[name];
  const [gravest] = due;
  if (gravest && !(Date.now() - playedAt[gravest] < SOUNDS[gravest].every * 1000 - 100)) play(gravest);
}

// A browser stays mute until its user has touched the site.
for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, () => audio.resume(), true);
audio.addEventListener("statechange", () => (switchOn.hidden ||= audio.state === "running"));
for (const name of ["kopis:tick", "kopis:updated"]) document.addEventListener(name, remind);
