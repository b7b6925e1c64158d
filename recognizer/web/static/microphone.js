// Listening for words, which the server finds. The microphone is open only while a button says so.

import { post } from "./api.js";
import { show, speakerFile } from "./state.js";
import { wavFile } from "./wav.js";

// These filters are made for calls. They bend the very spectrum that the recogniser measures.
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const FRAMES_PER_SECOND = 50;
const ASKING_SECONDS = 0.2; // of new sound, before the server is asked again
const CONTEXT_SECONDS = 1; // of old sound, from which the server learns the room
const PATIENCE_SECONDS = 15;
const DEAD_MS = 4000; // of exact zeros, which no room gives
const GATED_MS = 7000; // more, once it has been heard: some headsets give zeros between words
const LINGER_MS = 350; // after Stop, for the end of a word that is still on its way
const METER_RANGE_DB = 60;

const NO_WORD = "No word was heard. If the meter stays still as you speak, check which microphone the browser uses.";
const MUTED = "The microphone gives no sound. Unmute it, or choose another in the browser, and try again.";
const ENDED = "The microphone has gone. Plug it in again, and try again.";
const ADVICE = {
  NotAllowedError:
    "The microphone is blocked. Allow it for this page (the icon beside the address) and for the " +
    "browser in your system's privacy settings, then try again. Audio files work without it.",
  NotFoundError: "No microphone was found. Plug one in and try again. Audio files work without it.",
  NotReadableError: "The microphone could not be started. Close other programs that use it, and try again.",
};

const frameAt = (seconds) => Math.round(seconds * FRAMES_PER_SECOND);

let current = null;
let lastTurn = Promise.resolve();

/** Resolves once the microphone is closed. */
export function stopListening() {
  current?.stop();
  return lastTurn;
}

/** Open the microphone for `task(microphone)`, once any earlier task has ended. `use` says what for. */
export function withMicrophone(use, task) {
  stopListening();
  const microphone = (current = new Microphone());
  const turn = lastTurn.then(async () => {
    try {
      show({ microphone: use, notice: "" });
      if (!microphone.stopped) await microphone.open();
      show({ microphone: { ...use, open: true } });
      return microphone.stopped ? undefined : await task(microphone);
    } finally {
      microphone.close();
      show({ microphone: null });
    }
  });
  lastTurn = turn.catch(() => {});
  return turn;
}

class Microphone {
  stopped = false;
  #fault; // why it stopped, unless it was told to
  #frames = []; // since a little before the last word's end
  #taken = 0; // how many of them came before that end
  #level; // of the last word, so that fainter voices are passed over
  #wake = () => {};
  #watchdog;
  #context;
  #stream;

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
      // A microphone gives exact zeros while it starts, and those are not the room.
      const hasSound = data.some(Boolean);
      if (this.#frames.length || hasSound) this.#frames.push(data);
      if (hasSound) this.#expectSound();
      this.#showLevel(1 + decibels(data) / METER_RANGE_DB);
      this.#wake();
    };
    this.#stream.getAudioTracks()[0].onended = () => this.#end(ENDED);
    this.#expectSound();
    // The node's output is silent, but some browsers run only what leads to the speakers.
    this.#context.createMediaStreamSource(this.#stream).connect(capture).connect(this.#context.destination);
  }

  /** The next word as a WAV file, or null if listening stops before there is one. */
  async nextWord(words) {
    let [settled, asked] = [this.#taken, this.#taken];
    for (;;) {
      await this.#moreSound(asked);
      const [first, ended] = [Math.max(0, settled - frameAt(CONTEXT_SECONDS)), this.stopped];
      asked = this.#frames.length;
      if (asked <= this.#taken) return this.#nothingMore();
      const answer = await post("/api/speech", {
        audio: this.#wav(first, asked),
        words,
        speaker: speakerFile(),
        after: (settled - first) / FRAMES_PER_SECOND,
        level: this.#level,
        ended: Number(ended),
      });
      [settled, this.#level] = [first + frameAt(answer.settled), answer.level];
      if (answer.speech) {
        const word = this.#wav(first + frameAt(answer.speech.start), settled);
        this.#taken = Math.min(settled, frameAt(CONTEXT_SECONDS));
        this.#frames.splice(0, settled - this.#taken);
        return word;
      }
      if (ended) return this.#nothingMore();
      if (asked - this.#taken > frameAt(PATIENCE_SECONDS)) throw new Error(NO_WORD);
    }
  }

  /** Each answer of the live search, with its sound, until listening stops. `words` gives the list. */
  async *commands(words, onAttempt) {
    let [settled, asked] = [0, 0];
    for (;;) {
      await this.#moreSound(asked);
      const ended = Number(this.stopped);
      asked = this.#frames.length;
      if (!asked) return this.#nothingMore();
      const fields = { words: words(), speaker: speakerFile(), after: settled / FRAMES_PER_SECOND, ended };
      const answer = await post("/api/listen", { audio: this.#wav(0, asked), ...fields });
      for (const each of answer.attempts) await onAttempt(each, this.#wav(frameAt(each.start), frameAt(each.end)));
      for (const result of answer.results) {
        yield [result, this.#wav(frameAt(result.waveform.start), frameAt(result.waveform.end))];
      }
      if (ended) return this.#nothingMore();
      const past = Math.max(0, frameAt(answer.settled - CONTEXT_SECONDS));
      this.#frames.splice(0, past);
      [settled, asked] = [frameAt(answer.settled) - past, asked - past];
    }
  }

  /** All since the last word: in a loud room, a word may not stand out enough to be found. */
  rest() {
    return this.#frames.length > this.#taken ? this.#wav(this.#taken) : null;
  }

  #wav(first, end) {
    return wavFile(this.#frames.slice(first, end), this.#context.sampleRate);
  }

  async #moreSound(asked) {
    while (!this.stopped && this.#frames.length < asked + frameAt(ASKING_SECONDS)) {
      await new Promise((resolve) => (this.#wake = resolve));
    }
  }

  /** A fault is told only once the words before it have been taken. */
  #nothingMore() {
    if (this.#fault) throw new Error(this.#fault);
    return null;
  }

  #expectSound() {
    clearTimeout(this.#watchdog);
    const isMuted = () => !this.#frames.length || this.#stream.getAudioTracks()[0].muted;
    const giveUp = () => this.#end(MUTED);
    const lookAgain = () => (this.#watchdog = setTimeout(giveUp, GATED_MS));
    this.#watchdog = setTimeout(() => (isMuted() ? giveUp() : lookAgain()), DEAD_MS);
  }

  #end(fault) {
    if (!this.stopped) this.#fault = fault;
    this.stopped = true;
    this.#wake();
  }

  stop() {
    if (this.#frames.length) setTimeout(() => this.#end(), LINGER_MS);
    else this.#end();
  }

  close() {
    this.#end();
    clearTimeout(this.#watchdog);
    this.#stream?.getTracks().forEach((track) => track.stop());
    this.#context?.close();
    this.#showLevel(0);
  }

  #showLevel(level) {
    for (const meter of document.querySelectorAll("meter")) {
      meter.value = level; // which the element keeps between 0 and 1
      meter.style.setProperty("--level", meter.value);
    }
  }
}

function decibels(samples) {
  const mean = samples.reduce((sum, sample) => sum + sample) / samples.length;
  const power = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / samples.length;
  return 10 * Math.log10(power + 1e-12);
}
