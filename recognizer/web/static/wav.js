// Frames of samples as a mono 16-bit WAV file. A browser's own recorder would compress them.

const HEADER_BYTES = 44;

export function wavFile(frames, rate) {
  const samples = frames.flatMap((frame) => [...frame]);
  const view = new DataView(new ArrayBuffer(HEADER_BYTES + 2 * samples.length));
  const writeText = (at, text) => new Uint8Array(view.buffer).set(new TextEncoder().encode(text), at);
  writeText(0, "RIFF");
  view.setUint32(4, view.byteLength - 8, true);
  writeText(8, "WAVEfmt ");
  view.setUint32(16, 16, true); // the size of this chunk
  view.setUint16(20, 1, true); // PCM
  view.setUint16(22, 1, true); // channels
  view.setUint32(24, rate, true);
  view.setUint32(28, 2 * rate, true); // bytes a second
  view.setUint16(32, 2, true); // bytes a sample
  view.setUint16(34, 16, true); // bits a sample
  writeText(36, "data");
  view.setUint32(40, 2 * samples.length, true);
  samples.forEach((sample, n) => {
    const whole = Math.max(-32768, Math.min(32767, Math.round(32768 * sample)));
    view.setInt16(HEADER_BYTES + 2 * n, whole, true);
  });
  return new File([view], "recording.wav", { type: "audio/wav" });
}

/** The length of a file that has a plain header, as this page's and the server's have. */
export const wavSeconds = (bytes) => (bytes.byteLength - HEADER_BYTES) / new DataView(bytes).getUint32(28, true);
