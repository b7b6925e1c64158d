// Showing what enrollment gained, without claiming more than a few recordings can show.

import { bar, byId, element, setText } from "./dom.js";
import { counted, percent, quoted } from "./wording.js";

const SIGNIFICANCE = 0.05;

export function showGain({ recordings, held_out: heldOut, taught = [], advice = [] }) {
  const mistakes = recordings.filter(({ text, before, after }) => before !== text || after !== text);
  const scores = heldOut ? [["Before", heldOut.before], ["After", heldOut.after]] : [];
  byId("scores").replaceChildren(...scores.map(([title, tally]) => score(title, tally, recordings.length)));
  setText("verdict", heldOut ? verdict(recordings) : "Too few usable recordings to measure a gain. Record more.");
  byId("method").hidden = !heldOut;
  byId("mistakes").hidden = !heldOut || !mistakes.length;
  byId("mistake-rows").replaceChildren(...mistakes.map(mistakeRow));
  const notes = [
    ...recordings
      .filter((recording) => recording.left_out)
      .map(({ text, left_out: reason }) => `${quoted(text)} was left out: ${reason}.`),
    ...(taught.length ? [`Learnt from the sound: ${taught.map(quoted).join(", ")}.`] : []),
    ...advice.map((line) => `${line[0].toUpperCase()}${line.slice(1)}.`.replace("give --learn-all", "tick “Learn every word”")),
  ];
  byId("enroll-notes").replaceChildren(...notes.map((note) => element("li", {}, note)));
}

function score(title, { correct, confidence }, clips) {
  return element(
    "div",
    {},
    element("p", { className: "quiet" }, title),
    element("p", {}, element("strong", {}, `${correct} of ${clips}`), " right"),
    bar(correct / clips),
    element("p", { className: "quiet" }, `${percent(confidence)} sure of the right word`),
  );
}

function mistakeRow({ text, before, after }) {
  const cell = (word) => element("td", { className: word === text ? "" : "wrong" }, word ?? "");
  return element("tr", {}, cell(text), cell(before), cell(after));
}

export function verdict(recordings) {
  const fixed = recordings.filter(({ text, before, after }) => before !== text && after === text).length;
  const added = recordings.filter(({ text, before, after }) => before === text && after !== text).length;
  if (recordings.every(({ text, before, after }) => before === text && after === text)) {
    return "All were right already. A longer list, or words that sound closer, would be a harder test.";
  }
  if (!fixed && !added) return "The same recordings were right before and after.";
  const change = `Enrollment fixed ${fixed ? counted(fixed, "mistake") : "no mistakes"} and made ${added || "no"} new ${added === 1 ? "one" : "ones"}.`;
  if (fixed === added) return change;
  return signTest(fixed, added) < SIGNIFICANCE
    ? `${change} That is unlikely to be chance.`
    : `${change} With only ${counted(recordings.length, "recording")}, that could be chance.`;
}

/** The chance of a split at least this uneven, either way, if each change were a coin's toss. */
function signTest(fixed, added) {
  const changes = fixed + added;
  let [tail, term] = [0, 0.5 ** changes];
  for (let count = 0; count <= Math.min(fixed, added); count++) {
    tail += term;
    term *= (changes - count) / (count + 1);
  }
  return 2 * tail;
}
