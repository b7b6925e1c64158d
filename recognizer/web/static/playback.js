// Playing one clip at a time.

import { stopListening } from "./microphone.js";

const player = new Audio();

export async function play(clip) {
  await stopListening(); // or the clip would be recorded as the next word
  URL.revokeObjectURL(player.src);
  player.src = URL.createObjectURL(clip instanceof Blob ? clip : new Blob([clip], { type: "audio/wav" }));
  try {
    await player.play();
  } catch (problem) {
    if (problem.name !== "AbortError") throw new Error("This browser cannot play that recording.");
  }
}
