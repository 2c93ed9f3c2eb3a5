// One window of a dispatcher's has their sound. It stays connected between calls, so that F2 only moves it.

import { Failure, fetchJson } from "../web/requests.js";

const LOOK_EVERY_MS = 250;
const SILENCE_MS = 3000;
const RETRY_MS = 4000;
const MICROPHONE = { audio: { echoCancellation: true, noiseSuppression: true, autoGainControl: true } };

const strip = () => document.getElementById("telephone-strip").dataset;
const headset = () => document.getElementById("headset");
let microphone, connection, isBusy, isAskedFor, fault;
let triedAt = -Infinity, soundAt = 0, heardAt = 0, packets = 0;

// A reload keeps the mark, and so takes the sound back at once.
const ownsSound = () => strip().window === sessionStorage.getItem("headset");
const isElsewhere = () => "heard" in strip() && !ownsSound();
const isListening = () => microphone?.readyState === "live" && !microphone.muted;

function show(state) {
  if (!headset()) return;
  headset().dataset.state = state;
  for (const part of headset().querySelectorAll("[data-when]")) part.hidden = part.dataset.when !== state;
  if (state.startsWith("no-") && "inCall" in strip()) headset().dataset.sound = "distress";
  else delete headset().dataset.sound;
}

function disconnect() {
  connection?.close();
  microphone?.stop();
  connection = microphone = null;
}

async function connect() {
  if (isBusy) return;
  [isBusy, triedAt] = [true, performance.now()];
  disconnect();
  try {
    show(fault ?? "asking");
    fault = "no-microphone";
    [microphone] = (await navigator.mediaDevices.getUserMedia(MICROPHONE)).getAudioTracks();
    fault = "no-sound";
    await negotiate();
    fault = null;
  } catch (error) {
    // The strip says which of the two has failed.
    if (!(error instanceof Failure || error instanceof DOMException)) throw error;
  } finally {
    [isBusy, packets] = [false, 0];
    triedAt = soundAt = heardAt = performance.now();
  }
}

async function negotiate() {
  const own = connection = new RTCPeerConnection();
  own.addTrack(microphone);
  own.ontrack = ({ track, receiver }) => {
    receiver.jitterBufferTarget = 0;
    headset().querySelector("audio").srcObject = new MediaStream([track]);
  };
  await own.setLocalDescription();
  const mark = crypto.randomUUID();
  const body = new URLSearchParams({ offer: own.localDescription.sdp, window: mark });
  const { answer } = await fetchJson(strip().connects, { body });
  sessionStorage.setItem("headset", mark);
  await own.setRemoteDescription({ type: "answer", sdp: answer });
}

async function measure() {
  const now = performance.now();
  for (const stats of (await connection.getStats()).values()) {
    if (stats.type === "inbound-rtp" && stats.packetsReceived > packets) {
      [packets, soundAt] = [stats.packetsReceived, now];
    }
    if (stats.type === "media-source" && headset()) {
      headset().querySelector("meter").value = Math.sqrt(stats.audioLevel ?? 0);
    }
  }
  if ("heard" in strip() && ownsSound()) heardAt = now;
}

// Without the server, its word on being heard is out of date. Sound that still comes is then left alone.
function stateOfConnection() {
  const now = performance.now();
  if (!isListening()) return "no-microphone";
  if (now - soundAt > SILENCE_MS) return "no-sound";
  if (now - heardAt > 2 * SILENCE_MS && document.body.dataset.connection === "up") return "no-sound";
  return packets ? "ready" : "connecting";
}

async function look() {
  if (isBusy) return;
  if ("deskPhone" in strip()) return disconnect();
  if (!navigator.mediaDevices) return show("insecure");
  const waited = performance.now() - triedAt;
  if (isElsewhere() && waited > RETRY_MS) {
    disconnect();
    fault = null;
    return show("elsewhere");
  }
  if (connection && !fault) await measure();
  if (isBusy) return;
  const isWanted = connection || isAskedFor || "wantsSound" in strip();
  const state = !isWanted ? "off" : fault ?? (connection ? stateOfConnection() : "connecting");
  show(state);
  // A browser that has not been touched yet refuses to play.
  const ear = headset()?.querySelector("audio");
  if (state === "ready" && ear?.paused) await ear.play().catch(() => show("no-sound"));
  if (isWanted && (!connection || state.startsWith("no-")) && waited > RETRY_MS) await connect();
}

document.addEventListener("click", ({ target }) => {
  if (!target.closest("#headset button")) return;
  isAskedFor = true;
  connect();
});
// A hidden tab's timers are slowed, but not while it has a live connection.
setInterval(look, LOOK_EVERY_MS);
look();
