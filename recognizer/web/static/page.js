// The page's entry point. Each part starts listening before the word list is first checked.

import { startOutcome } from "./outcome.js";
import { startRecorder } from "./recorder.js";
import { startTrying } from "./trying.js";
import { startWordList } from "./wordlist.js";

startTrying();
startOutcome();
startRecorder();
await startWordList();
