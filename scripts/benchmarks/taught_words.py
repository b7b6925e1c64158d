"""Measure words that are taught by their sound: in files, live, as wake words, and by voice."""

import logging
import time
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import sound_commands
from command_line import speech_parser
from live_listening import score
from live_scenes import LEVEL, RATE, ROOM, Scene, background, samples_of, trimmed
from scipy.signal import butter, lfilter
from threadpoolctl import threadpool_limits

from recognizer import Recognizer, enroll, load_model
from recognizer.audio.clip import Audio
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.files.manifest import read_manifest
from recognizer.files.textgrid import Interval
from recognizer.live.long_clips import main_speech

SETS = [("atypical", 3), ("atypical", 1), ("own-words", 3), ("own-words", 1), ("arabic", 1)]


class TaughtSet:
    """A set whose words are taught from their first takes. With one take, by `learn_all`."""

    def __init__(self, folder, takes, model=None, speakers=None, every=1):
        self.folder, self.takes, self.model = folder, takes, load_model(model)
        self.words = (folder / "words.txt").read_text("utf-8").splitlines()[::every]
        self.test = read_manifest(folder / "test.tsv")
        self.names = sorted({each.speaker for each in self.test})[:speakers]
        self.speaker = cache(self._enroll)

    def enrollment(self, name):
        seen, pairs = Counter(), []
        for each in read_manifest(self.folder / "enroll.tsv"):
            seen[each.speaker, each.text] += 1
            if (
                each.speaker == name
                and each.text in self.words
                and seen[name, each.text] <= self.takes
            ):
                pairs.append((each.path, each.text))
        return pairs

    def _enroll(self, name):
        return enroll(self.enrollment(name), learn_all=self.takes == 1, model=self.model)

    def listed(self, name):
        return [word for word in self.words if word in self.speaker(name).words]

    def recognizer(self, name, **options):
        return Recognizer(
            self.listed(name), speaker=self.speaker(name), model=self.model, **options
        )

    def clips(self, name):
        return [each for each in self.test if each.speaker == name]

    def rates(self):
        """In %: right, right and accepted, and other words accepted."""
        listed, others = [], []
        for name in self.names:
            recognizer = self.recognizer(name)
            for each in self.clips(name):
                result = recognizer.recognize(each.path)
                if each.text in self.words:
                    listed.append(
                        (result.alternatives[0].word == each.text, result.word == each.text)
                    )
                else:
                    others.append(result.word is not None)
        return *100 * np.mean(listed, axis=0), 100 * np.mean(others or [0])


def scene_of(sounds, words, talk=None, under_db=10):
    """Pairs of samples and text, a second or two apart in a quiet room, or over talk."""
    random, pieces, labels = np.random.default_rng(0), [np.zeros(RATE)], []
    for samples, text in sounds:
        start = sum(map(len, pieces)) / RATE
        labels.append(Interval(start, start + len(samples) / RATE, text))
        pieces += [samples, np.zeros(round(random.uniform(1.2, 2.2) * RATE))]
    samples = np.concatenate(pieces)
    samples += random.normal(0, ROOM, len(samples))
    if talk:
        samples += background(talk, len(samples), random) * 10 ** (-under_db / 20)
    return Scene(samples.astype(np.float32), labels, words, {"speaker": 0})


def spoken_words(taught, name, count):
    """Test clips in a mixed order, cut down to their words."""
    clips = taught.clips(name)
    for number in np.random.default_rng(0).permutation(len(clips))[:count]:
        audio = main_speech(taught.model, read_audio(clips[number].path)).audio
        yield trimmed(resample(audio, RATE).samples), clips[number].text


def print_words(sets):
    print("| set | takes | right | right and accepted |\n| --- | --: | --: | --: |")
    for name, takes in SETS:
        right, accepted, _ = sets(name, takes).rates()
        print(f"| `{name}` | {takes} | {right:.1f} | {accepted:.1f} |", flush=True)
    _, kept, accepted = sets("own-words", 3, every=2).rates()
    print(
        f"every other word of own-words: {kept:.1f}% kept, {accepted:.1f}% of the others accepted"
    )


def room_rates(taught, under_db=15):
    """The % right and accepted, by whether the takes and the test clips are in a rumbling room."""
    random, heard = np.random.default_rng(0), {}

    def recorded(path, is_noisy):
        samples = samples_of(path)
        rumble = lfilter([1], [1, -0.9], random.normal(size=len(samples)))
        powers = Audio(samples, RATE).powers(160)
        gain = np.sqrt(np.sort(powers)[-20:].mean()) / rumble.std() * 10 ** (-under_db / 20)
        return (samples + is_noisy * gain * rumble).astype(np.float32)

    for name in taught.names:
        pairs = [((recorded(path, True), RATE), text) for path, text in taught.enrollment(name)]
        speaker = enroll(pairs, model=taught.model)
        in_noise = Recognizer(taught.listed(name), speaker=speaker, model=taught.model)
        in_quiet = taught.recognizer(name)
        for key in ((False, True), (True, True), (True, False)):
            for each in taught.clips(name)[::2]:
                recognizer, samples = (in_quiet, in_noise)[key[0]], recorded(each.path, key[1])
                word = recognizer.recognize(samples, rate=RATE).word
                heard.setdefault(key, []).append(word == each.text)
    return {key: 100 * np.mean(hits) for key, hits in heard.items()}


def print_room(sets):
    for key, rate in room_rates(sets("own-words", 3)).items():
        taught, said = (("quiet", "noise")[is_noisy] for is_noisy in key)
        print(f"taught in {taught}, said in {said}: {rate:.1f}% right and accepted", flush=True)


def live_scores(taught, talk):
    for name in taught.names:
        scene = scene_of(spoken_words(taught, name, 20), taught.listed(name), talk)
        yield score(scene, taught.model, {"speaker": taught.speaker(name)})


def print_live(sets):
    for taught in (sets("own-words", 3), sets("arabic", 1)):
        for talk in (None, taught.folder.parent / "talk"):
            print(
                taught.folder.name,
                "in talk" if talk else "in quiet",
                summary(live_scores(taught, talk)),
            )


def summary(scores):
    scores = list(scores)
    delays, false = sum((each.delays for each in scores), []), sum(each.false for each in scores)
    labels = sum(each.labels for each in scores)
    delay = np.median(delays or [np.nan])
    return (
        f"{len(delays) / labels:.1%} of {labels} found, {false} false, median delay {delay:.2f} s"
    )


def print_wake(sets):
    """Each speaker's longest words, in talk that never says them and between its sentences."""
    for taught in (sets("own-words", 3), sets("arabic", 1)):
        found, alarms, hours = [], 0, 0.0
        for number, name in enumerate(taught.names):
            clips, lengths = list(spoken_words(taught, name, None)), Counter()
            for samples, text in clips:
                lengths[text] += len(samples)
            words = [text for text, _ in lengths.most_common() if text in taught.listed(name)][:10]
            recognizer = taught.recognizer(name).with_words(words)
            talk = background(
                taught.folder.parent / "talk", 120 * RATE, np.random.default_rng(number)
            )
            alarms += len(list(recognizer.recognize_all(talk, rate=RATE, spot=True)))
            hours += len(words) * len(talk) / RATE / 3600
            for n, (samples, text) in enumerate([c for c in clips if c[1] in words][:20]):
                before, after = talk[n * 2 * RATE :][: 2 * RATE].reshape(2, -1)
                heard = recognizer.recognize_all(
                    np.hstack([before, samples, after]), rate=RATE, spot=True
                )
                found.append(text in [result.word for result in heard])
        print(
            f"{taught.folder.name}: {np.mean(found):.1%} found; "
            f"{alarms} false alarms in {hours:.1f} h of one word"
        )


def sound_scores(takes, model, talk):
    """After three takes of each: the % right and accepted in files, the live score, and the
    commands that a minute of talk gives."""
    random = np.random.default_rng(0)

    def levelled(samples):
        return samples * LEVEL * random.uniform(1.5, 5) / np.abs(samples).max()

    def recorded(samples):
        padded = np.pad(levelled(samples), random.integers(RATE // 5, RATE // 2, 2))
        return (padded + random.normal(0, ROOM, len(padded))).astype(np.float32)

    pairs = [((recorded(each), RATE), text) for text, own in takes.items() for each in own[:3]]
    speaker = enroll(pairs, model=model)
    words = [text for text in takes if text in speaker.words]
    recognizer = Recognizer(words, speaker=speaker, model=model)
    tests = [(each, text) for text, own in takes.items() for each in own[3:]]
    right = [recognizer.recognize(recorded(each), rate=RATE).word == text for each, text in tests]
    scene = scene_of([(levelled(each), text) for each, text in tests], words)
    heard = recognizer.recognize_all(background(talk, 60 * RATE, random), rate=RATE)
    live = score(scene, model, {"speaker": speaker})
    return 100 * np.mean(right), live, sum(result.word is not None for result in heard)


def print_sounds(sets):
    speech, model = sets("arabic", 1).folder.parent, sets("arabic", 1).model
    kinds = [("synthetic", sound_commands.synthetic(13, np.random.default_rng(0)))]
    kinds += [("fricatives", each) for each in sound_commands.fricatives(speech, 13)]
    for kind, takes in [*kinds, ("events", sound_commands.events(speech, 13))]:
        right, live, in_talk = sound_scores(takes, model, speech / "talk")
        print(
            f"{kind} ({', '.join(takes)}): {right:.1f}% in files; "
            f"live {summary([live])}; {in_talk} in talk"
        )


def through_another_channel(samples, random):
    """A microphone with another band and tilt, and a few early echoes."""
    band = butter(1, [random.uniform(100, 400), random.uniform(4000, 7000)], "band", fs=RATE)
    echoes = np.zeros(RATE // 50)
    echoes[random.integers(20, len(echoes), 4)], echoes[0] = random.uniform(-0.3, 0.3, 4), 1
    echoes = np.convolve(echoes, [1, random.uniform(-0.5, 0.5)])
    return lfilter(echoes, [1], lfilter(*band, samples)).astype(np.float32)


def voice_rates(taught):
    """In %: the owner's commands that are kept, and others' accepted; the same in new channels."""
    random, heard = np.random.default_rng(0), {}
    for owner in taught.names:
        recognizer = taught.recognizer(owner, only_speaker=True)
        for is_owner in (True, False):
            clips = [
                c
                for c in taught.test
                if (c.speaker == owner) == is_owner and c.text in recognizer.words
            ]
            for each in (clips[n] for n in random.permutation(len(clips))[:25]):
                samples = samples_of(each.path)
                for changed, sound in enumerate(
                    (samples, through_another_channel(samples, random))
                ):
                    word = recognizer.recognize(sound, rate=RATE).word
                    heard.setdefault((changed, not is_owner), []).append(
                        word == each.text if is_owner else bool(word)
                    )
    return [100 * np.mean(heard[key]) for key in sorted(heard)]


def print_voice(sets):
    print("| % | owner kept | others accepted | in another channel: kept | accepted |")
    for name, takes in (("own-words", 3), ("arabic", 1), ("commands", 3)):
        print(
            f"| `{name}` |",
            *(f"{rate:.1f} |" for rate in voice_rates(sets(name, takes))),
            flush=True,
        )


def television_commands(taught, only_speaker):
    """How many commands a minute of other people's loud talk gives, summed over the owners."""
    count = 0
    for number, name in enumerate(taught.names):
        talk = background(taught.folder.parent / "talk", 60 * RATE, np.random.default_rng(number))
        heard = taught.recognizer(name, only_speaker=only_speaker).recognize_all(talk, rate=RATE)
        count += sum(result.word is not None for result in heard)
    return count


def print_television(sets):
    for taught in (sets("own-words", 3), sets("arabic", 1), sets("commands", 3)):
        anybody, owner = (television_commands(taught, only) for only in (False, True))
        print(
            f"{taught.folder.name}: {len(taught.names)} minutes of talk give {anybody} commands, "
            f"and {owner} with only_speaker",
            flush=True,
        )


def print_cost(sets):
    own, arabic = sets("own-words", 3), sets("arabic", 1)
    enroll(own.enrollment(own.names[0])[:6], model=own.model)
    sixty = arabic.enrollment(arabic.names[0]) + own.enrollment(own.names[0])[:20]
    for name, pairs in (("20 words", own.enrollment(own.names[0])), ("60 words", sixty)):
        pairs = [((samples_of(path), RATE), text) for path, text in pairs]
        started = time.process_time()
        speaker = enroll(pairs, learn_all=True, model=own.model)
        seconds, size = time.process_time() - started, len(replace(speaker, takes=()).to_bytes())
        print(
            f"{len(pairs)} takes of {name}: {seconds:.1f} s, {size / 1e6:.1f} MB without the audio"
        )
    taught = Recognizer(speaker.words, speaker=speaker, model=own.model)
    both = taught, taught.with_model(replace(taught.vocabulary.model, word_models=()))
    totals, clips = np.zeros(2), [samples_of(each.path) for each in arabic.clips(arabic.names[0])]
    for number, samples in enumerate(clips):
        for place, recognizer in enumerate(both):
            started = time.process_time()
            recognizer.recognize(samples, rate=RATE)
            totals[place] += (time.process_time() - started) * (number >= 10)
    print("ms a clip, with and without word models:", *(1000 * totals / (len(clips) - 10)).round(1))


PARTS = {
    "words": print_words,
    "room": print_room,
    "live": print_live,
    "wake": print_wake,
    "sounds": print_sounds,
    "voice": print_voice,
    "television": print_television,
    "cost": print_cost,
}


def main():
    parser = speech_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--speakers", type=int, default=10, help="of each set, at most")
    options = parser.parse_args()
    logging.disable()

    @cache
    def sets(name, takes, every=1):
        return TaughtSet(options.speech / name, takes, options.model, options.speakers, every)

    with threadpool_limits(1):
        for part in options.parts:
            PARTS[part](sets)


if __name__ == "__main__":
    main()
