// Keeping the speaker file and its check in step with the takes. One request runs at a time.

import { fromBase64, post } from "./api.js";
import { currentReport, isEnrolled, newId, show, signature, state, tab, update } from "./state.js";
import { counted } from "./wording.js";

let queue = Promise.resolve();

function inTurn(work, isNeeded, task) {
  const turn = queue.then(async () => {
    try {
      while (isNeeded()) {
        show({ work });
        await task();
      }
    } finally {
      show({ work: null });
    }
  });
  queue = turn.catch(() => {});
  return turn;
}

/** Resolves once the speaker file has every take. */
export const enrolled = () => inTurn("enrolling", () => !isEnrolled(), enroll);

/** Enroll and check whatever has changed. Nobody waits for it, and a run of prompts puts it off. */
export async function catchUp() {
  const isFree = () => tab.microphone?.use !== "prompts";
  const isUnchecked = () => isFree() && isEnrolled() && state.speaker && tab.listing && !currentReport();
  try {
    await inTurn("enrolling", () => isFree() && !isEnrolled(), enroll);
    await inTurn("checking", isUnchecked, check);
  } catch (problem) {
    if (!problem.offline) show({ problem: problem.message });
  }
}

/** Change the takes, or how they are learnt. */
export async function changeVoice(change) {
  await update(change);
  catchUp();
}

async function enroll() {
  const sent = structuredClone({ ...state });
  const kept = sent.takes.filter((take) => take.number);
  const added = sent.takes.filter((take) => !take.number);
  const answer = sent.takes.length
    ? await post("/page/enroll", {
        speaker: sent.speaker ? new Blob([sent.speaker]) : undefined,
        keep: kept.map((take) => take.number),
        keep_text: kept.map((take) => take.text),
        audio: added.map((take) => new Blob([take.wav])),
        text: added.map((take) => take.text),
        trusted: added.flatMap((take, place) => (take.trusted ? [place] : [])),
        learn: sent.learnAll ? sent.takes.map((take) => take.label) : sent.learn,
        words: tab.listing?.text ?? "",
        config: sent.config,
      })
    : { takes: [], advice: [] };
  const fates = new Map([...kept, ...added].map((take, place) => [take.id, answer.takes[place]]));
  await update((now) => {
    if (now.edition !== sent.edition) return; // another tab was quicker, or another voice is open
    for (const take of now.takes) {
      take.number = fates.get(take.id)?.number;
      take.leftOut = fates.get(take.id)?.left_out;
    }
    now.speaker = answer.speaker ? fromBase64(answer.speaker) : null;
    Object.assign(now, { edition: newId(), enrolledAs: signature(sent), advice: answer.advice });
  });
  const leftOut = answer.takes.filter((take) => take.left_out).length;
  if (added.length) {
    const others = leftOut ? ` ${counted(leftOut, "take")} cannot be used; see the words marked “!”.` : "";
    show({ notice: `Enrolled from ${counted(answer.takes.length - leftOut, "take")}.${others}` });
  }
}

async function check() {
  const [{ edition, speaker }, { text }] = [state, tab.listing];
  const answer = await post("/page/check", { speaker: new Blob([speaker]), words: text });
  await update((now) => {
    if (now.edition === edition) now.report = { ...answer, edition, text };
  });
}
