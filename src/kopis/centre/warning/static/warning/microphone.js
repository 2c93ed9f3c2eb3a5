// On the audio thread: hands the microphone over in pieces of a fifth of a second, as 16-bit samples.

registerProcessor(
  "microphone",
  class extends AudioWorkletProcessor {
    piece = new Int16Array(sampleRate / 5);
    filled = 0;

    process([[samples = []]]) {
      for (const sample of samples) {
        this.piece[this.filled++] = Math.max(-1, Math.min(1, sample)) * 32767;
        if (this.filled < this.piece.length) continue;
        this.port.postMessage(this.piece.slice());
        this.filled = 0;
      }
      return true;
    }
  },
);
