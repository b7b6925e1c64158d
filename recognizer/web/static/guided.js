// The guided run for newcomers: the most useful words, one prompt after another.

import { info, post } from "./api.js";
import { byId, setText } from "./dom.js";
import { catchUp } from "./enrolling.js";
import { stopListening, withMicrophone } from "./microphone.js";
import { attempt, onChange, show, state, tab, update } from "./state.js";
import { addTake } from "./takes.js";

const MORE_PROMPTS = 10;

let planned = { key: null, ready: Promise.resolve() };
let skipped = new Set(); // labels

export function startGuidedRun() {
  byId("record").onclick = () => (isRunning() ? stopListening() : attempt(run));
  byId("skip").onclick = () => {
    skipped.add(openPrompts()[0]?.label);
    if (!openPrompts().length) stopListening();
    show();
  };
  document.addEventListener("reconnected", () => (planned.key = null));
  onChange(paint);
}

const isRunning = () => tab.microphone?.use === "prompts";

/** The prompts that no take answers yet. A take counts however it was recorded. */
function unanswered() {
  const spare = state.takes.filter((take) => !take.leftOut).map((take) => take.label);
  return tab.prompts.filter(({ label }) => !spare.includes(label) || !spare.splice(spare.indexOf(label), 1));
}

const openPrompts = () => unanswered().filter(({ label }) => !skipped.has(label));

/** Ask for prompts whenever the list or their number has changed. */
function plan() {
  const [listing, count] = [tab.listing, state.planned];
  const key = listing && `${count} ${listing.text}`;
  if (key !== planned.key) {
    const ready = post("/api/prompts", { words: listing.text, count }).then(({ prompts }) => {
      if (planned.key === key) show({ prompts: prompts.map((text) => listing.words.find(({ word }) => word === text)) });
    });
    planned = { key, ready: ready.catch(() => {}) }; // the list shows its own faults
  }
  return planned.ready;
}

async function run() {
  await plan();
  if (!openPrompts().length) skipped = new Set();
  while (tab.prompts.length && !unanswered().length && state.planned + MORE_PROMPTS <= info.max_recordings) {
    await update((now) => (now.planned += MORE_PROMPTS));
    await plan();
  }
  try {
    await withMicrophone({ use: "prompts" }, async (microphone) => {
      while (openPrompts().length) {
        const file = await microphone.nextWord(tab.listing.text);
        const [prompt] = openPrompts();
        if (!file || !prompt) return;
        await addTake(prompt, await file.arrayBuffer());
      }
    });
  } finally {
    // On a phone, the result would be under the screen's edge.
    catchUp().then(() => tab.microphone || byId("gain").scrollIntoView({ block: "nearest" }));
  }
}

function paint() {
  plan();
  const [total, [prompt]] = [tab.prompts.length, openPrompts()];
  const isComplete = total > 0 && !unanswered().length;
  setText("progress", total ? `${total - unanswered().length} of ${total} recorded` : "");
  setText("cue", cue(prompt));
  setText("prompt", prompt?.word ?? (total ? "Done" : "…"));
  setText("record", isRunning() ? "Stop" : isComplete ? `Record ${MORE_PROMPTS} more` : "Record the prompts");
  byId("record").classList.toggle("listening", isRunning());
  byId("record").disabled = !total;
  byId("skip").hidden = !prompt;
}

function cue(prompt) {
  if (isRunning()) return tab.microphone.open ? "Listening. Say" : "Waiting for the microphone…";
  return prompt ? "Press Record, then say" : "No prompt is left";
}
