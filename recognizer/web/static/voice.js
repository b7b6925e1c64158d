// The one voice in use: opening, saving and closing it, and its settings.

import { fromBase64, info, post, served } from "./api.js";
import { byId, element, onFileChosen, redraw, setText } from "./dom.js";
import { catchUp, changeVoice, enrolled } from "./enrolling.js";
import { stopListening } from "./microphone.js";
import { attempt, isEnrolled, isUnsaved, newId, noVoice, onChange, show, signature, state, tab, update } from "./state.js";
import { counted } from "./wording.js";
import { addToList } from "./wordlist.js";

const isServed = () => Boolean(served.speaker) && state.file === served.speaker.id;

export async function startVoice() {
  onFileChosen("choose-speaker", "speaker-file", openFile);
  byId("open-served").onclick = () => attempt(async () => mayClose() && openServed());
  byId("save").onclick = () => attempt(save);
  byId("close").onclick = () => attempt(close);
  byId("enroll").onclick = () => attempt(catchUp);
  byId("config").onchange = ({ target: { value } }) => changeVoice((now) => (now.config = value));
  byId("learn-all").onchange = ({ target: { checked } }) => changeVoice((now) => (now.learnAll = checked));
  onChange(paint);
  // The file may have gained corrections. But work that is not saved is never replaced unasked.
  if (served.speaker && (!state.takes.length || (isServed() && !isUnsaved()))) await attempt(openServed);
}

export async function isSpeakerFile(file) {
  return (await file.slice(30, 41).text()) === "header.json"; // the name of a zip's first member
}

export async function openFile(file) {
  const answer = await post("/page/open", { speaker: file });
  if (mayClose()) await adopt(answer, await file.arrayBuffer(), { name: file.name }, "Opened");
}

async function openServed() {
  const [answer, { name, id: file }] = [await post("/page/load"), served.speaker];
  if (answer.speaker) return adopt(answer, fromBase64(answer.speaker), { name, file }, "Opened");
  await update((now) => Object.assign(now, { name, file, known: [], savedAs: null }));
}

/** Make the voice that of a file. Takes that `isNewer` picks were recorded meanwhile, and stay. */
async function adopt(answer, speaker, origin, done, isNewer = () => false) {
  stopListening();
  const takes = answer.takes.map(({ text, label, seconds, audio }, place) => {
    return { id: newId(), text, label, seconds, wav: fromBase64(audio), number: place + 1 };
  });
  const learn = [...new Set(answer.takes.filter((take) => take.learn).map((take) => take.label))];
  const known = answer.takes.map((take) => take.digest);
  await update((now) => {
    const newer = now.takes.filter(isNewer).map((take) => ({ ...take, number: null }));
    Object.assign(now, noVoice(), origin, { takes, learn, known, speaker, fileConfig: answer.config });
    now.enrolledAs = now.savedAs = signature(now);
    now.takes = [...takes, ...newer];
  });
  show({ useVoice: true, notice: `${done} ${origin.name}, with ${counted(takes.length, "take")}.` });
  if (done === "Opened") await addToList(takes);
  catchUp();
}

async function save() {
  await enrolled();
  const { speaker, takes, known, file } = state;
  const [name, savedAs] = [state.name ?? "me.speaker", signature(state)];
  if (!speaker) throw new Error("No take can be used yet, so there is nothing to save.");
  if (isServed()) {
    const answer = await post("/page/save", { speaker: new Blob([speaker]), known });
    const sent = new Set(takes.filter((take) => take.number).map((take) => take.id));
    if (state.file === file) {
      await adopt(answer, fromBase64(answer.speaker), { name, file }, "Saved", (take) => !sent.has(take.id));
    }
    return;
  }
  const href = URL.createObjectURL(new Blob([speaker], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  await update((now) => (now.savedAs = savedAs));
  const count = takes.filter((take) => take.number).length;
  show({ notice: `Saved ${name} to your downloads, with ${counted(count, "take")}.` });
}

const mayClose = () => !isUnsaved() || confirm("This voice has takes that are not saved. Delete them from this browser?");

async function close() {
  if (!mayClose()) return;
  stopListening();
  await update((now) => Object.assign(now, noVoice()));
  show({ notice: "Closed. No voice is in use." });
  byId("choose-speaker").focus();
}

function paint() {
  const { name, takes, config, fileConfig, learnAll } = state;
  const isOpen = Boolean(name || takes.length);
  setText("voice-name", isOpen ? (name ?? "A new voice") : "No voice yet");
  setText("voice-facts", isOpen ? facts() : "Record some words, or open a speaker file.");
  byId("save").disabled = !takes.length;
  setText("save", isServed() ? "Save" : "Save speaker file");
  byId("close").hidden = !isOpen;
  byId("open-served").hidden = !served.speaker || isServed();
  setText("open-served", `Open ${served.speaker?.name}`);
  byId("enroll").hidden = isEnrolled() || Boolean(tab.work || tab.microphone);
  const choices = [...new Set([config || fileConfig, ...info.configs])].sort();
  redraw("config", choices, () => choices.map((each) => element("option", {}, each)));
  byId("config").value = config || fileConfig;
  byId("learn-all").checked = learnAll;
}

function facts() {
  const work = { enrolling: "enrolling…", checking: "testing each word…" }[tab.work];
  const saved = state.takes.length && (state.savedAs === signature(state) ? "saved" : "not saved");
  return [counted(state.takes.length, "take"), saved, work].filter(Boolean).join(" · ");
}
