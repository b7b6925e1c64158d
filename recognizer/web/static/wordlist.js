// The word list, with its guessed pronunciations and the words that are easily confused.

import { info, post } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { keep, recall } from "./storage.js";
import { onVoiceChange, speakerFile } from "./voice.js";
import { counted, quoted } from "./wording.js";

const TYPING_PAUSE_MS = 400;
const MOST_NOTES = 6;
const MOST_PAIRS = 4;

const box = byId("words");
const listeners = [];
let accepted;
let timer;
let latestCheck = 0;

export const wordList = () => box.value;

/** Without any fault that is half typed. */
export const acceptedWordList = () => accepted ?? box.value;

/** Listeners hear only of lists that the server accepts. */
export const onWordListChange = (listener) => listeners.push(listener);

export async function startWordList() {
  box.value = (await recall("words")) ?? info.example_words.join("\n");
  box.oninput = edited;
  onVoiceChange(check);
  await check();
}

function edited() {
  keep("words", box.value);
  clearTimeout(timer);
  timer = setTimeout(check, TYPING_PAUSE_MS);
}

async function check() {
  const [thisCheck, words] = [++latestCheck, box.value];
  const answer = await post("words", { words, speaker: speakerFile() }).catch(
    (problem) => ({ problem: problem.message }),
  );
  if (thisCheck !== latestCheck) return;
  box.setAttribute("aria-invalid", Boolean(answer.problem));
  setText("words-problem", answer.problem ?? "");
  setText("word-count", answer.problem ? "" : counted(answer.words.length, "word"));
  byId("word-notes").replaceChildren(...(answer.problem ? [] : notes(answer)));
  if (answer.problem) return;
  accepted = words;
  listeners.forEach((listener) => listener());
}

function notes({ words, homophones, confusable, untaught }) {
  const all = [
    ...untaught.map((word) => [`${quoted(word)} cannot be read. Record it below to teach it.`]),
    ...words.filter((word) => word.guessed).map(guessNote),
    ...words
      .filter(({ dropped }) => dropped)
      .map(({ word, dropped }) => [`${quoted(word)} is read without its ${quoted(dropped)}.`]),
    ...homophones.map((group) => [`${group.map(quoted).join(" and ")} sound alike.`]),
    ...confusionNotes(confusable),
  ];
  if (all.length > MOST_NOTES) all.splice(MOST_NOTES, Infinity, [`And ${all.length - MOST_NOTES} more.`]);
  return all.map((parts) => element("li", {}, ...parts));
}

function confusionNotes(pairs) {
  if (!pairs.length) return [];
  const named = pairs.slice(0, MOST_PAIRS).map((pair) => pair.map(quoted).join(" and "));
  if (pairs.length > MOST_PAIRS) named.push(counted(pairs.length - MOST_PAIRS, "more pair"));
  return [[`Easily confused: ${named.join("; ")}. Rename one of each pair, say to a longer phrase.`]];
}

function guessNote({ word, pronunciations: [phones] }) {
  const edit = element(
    "button",
    { className: "link", ariaLabel: `Edit the phones of ${word}`, onclick: () => editPhones(word, phones) },
    "Edit",
  );
  return [`${quoted(word)} is guessed as `, element("code", {}, phones), ". ", edit];
}

/** Phones follow their word after a tab, which cannot be typed in a browser. */
function editPhones(word, phones) {
  const lines = box.value.split("\n");
  const at = lines.findIndex((line) => line.trim().replace(/\s+/g, " ") === word);
  box.focus();
  if (at < 0) return;
  lines[at] = `${word}\t${phones}`;
  box.value = lines.join("\n");
  const end = lines.slice(0, at + 1).join("\n").length;
  box.setSelectionRange(end - phones.length, end);
  edited();
}
