// Runs on the audio thread, and hands the microphone's samples to the page a frame at a time.

class Capture extends AudioWorkletProcessor {
  constructor({ processorOptions }) {
    super();
    this.frame = new Float32Array(processorOptions.frameLength);
    this.filled = 0;
  }

  process([channels]) {
    const length = channels[0]?.length ?? 128; // an input that has gone counts as silence
    for (let n = 0; n < length; n++) {
      this.frame[this.filled++] = channels[0]?.[n] ?? 0;
      if (this.filled === this.frame.length) {
        this.port.postMessage(this.frame.slice());
        this.filled = 0;
      }
    }
    return true;
  }
}

registerProcessor("capture", Capture);
