// Live voice: the microphone's pieces are posted in order, and whatever has piled up goes together.

import { fetchText, report } from "../web/requests.js";
import { toast } from "../web/toasts.js";

const RATE = 22050;
const MOST_PIECES = 15;
// The speaker must soon learn that nobody hears them.
const TIMEOUT_MS = 10_000;
const byId = (id) => document.getElementById(id);
let line = null;

async function open() {
  const opened = (line = { waiting: [], isBusy: false });
  try {
    opened.stream = await navigator.mediaDevices.getUserMedia({
      audio: { channelCount: 1, autoGainControl: true },
    });
    opened.audio = new AudioContext({ sampleRate: RATE });
    await opened.audio.audioWorklet.addModule(new URL("microphone.js", import.meta.url));
    if (line !== opened) return release(opened);
    const node = new AudioWorkletNode(opened.audio, "microphone", { numberOfOutputs: 0 });
    node.port.onmessage = ({ data }) => line === opened && take(opened, data);
    opened.audio.createMediaStreamSource(opened.stream).connect(node);
    show(true);
  } catch {
    if (line === opened) close(byId("voice")?.dataset.noMicrophone);
    else release(opened);
  }
}

function release({ stream, audio }) {
  stream?.getTracks().forEach((track) => track.stop());
  if (audio?.state !== "closed") audio?.close();
}

function close(reason) {
  if (line) release(line);
  line = null;
  show(false);
  if (reason) toast(reason, "danger");
}

function show(isOpen) {
  const button = byId("microphone");
  if (!button) return;
  Object.assign(button, {
    ariaPressed: String(isOpen),
    textContent: isOpen ? button.dataset.on : button.dataset.off,
  });
  byId("voice-level").value = 0;
}

async function take(opened, piece) {
  if (!byId("voice")) return close();
  const { url } = byId("voice").dataset;
  byId("voice-level").value = Math.max(...piece) / 32767;
  opened.waiting = [...opened.waiting, piece].slice(-MOST_PIECES);
  if (opened.isBusy) return;
  opened.isBusy = true;
  const headers = { "Content-Type": "application/octet-stream" };
  try {
    while (opened.waiting.length) {
      await fetchText(url, { body: new Blob(opened.waiting.splice(0)), headers, timeout: TIMEOUT_MS });
    }
  } catch (error) {
    if (line === opened) close();
    report(error);
  } finally {
    opened.isBusy = false;
  }
}

export function mount(signal) {
  document.addEventListener("click", ({ target }) => {
    if (target.id === "microphone") (line ? close : open)();
    if (target.id === "finish") close();
  }, { signal });
  signal.addEventListener("abort", () => close());
}
