// Plays what the first sounding siren plays, from the same moment; or else a rotary siren's motor.

import { now } from "../core/clock.js";

const [card, audible] = ["sirens-sirens", "sirens-audible"].map((id) => document.getElementById(id));
const audio = new AudioContext();
const volume = new GainNode(audio, { gain: 0.35 });
const motor = new OscillatorNode(audio, { type: "sawtooth", frequency: 0 });
const motorVolume = new GainNode(audio, { gain: 0 });
const recordings = new Map();
let playing = null;

motor.connect(motorVolume).connect(volume).connect(audio.destination);
motor.start();

async function follow() {
  const sounding = audible.checked ? card.querySelector("[data-plays]") : null;
  const turning = audible.checked && !sounding ? card.querySelector("[data-motor]") : null;
  const isDriven = turning?.dataset.motor === "driven";
  motor.frequency.setTargetAtTime(isDriven ? 440 : 0, audio.currentTime, isDriven ? 1.5 : 4.5);
  motorVolume.gain.setTargetAtTime(turning ? 0.3 : 0, audio.currentTime, 0.2);

  const { plays: url, since } = sounding?.dataset ?? {};
  if (url === playing?.url) return;
  playing?.source?.stop();
  delete card.dataset.playing;
  const wanted = (playing = url && { url });
  if (!url) return;
  if (!recordings.has(url)) recordings.set(url, fetch(url).then((response) => response.arrayBuffer()).then((wav) => audio.decodeAudioData(wav)));
  const buffer = await recordings.get(url);
  if (playing !== wanted) return;
  wanted.source = new AudioBufferSourceNode(audio, { buffer });
  wanted.source.connect(volume);
  wanted.source.start(0, Math.max(0, now() - since));
  card.dataset.playing = url;
}

for (const name of ["kopis:updated", "change"]) card.addEventListener(name, follow);
// A browser lets a page make sound only after it has been touched.
for (const name of ["pointerdown", "keydown"]) document.addEventListener(name, () => audio.resume());
follow();
