// The person's words: each with its takes, how well it is known, and its buttons.

import { byId, element, link, redraw, setText } from "./dom.js";
import { stopListening, withMicrophone } from "./microphone.js";
import { play } from "./playback.js";
import { attempt, currentReport, onChange, show, state, tab } from "./state.js";
import { addTake, deleteTake, insistOn, relabelTake, undoDeletion } from "./takes.js";
import { counted, quoted } from "./wording.js";
import { addToList } from "./wordlist.js";

const ROWS_AT_ONCE = 50; // of words without takes
const STATES = {
  good: "Known well",
  weak: "Weak: record it again",
  untested: "Taught by one take: record another",
  guessed: "Guessed from its spelling: two takes teach it",
  untaught: "Cannot be read: say it twice",
  unrecorded: "Known by its spelling",
  unlisted: "Not in the list",
  waiting: "Recorded",
  unusable: "No usable take yet",
};
const NEEDS_WORK = ["weak", "untested", "guessed", "untaught", "unusable"];

let shown = ROWS_AT_ONCE;

export function startRows() {
  byId("more-words").onclick = () => {
    shown += 4 * ROWS_AT_ONCE;
    show();
  };
  byId("undo").onclick = () => attempt(undoDeletion).then(() => show({ notice: "The take is back." }));
  onChange(paint);
}

function paint() {
  const [listed, report] = [tab.listing?.words ?? [], currentReport()];
  const rows = new Map(listed.map(({ word, label, guessed }) => [label, { word, label, guessed, takes: [] }]));
  for (const take of state.takes) {
    if (!rows.has(take.label)) rows.set(take.label, { word: take.text, label: take.label, unlisted: true, takes: [] });
    rows.get(take.label).takes.push(takeView(take, report));
  }
  const visible = [...rows.values()].filter((row, place) => place < shown || row.takes.length);
  for (const row of visible) {
    row.state = stateOf(row, report);
    row.microphone = tab.microphone?.use === "word" && tab.microphone.label === row.label && tab.microphone;
  }
  redraw("rows", visible, () => visible.map(wordRow));
  byId("more-words").hidden = visible.length === rows.size;
  setText("more-words", `Show more of the other ${counted(rows.size - visible.length, "word")}`);
  byId("undo").hidden = !state.deleted;
}

function takeView({ id, text, seconds, number, leftOut }, report) {
  const found = number && report?.takes[number - 1];
  const fault = found?.correct === false && (found.heard ? `heard as ${quoted(found.heard)}` : "not recognised");
  const other = found?.correct === false && tab.listing.words.find(({ word }) => word === found.heard);
  return { id, text, seconds, leftOut, other, good: found?.correct, fault: leftOut ? `left out: ${leftOut}` : fault };
}

function stateOf({ word, guessed, unlisted, takes }, report) {
  if (unlisted) return "unlisted";
  if (takes.length && takes.every((take) => take.leftOut)) return "unusable";
  if (takes.length) return report?.words.find((each) => each.word === word)?.state ?? "waiting";
  if (tab.listing.untaught.includes(word)) return "untaught";
  return guessed ? "guessed" : "unrecorded";
}

function wordRow(row) {
  const { word, label, takes, microphone, state: known } = row;
  const button = element(
    "button",
    { id: `record-${label}`, className: `microphone${microphone ? " listening" : ""}` },
    microphone ? "Stop" : "Record",
  );
  button.setAttribute("aria-label", `${microphone ? "Stop recording" : "Record"} ${word}`);
  button.onclick = () => (microphone ? stopListening() : attempt(() => record(row)));
  const cue = microphone && (microphone.open ? "Listening. Say it now" : "Waiting for the microphone…");
  const made = element(
    "li",
    { className: NEEDS_WORK.includes(known) ? "needs-work" : known },
    element(
      "div",
      { className: "word" },
      element("h3", { dir: "auto" }, word),
      element("p", { className: "known" }, cue || STATES[known]),
      microphone && element("meter", { ariaLabel: "Microphone level", value: 0 }),
      row.unlisted && link(`list-${label}`, "Add it", `Add ${word} to the list`, () => addToList([{ text: word, label }])),
    ),
    button,
    takes.length && element("ol", { className: "takes" }, ...takes.map((take, n) => takeChip(take, n + 1))),
  );
  made.dataset.focus = button.id;
  return made;
}

function takeChip(take, place) {
  const { id, text, seconds, good, fault, other } = take;
  const name = `take ${place} of ${text}`;
  const sound = () => state.takes.find((each) => each.id === id).wav;
  const about = [`Take ${place}`, seconds && `${seconds.toFixed(1)} s`, fault].filter(Boolean).join(" · ");
  return element(
    "li",
    { className: fault ? "faulty" : good ? "good" : "" },
    element("span", {}, about),
    link(`play-${id}`, "Play", `Play ${name}`, () => play(sound())),
    link(`delete-${id}`, "Delete", `Delete ${name}`, () => deleteTake(take)),
    other && link(`move-${id}`, `It is ${quoted(other.word)}`, `It is ${other.word}: move ${name}`, () => relabelTake(take, other)),
    fault && link(`keep-${id}`, "That is how it is said", `That is how it is said: keep ${name}`, () => insistOn(take)),
  );
}

/** Stop ends the take by hand: a click is not heard as a word until it is taught. */
function record(word) {
  return withMicrophone({ use: "word", label: word.label }, async (microphone) => {
    show({ notice: `Listening. Say ${quoted(word.word)}.` });
    try {
      const file = (await microphone.nextWord(tab.listing.text)) ?? microphone.rest();
      if (file) await addTake(word, await file.arrayBuffer());
    } finally {
      show({ notice: "" });
    }
  });
}
