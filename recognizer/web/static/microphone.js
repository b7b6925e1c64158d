// Listening for words. The microphone is open only while a button says so.

import { Endpointer, FRAMES_PER_SECOND } from "./endpointer.js";
import { wavFile } from "./wav.js";

// These filters are made for calls. They bend the very spectrum that the recogniser measures.
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const PATIENCE_SECONDS = 15;
const METER_RANGE_DB = 60;

const ADVICE = {
  NotAllowedError:
    "The microphone is blocked. Allow it for this page (the icon beside the address) and for the " +
    "browser in your system's privacy settings, then try again. Audio files work without it.",
  NotFoundError: "No microphone was found. Plug one in and try again. Audio files work without it.",
  NotReadableError: "The microphone could not be started. Close other programs that use it, and try again.",
};

let current = null;

export const stopListening = () => current?.stop();

/** Open the microphone for `task(microphone)`, which is not run if listening stops before then. */
export async function withMicrophone(meter, task) {
  stopListening();
  const microphone = (current = new Microphone(meter));
  try {
    await microphone.open();
    if (!microphone.stopped) await task(microphone);
  } finally {
    microphone.close();
  }
}

class Microphone {
  stopped = false;
  #endpointer = new Endpointer();
  #wake = () => {};
  #meter;
  #context;
  #stream;

  constructor(meter) {
    this.#meter = meter;
  }

  async open() {
    if (!navigator.mediaDevices) {
      throw new Error("Browsers give the microphone only to a page on localhost. Audio files work without it.");
    }
    this.#context = new AudioContext({ latencyHint: "playback" }); // long buffers drop fewer samples
    await this.#context.audioWorklet.addModule("/static/capture.js");
    try {
      this.#stream = await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
    } catch (problem) {
      throw new Error(ADVICE[problem.name] ?? `The microphone failed: ${problem.message}`);
    }
    const capture = new AudioWorkletNode(this.#context, "capture", {
      channelCount: 1,
      channelCountMode: "explicit",
      processorOptions: { frameLength: Math.round(this.#context.sampleRate / FRAMES_PER_SECOND) },
    });
    capture.port.onmessage = ({ data }) => {
      if (this.stopped) return;
      this.#showLevel(1 + this.#endpointer.push(data) / METER_RANGE_DB);
      this.#wake();
    };
    // The node's output is silent, but some browsers run only what leads to the speakers.
    this.#context.createMediaStreamSource(this.#stream).connect(capture).connect(this.#context.destination);
  }

  /** The next word as a WAV file, or null if listening stops before there is one. */
  async nextWord() {
    for (;;) {
      const frames = this.#endpointer.takeWord({ atEnd: this.stopped });
      if (frames) return wavFile(frames, this.#context.sampleRate);
      if (this.stopped) return null;
      if (this.#endpointer.heldSeconds > PATIENCE_SECONDS) {
        throw new Error("No word was heard. If the meter stays still as you speak, check which microphone the browser uses.");
      }
      await new Promise((resolve) => (this.#wake = resolve));
    }
  }

  /** All since the last word: in a loud room, a word may not stand out enough to be found. */
  rest() {
    return this.#endpointer.heldSeconds ? wavFile(this.#endpointer.takeAll(), this.#context.sampleRate) : null;
  }

  stop() {
    this.stopped = true;
    this.#wake();
  }

  close() {
    this.stop();
    this.#stream?.getTracks().forEach((track) => track.stop());
    this.#context?.close();
    this.#showLevel(0);
  }

  #showLevel(level) {
    this.#meter.value = level; // which the element keeps between 0 and 1
    this.#meter.style.setProperty("--level", this.#meter.value);
  }
}
