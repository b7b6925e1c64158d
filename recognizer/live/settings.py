"""Every setting of live listening.

`scripts/benchmarks/live_listening.py rules` shows what each rule is worth, by removing it.
"""

from dataclasses import dataclass, replace

WHOLE_SENTENCE = 3  # words; so many seldom fit a template by chance


@dataclass(frozen=True)
class LiveSettings:
    """Lengths are in seconds, levels in decibels, and costs in usual nats (`Calibration.nat`)."""

    spotting: bool = False  # finds words inside running talk, and not only between pauses

    # Steps. Each analyses the last `window` as a clip, and searches its new frames.
    window: float = 1.3
    step: float = 0.35
    least_step: float = 0.05  # while a pause is about to end an utterance
    look_ahead: float = 0.05  # the last frames of a window have heard too little of what follows
    active: float = 7.0  # over the room; a step with no such frames is skipped
    long_talk: float = 0.6  # after so much talk, steps are twice as long

    # The search. Costs of frames count from the frame's best state.
    beam: float = 120.0
    close: float = 50.0  # a path so near the best may yet overtake it
    sentence_cost: float = 15.0
    talk_cost: float = 5.0  # a frame; a free phone takes whichever context suits it, and must pay
    aside_cost: float = 5.0  # a frame of an "um" inside a sentence: no more than talk would cost
    quiet_cost: float = 0.5  # the most that silence loses on a frame too faint to be the speaker
    unadapted_silence: bool = True  # enrollment has heard one room, and the model many

    # End points.
    pause: float = 0.2  # ends an utterance
    longest_pause: float = 1.2  # inside a phrase or a sentence
    patience: float = 0.45  # that a whole sentence waits, if it may go on
    padding: float = 0.03  # around speech that is recognised: any more lets the background in
    closure: float = 0.08  # a shorter silence inside talk belongs to a stop
    faint: float = 13.0  # speech whose peak is so far under the speaker's is somebody else's
    over_background: float = 4.0  # but a sound that stands so far over all others is their own

    # Taught words. Their models know the speaker's voice, and the silence around the word.
    taught_faint: float = 5.0
    taught_padding: float = 0.1
    knows_background: bool = True  # less is asked of a word while other talk goes on
    brief_step: float = 0.18  # if a click or a pop is listed
    brief_pause: float = 0.12  # after one

    # Which speech is a command.
    audible: float = 30.0  # under its peak; the next two lengths count only that much
    false_start: float = 0.21
    click: float = 0.1
    sentence: float = 0.6  # so much talk is a sentence,
    sentence_gap: float = 0.5  # which goes on until it has paused for so long
    lead_in: float = 3.0  # but a wake word or a reply so long may come before a whole template
    conversation: float = 2.0  # so much halting talk makes a lone word one more word of it,
    conversation_memory: float = 8.0  # if it was said so lately,
    over_conversation: float = 6.0  # unless the word is this much louder
    longest_unknown: float = 1.5  # longer talk is not worth a second look
    fading: float = 0.2  # a second, by which the speaker's level is forgotten

    def talk_before(self, words: int) -> float:
        """The most that may precede a command."""
        return self.lead_in if words >= WHOLE_SENTENCE else self.sentence


COMMANDS = LiveSettings()
# A satellite lights up at its wake word, and its user waits for that.
# Short steps leave each frame less of what follows, and the look-ahead gives that back.
WAKING = replace(COMMANDS, step=0.15, pause=0.05, look_ahead=0.1)
# One word in a file: little else is near it, and too little is heard to know the background.
IN_A_CLIP = replace(COMMANDS, taught_padding=0.3, knows_background=False)
# Speech that is kept may be heard by another model, and a phrase must stay whole even if it is
# not understood. Prompts are read with shorter pauses, but longer than any silence inside a word.
TAKES = replace(COMMANDS, pause=0.5, padding=0.15, brief_pause=0.5)
READING = replace(TAKES, pause=0.28)
WHOLE_TAKE = replace(TAKES, step=1.02, least_step=1.02, long_talk=1e3)  # nobody waits for its steps
