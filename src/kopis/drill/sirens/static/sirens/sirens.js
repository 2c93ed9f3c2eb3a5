// Plays what the first sounding siren plays, from the same moment; or else a rotary siren's motor.

import { now } from "../web/clock.js";
import { fetchBytes, report } from "../web/requests.js";
import { keepTrying } from "../web/stale.js";

const recordings = new Map();
// Of the page that is shown. `mount` sets them anew.
let card, audible, audio, volume, motor, motorVolume, playing;

export function mount(signal) {
  [card, audible] = ["sirens-sirens", "sirens-audible"].map((id) => document.getElementById(id));
  audio = new AudioContext();
  volume = new GainNode(audio, { gain: 0.35 });
  motor = new OscillatorNode(audio, { type: "sawtooth", frequency: 0 });
  motorVolume = new GainNode(audio, { gain: 0 });
  motor.connect(motorVolume).connect(volume).connect(audio.destination);
  motor.start();

  for (const name of ["kopis:updated", "change"]) card.addEventListener(name, follow, { signal });
  // A browser lets a page make sound only after it has been touched.
  for (const name of ["pointerdown", "keydown"]) {
    document.addEventListener(name, () => audio.resume(), { signal });
  }
  signal.addEventListener("abort", () => {
    playing?.loading.abort();
    playing = null;
    recordings.clear();
    audio.close();
  });
  follow();
}

function follow() {
  const sounding = audible.checked ? card.querySelector("[data-plays]") : null;
  const turning = audible.checked && !sounding ? card.querySelector("[data-motor]") : null;
  const isDriven = turning?.dataset.motor === "driven";
  motor.frequency.setTargetAtTime(isDriven ? 440 : 0, audio.currentTime, isDriven ? 1.5 : 4.5);
  motorVolume.gain.setTargetAtTime(turning ? 0.3 : 0, audio.currentTime, 0.2);

  const { plays: url, since } = sounding?.dataset ?? {};
  if (url === playing?.url) return;
  playing?.loading.abort();
  playing?.source?.stop();
  delete card.dataset.playing;
  playing = url && { url, loading: new AbortController() };
  if (playing) play(playing, since).catch(report);
}

async function play(wanted, since) {
  const { url, loading } = wanted;
  if (!recordings.has(url)) {
    const { signal } = loading;
    const wav = await keepTrying(() => fetchBytes(url, { signal }), { parts: () => [card], signal });
    recordings.set(url, await audio.decodeAudioData(wav));
  }
  if (playing !== wanted) return;
  wanted.source = new AudioBufferSourceNode(audio, { buffer: recordings.get(url) });
  wanted.source.connect(volume);
  wanted.source.start(0, Math.max(0, now() - since));
  card.dataset.playing = url;
}
