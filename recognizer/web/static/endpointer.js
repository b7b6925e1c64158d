// Deciding when a word has been said: a stretch well above the room's level, and then a pause.

export const FRAMES_PER_SECOND = 50;

// These lengths are in frames.
const LEAST_SPEECH = 5; // the click of a key is shorter
const PAUSE = 30; // longer than the gaps inside a word or a short phrase
const MARGIN = 15; // keeps the weak sounds at a word's edges
const FLOOR_MEMORY = 200;
const LONGEST_SPEECH = 300;
// These levels are in decibels.
const OVER_FLOOR = 10;
const UNDER_PEAK = 30; // anything quieter is breath or echo
const QUIETEST_SPEECH = -66;

export class Endpointer {
  #held = []; // {samples, level} since the last word
  #recentLevels = [];

  get heldSeconds() {
    return this.#held.length / FRAMES_PER_SECOND;
  }

  /** Add a frame, and return its level. */
  push(samples) {
    const level = decibels(samples);
    this.#held.push({ samples, level });
    // A microphone gives exact zeros while it starts, and those are not the room.
    if (this.#recentLevels.length || samples.some(Boolean)) {
      this.#recentLevels = [...this.#recentLevels.slice(-FLOOR_MEMORY), level];
    }
    return level;
  }

  /** The frames of a word that has ended, or null. With `atEnd`, it needs no pause after it. */
  takeWord({ atEnd = false } = {}) {
    const run = this.#loudRuns().find((frames) => frames.length >= LEAST_SPEECH);
    if (!run) return null;
    const [first, end] = [run[0], run.at(-1) + 1];
    const ended = atEnd || this.#held.length - end >= PAUSE || end - first >= LONGEST_SPEECH;
    return ended ? this.#take(Math.max(0, first - MARGIN), end + MARGIN) : null;
  }

  takeAll() {
    return this.#take(0, this.#held.length);
  }

  #take(first, end) {
    return this.#held.splice(0, end).slice(first).map((frame) => frame.samples);
  }

  /** All that is held is judged anew, so a word at the very start is found once the room is known. */
  #loudRuns() {
    const sorted = [...this.#recentLevels].sort((a, b) => a - b);
    const floor = sorted[Math.floor(sorted.length / 6)] ?? 0;
    const peak = Math.max(...this.#held.map((frame) => frame.level));
    const threshold = Math.max(floor + OVER_FLOOR, peak - UNDER_PEAK, QUIETEST_SPEECH);
    const runs = [];
    this.#held.forEach(({ level }, n) => {
      if (level <= threshold) return;
      if (runs.length && n - runs.at(-1).at(-1) <= PAUSE) runs.at(-1).push(n);
      else runs.push([n]);
    });
    return runs;
  }
}

/** A frame's power, less the hum and rumble under about 200 Hz. */
function decibels(samples) {
  const smoothing = (2 * Math.PI * 200) / (samples.length * FRAMES_PER_SECOND);
  let [rumble, power] = [samples[0], 0];
  for (const sample of samples) {
    rumble += smoothing * (sample - rumble);
    power += (sample - rumble) ** 2;
  }
  return 10 * Math.log10(power / samples.length + 1e-12);
}
