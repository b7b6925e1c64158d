// Trying words: one from the microphone, a file or the sample, or many hands-free.

import { post } from "./api.js";
import { byId, element, onFileChosen, setText } from "./dom.js";
import { remember } from "./heard.js";
import { stopListening, withMicrophone } from "./microphone.js";
import { play } from "./playback.js";
import { hideResult, showResult } from "./result.js";
import { attempt, onChange, show, speakerFile, state, tab } from "./state.js";
import { listed } from "./wordlist.js";

const MOST_COMMANDS = 12;
const BUTTONS = { speak: "Speak", listen: "Hands-free" };
const CUES = {
  speak: "Listening. Say one word from the list.",
  listen: "Listening. Say words from the list; other talk is passed over.",
};

let clip = null;
let latestRequest = 0;
let answeredFor;

export function startTrying() {
  for (const [use, task] of [["speak", speak], ["listen", listenHandsFree]]) {
    byId(use).onclick = () => (tab.microphone?.use === use ? stopListening() : attempt(task));
  }
  byId("sample").onclick = () => attempt(async () => recognize(await (await fetch("/static/sample.flac")).blob()));
  byId("play-clip").onclick = () => attempt(() => play(clip));
  byId("use-voice").onchange = ({ target }) => show({ useVoice: target.checked });
  onFileChosen("choose-audio", "audio-file", recognize);
  onChange(paint);
}

function paint() {
  const { use, open } = tab.microphone ?? {};
  for (const [id, name] of Object.entries(BUTTONS)) {
    setText(id, use === id ? "Stop" : name);
    byId(id).classList.toggle("listening", use === id);
  }
  setText("try-cue", use in CUES ? (open ? CUES[use] : "Waiting for the microphone…") : "");
  byId("voice-switch").hidden = !state.speaker;
  byId("use-voice").checked = tab.useVoice;
  // The same clip again shows what another list, or the voice, makes of it.
  const now = [tab.listing?.text, tab.useVoice && state.edition].join();
  if (now !== answeredFor && clip) recognize(clip).catch(() => {});
  answeredFor = now;
}

async function speak() {
  await listed();
  const spoken = await withMicrophone({ use: "speak" }, async (microphone) => {
    return (await microphone.nextWord(words())) ?? microphone.rest();
  });
  const result = spoken && (await recognize(spoken));
  if (result) await remember(result, spoken);
}

async function listenHandsFree() {
  const heard = byId("commands");
  heard.replaceChildren();
  await listed();
  await withMicrophone({ use: "listen" }, async (microphone) => {
    for await (const [result, audio] of microphone.commands(words, remember)) {
      if (result.word === null) continue;
      [clip, latestRequest] = [audio, latestRequest + 1];
      showResult(result);
      heard.append(element("li", { dir: "auto" }, result.word));
      if (heard.children.length > MOST_COMMANDS) heard.firstElementChild.remove();
    }
  });
}

const words = () => tab.listing?.text ?? "";

export async function recognize(audio) {
  const thisRequest = ++latestRequest;
  try {
    await listed();
    const result = await post("/api/recognize", { audio, words: words(), speaker: speakerFile() });
    if (thisRequest === latestRequest) {
      clip = audio;
      showResult(result);
    }
    return result;
  } catch (problem) {
    if (thisRequest !== latestRequest) return undefined;
    clip = null;
    hideResult(); // an older answer must not pass for this clip's
    throw problem;
  }
}
