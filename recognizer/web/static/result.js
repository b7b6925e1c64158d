// Drawing a result: the word, its runners-up, and its phones under the waveform.

import { bar, byId, element, setText } from "./dom.js";
import { percent, quoted, seconds } from "./wording.js";

export function showResult({ word, confidence, alternatives, phones, waveform }) {
  const rejected = word === null;
  byId("no-result").hidden = true;
  byId("result").hidden = false;
  byId("result").classList.toggle("rejected", rejected);
  const heard = word ?? "None of these";
  const howSure = rejected
    ? `The nearest is ${quoted(alternatives[0].word)}, at ${percent(confidence)}`
    : `${percent(confidence)} confidence`;
  setText("heard", heard);
  setText("confidence", howSure);
  byId("try-status").replaceChildren(element("span", { className: "unseen" }, `${heard}. ${howSure}.`));
  byId("runners-up").replaceChildren(...alternatives.slice(1).map(runnerUp));
  byId("waveform").firstElementChild.setAttribute("d", outline(waveform.peaks));
  byId("phones").replaceChildren(...phones.map((phone) => phoneSpan(phone, waveform)));
  setText("axis-start", seconds(waveform.start));
  setText("axis-end", seconds(waveform.end));
}

export function hideResult() {
  byId("no-result").hidden = false;
  byId("result").hidden = true;
  setText("try-status", "");
}

function runnerUp({ word, confidence }) {
  return element("li", {}, element("span", {}, word), bar(confidence), element("span", {}, percent(confidence)));
}

/** An SVG path, with time from 0 to 1 and the loudest peak at ±1. */
function outline(peaks) {
  const loudest = Math.max(...peaks, 0.001);
  const edge = (sign) =>
    peaks.map((peak, n) => `${(n + 0.5) / peaks.length},${sign * Math.max(peak / loudest, 0.01)}`);
  return `M${[...edge(-1), ...edge(1).reverse()].join(" ")}Z`;
}

function phoneSpan({ phone, start, end }, view) {
  const times = `${seconds(start)} to ${seconds(end)}`;
  const span = element("li", { title: times }, phone, element("span", { className: "unseen" }, `, ${times}`));
  span.style.left = `${(100 * (start - view.start)) / (view.end - view.start)}%`;
  span.style.width = `${(100 * (end - start)) / (view.end - view.start)}%`;
  return span;
}
