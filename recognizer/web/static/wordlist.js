// The word list as text, with its guessed pronunciations and the words that are easily confused.

import { info, post } from "./api.js";
import { byId, element, link, redraw, setText } from "./dom.js";
import { catchUp } from "./enrolling.js";
import { onChange, show, state, tab, update } from "./state.js";
import { counted, quoted } from "./wording.js";

const TYPING_PAUSE_MS = 400;
const FIRST_NOTES = 4;
const MOST_NOTES = 200;

const box = byId("words");
let typing = null; // a timer, while the box is ahead of the state
let asked = { key: null, ready: Promise.resolve() };

const wordList = () => state.words ?? info.example_words.join("\n");

export function startWordList() {
  box.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(keepTyped, TYPING_PAUSE_MS);
  };
  box.onblur = () => typing && keepTyped();
  document.addEventListener("reconnected", () => {
    asked.key = null;
    show();
  });
  onChange(paint);
}

async function keepTyped() {
  const [timer, text] = [typing, box.value];
  clearTimeout(timer);
  await update((now) => (now.words = text));
  if (typing === timer) typing = null;
}

/** Give the list the words of these takes that it lacks. They replace the examples. */
export async function addToList(takes) {
  await listed();
  const known = new Set(state.words === null ? [] : tab.listing?.words.map(({ label }) => label));
  const added = new Map(takes.filter(({ label }) => !known.has(label)).map(({ label, text }) => [label, text]));
  if (!added.size) return;
  await update((now) => (now.words = [now.words?.trimEnd(), ...added.values()].filter(Boolean).join("\n")));
}

/** Ask the server to read the list, whenever that or the voice has changed. */
export function listed() {
  const [text, { speaker, edition }] = [wordList(), state];
  const key = `${edition} ${text}`;
  if (key !== asked.key) {
    const answered = (changes) => asked.key === key && (show(changes), catchUp());
    const ready = post("/api/words", { words: text, speaker: speaker ? new Blob([speaker]) : undefined }).then(
      (answer) => void answered({ listing: { ...answer, text }, listProblem: "" }),
      (problem) => void (problem.offline || answered({ listProblem: problem.message })),
    );
    asked = { key, ready };
  }
  return asked.ready;
}

function paint() {
  listed();
  if (!typing && box.value !== wordList()) box.value = wordList();
  box.setAttribute("aria-invalid", Boolean(tab.listProblem));
  setText("words-problem", tab.listProblem);
  setText("word-count", tab.listing ? counted(tab.listing.words.length, "word") : "");
  const all = tab.listing ? notes(tab.listing).slice(0, MOST_NOTES) : [];
  redraw("word-notes", all.slice(0, FIRST_NOTES), (some) => some.map(noteItem));
  redraw("other-notes", all.slice(FIRST_NOTES), (some) => some.map(noteItem));
  byId("more-notes").hidden = all.length <= FIRST_NOTES;
  setText("more-notes-title", `And ${all.length - FIRST_NOTES} more`);
}

function notes({ words, homophones, confusable }) {
  const together = (group) => group.map(quoted).join(" and ");
  return [
    ...homophones.map((group) => ({
      text: `${together(group)} sound the same. Rename one, or say one another way and record it twice.`,
    })),
    ...words
      .filter((word) => word.guessed)
      .map(({ word, pronunciations: [phones] }) => ({ text: `${quoted(word)} is guessed as `, word, phones })),
    ...words
      .filter(({ dropped }) => dropped)
      .map(({ word, dropped }) => ({ text: `${quoted(word)} is read without its ${quoted(dropped)}.` })),
    ...confusable.map((pair) => ({ text: `${together(pair)} are easily confused. Rename one, say to a longer phrase.` })),
  ];
}

function noteItem({ text, word, phones }) {
  const edit = () => link(`phones-${word}`, "Edit", `Edit the phones of ${word}`, () => editPhones(word, phones));
  return element("li", {}, text, ...(phones ? [element("code", {}, phones), ". ", edit()] : []));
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
  box.oninput();
}
