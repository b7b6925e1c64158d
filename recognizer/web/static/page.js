// The page's entry point, its messages, and files that are dropped on it.

import { byId, setText } from "./dom.js";
import { startGain } from "./gain.js";
import { startGuidedRun } from "./guided.js";
import { startHeard } from "./heard.js";
import { startRows } from "./rows.js";
import { attempt, onChange, show, tab } from "./state.js";
import { recognize, startTrying } from "./trying.js";
import { isSpeakerFile, openFile, startVoice } from "./voice.js";
import { startWordList } from "./wordlist.js";

const OFFLINE = "The server does not answer. Start “isoword serve” again; nothing is lost.";
const NO_STORAGE = "This browser's storage is off or full, so save the voice before you leave or reload.";

function paintMessages() {
  setText("page-problem", tab.offline ? OFFLINE : tab.storageFails ? NO_STORAGE : "");
  setText("problem", tab.problem);
  setText("notice", tab.notice);
  byId("dismiss").hidden = !(tab.problem || tab.notice);
}

/** Anywhere on the page: a file that missed its target would replace the page. */
function acceptDrops() {
  const highlight = (on) => document.body.classList.toggle("dropping", on);
  const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
  document.ondragleave = () => highlight(false);
  document.ondragover = (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    highlight(true);
  };
  document.ondrop = (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    highlight(false);
    const [file] = event.dataTransfer.files;
    attempt(async () => ((await isSpeakerFile(file)) ? openFile(file) : recognize(file)));
  };
}

onChange(paintMessages);
byId("dismiss").onclick = () => show({ problem: "", notice: "" });
acceptDrops();
startWordList();
startRows();
startGuidedRun();
startGain();
startTrying();
startHeard();
await startVoice();
show();
