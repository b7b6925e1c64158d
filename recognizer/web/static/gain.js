// Showing what enrollment gained, without claiming more than a few takes can show.

import { bar, byId, element, redraw } from "./dom.js";
import { currentReport, onChange, state } from "./state.js";
import { counted } from "./wording.js";

const SIGNIFICANCE = 0.05;

export const startGain = () => onChange(paint);

function paint() {
  const tested = (currentReport()?.takes ?? []).filter((take) => take.fit !== null);
  const takes = tested.map((take) => ({ before: take.correct_unadapted, after: take.correct }));
  byId("gain").hidden = !takes.length;
  redraw("scores", takes, () => [
    score("Without the voice", takes.filter((take) => take.before).length, takes.length),
    score("With it", takes.filter((take) => take.after).length, takes.length),
    element("p", { id: "verdict" }, verdict(takes)),
  ]);
  redraw("advice", state.advice, (lines) => lines.map((line) => element("li", {}, asSentence(line))));
}

const asSentence = (line) =>
  `${line[0].toUpperCase()}${line.slice(1)}.`.replace("give --learn-all", "tick “Learn every word” under Settings");

function score(title, correct, takes) {
  return element(
    "div",
    {},
    element("p", { className: "quiet" }, title),
    element("p", {}, element("strong", {}, `${correct} of ${takes}`), " right"),
    bar(correct / takes),
  );
}

export function verdict(takes) {
  const fixed = takes.filter(({ before, after }) => !before && after).length;
  const added = takes.filter(({ before, after }) => before && !after).length;
  if (takes.every(({ before, after }) => before && after)) {
    return "All were right already. A longer list, or words that sound closer, would be a harder test.";
  }
  if (!fixed && !added) return "The same takes were right before and after.";
  const change = `Enrollment fixed ${fixed ? counted(fixed, "mistake") : "no mistakes"} and made ${added || "no"} new ${added === 1 ? "one" : "ones"}.`;
  if (fixed === added) return change;
  return signTest(fixed, added) < SIGNIFICANCE
    ? `${change} That is unlikely to be chance.`
    : `${change} With only ${counted(takes.length, "take")}, that could be chance.`;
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
