// The speaker file in use: the one enrolled here, or one that the user opened.

import { byId, setText } from "./dom.js";
import { keep, recall } from "./storage.js";

let voice = await recall("voice"); // {bytes, name}; the one enrolled here has no name
const listeners = [];

export const onVoiceChange = (listener) => listeners.push(listener);

/** The file to send with a request, if there is one and it is switched on. */
export const speakerFile = () =>
  voice && byId("use-voice").checked ? new Blob([voice.bytes]) : undefined;

export async function useVoice(bytes, name) {
  voice = bytes && { bytes, name };
  await keep("voice", voice);
  byId("use-voice").checked = true;
  changed();
}

export async function forgetEnrolledVoice() {
  if (!voice?.name) await useVoice(undefined);
}

function changed() {
  byId("voice-switch").hidden = !voice;
  setText("voice-name", `Use ${voice?.name ?? "my enrolled voice"}`);
  listeners.forEach((listener) => listener());
}

byId("use-voice").onchange = changed;
changed();
