// What was lately heard, here or by `isoword listen`, so that a mistake can be corrected.

import { fromBase64, post, served } from "./api.js";
import { byId, element, link, redraw, setText } from "./dom.js";
import { play } from "./playback.js";
import { attempt, newId, onChange, show, state, tab, update } from "./state.js";
import { addTake } from "./takes.js";
import { quoted } from "./wording.js";

const MOST_CHOICES = 1000;

const chosen = new Map(); // from an entry's id to a label, so that a redrawing keeps it

export function startHeard() {
  setText("most-heard", String(served.most_heard));
  byId("keep-heard").onchange = ({ target: { checked } }) =>
    update((now) => Object.assign(now, { keepsHeard: checked, heard: [] }));
  byId("from-listen").hidden = !served.heard;
  byId("refresh-heard").onclick = () => attempt(fetchHeard);
  onChange(paint);
  if (!served.heard) return;
  window.addEventListener("focus", () => fetchHeard().catch(() => {}));
  attempt(fetchHeard);
}

export async function remember({ word }, audio) {
  if (!state.keepsHeard) return;
  const entry = { id: newId(), word, time: Date.now() / 1000, wav: await audio.arrayBuffer() };
  await update((now) => now.keepsHeard && (now.heard = [entry, ...now.heard].slice(0, served.most_heard)));
}

async function fetchHeard(forget) {
  const { heard } = await post("/page/heard", { forget });
  show({ serverHeard: heard.map(({ audio, ...entry }) => ({ ...entry, wav: fromBase64(audio), onServer: true })) });
}

const forget = ({ id, onServer }) =>
  onServer ? fetchHeard(id) : update((now) => (now.heard = now.heard.filter((each) => each.id !== id)));

async function correct(entry, label) {
  const word = tab.listing.words.find((each) => each.label === label);
  if (!word) throw new Error("Choose the word that was meant first.");
  await addTake(word, entry.wav, true);
  show({ notice: `Stored as a take of ${quoted(word.word)}.` });
  await forget(entry);
}

function paint() {
  byId("keep-heard").checked = state.keepsHeard;
  const entries = [...state.heard, ...tab.serverHeard].sort((a, b) => b.time - a.time);
  const words = tab.listing?.words.slice(0, MOST_CHOICES) ?? [];
  redraw("lately", [entries.map(({ id }) => id), tab.listing?.text], () => entries.map((each) => row(each, words)));
}

function row(entry, words) {
  const { id, word, wav } = entry;
  const time = new Date(1000 * entry.time).toLocaleTimeString();
  const [what, name] = [word === null ? "refused" : quoted(word), `${word ?? "the refusal"} at ${time}`];
  const choice = element(
    "select",
    { id: `meant-${id}`, onchange: () => chosen.set(id, choice.value) },
    element("option", { value: "" }, "It was…"),
    ...words.map((each) => element("option", { value: each.label }, each.word)),
  );
  choice.setAttribute("aria-label", `What was meant by ${name}`);
  choice.value = chosen.get(id) ?? "";
  return element(
    "li",
    {},
    element("span", { dir: "auto" }, element("span", { className: "quiet" }, `${time} `), what),
    link(`play-${id}`, "Play", `Play ${name}`, () => play(wav)),
    choice,
    link(`correct-${id}`, "Correct", `Correct ${name}`, () => correct(entry, choice.value)),
    link(`forget-${id}`, "Forget", `Forget ${name}`, () => forget(entry)),
  );
}
