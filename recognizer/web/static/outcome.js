// Enrolling the recordings, and the speaker file that comes of it.

import { info, post } from "./api.js";
import { byId, element, onFileChosen, reporting, setText } from "./dom.js";
import { showGain } from "./gain.js";
import { session } from "./session.js";
import { useVoice } from "./voice.js";
import { counted } from "./wording.js";
import { wordList } from "./wordlist.js";

let queue = Promise.resolve(); // one enrollment at a time, so the last one asked for is shown
let waiting = 0;
let shownReport;

export function startOutcome() {
  byId("config").append(...info.configs.map((name) => element("option", {}, name)));
  byId("config").value = session.report?.config ?? "auto";
  byId("learn-all").checked = Boolean(session.report?.learnAll);
  byId("save").onclick = save;
  onFileChosen("choose-speaker", "speaker-file", (file) => reporting("enroll-problem", () => open(file)));
}

export const enrollmentEnded = () => queue;

export function enroll() {
  waiting++;
  showOutcome();
  queue = queue.then(async () => {
    if (waiting === 1) await reporting("enroll-problem", enrollNow); // else a later one replaces it
    waiting--;
    document.dispatchEvent(new Event("enrolled"));
  });
}

async function enrollNow() {
  await session.enroll(byId("config").value, byId("learn-all").checked);
  await useVoice(session.report.speaker);
}

export function showOutcome() {
  const { report, takes } = session;
  byId("enroll").disabled = !takes.size;
  byId("no-gain").hidden = Boolean(report);
  for (const id of ["gain", "save", "usage"]) byId(id).hidden = !report;
  if (report && report !== shownReport) showGain(report);
  shownReport = report;
  setText("enroll-status", status());
}

function status() {
  const { report, takes } = session;
  if (waiting) return `Enrolling and testing ${counted(takes.size, "recording")}…`;
  if (!report) return "";
  if (!session.reportIsCurrent) return "The recordings or the list have changed. Press Enroll again.";
  const used = report.recordings.filter((recording) => !recording.left_out).length;
  return `Enrolled from ${counted(used, "recording")} with ${report.config}.`;
}

function save() {
  const href = URL.createObjectURL(new Blob([session.report.speaker], { type: "application/octet-stream" }));
  element("a", { href, download: "me.speaker" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function open(file) {
  await post("words", { words: wordList(), speaker: file }); // fails unless the server can use it
  await useVoice(await file.arrayBuffer(), file.name);
  setText("enroll-status", `Opened ${file.name}. “Try a word” now uses it.`);
}
