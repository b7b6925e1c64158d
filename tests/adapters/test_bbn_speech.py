"""BBN's adapter as a user meets it: the bundled model, recordings and manifests."""

import subprocess
import sys

import numpy as np
import pytest
from recognizer.adapters.bbn import adapter as bbn_adapter

from recognizer import Recognizer, enroll
from recognizer.adaptation.config import load_config
from recognizer.audio.reading import read_audio
from recognizer.audio.resampling import resample
from recognizer.decoding.decoder import Decoder
from recognizer.enrolling.adapting import adapt
from recognizer.errors import ConfigError, IsowordError
from recognizer.files.manifest import read_recordings
from recognizer.hmm.model_file import load_model
from recognizer.plugin import read_speakers

WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


@pytest.fixture(scope="module")
def speaker(demo):
    return enroll(demo / "enroll", "bbn")


def manifest(folder, rows):
    lines = ["path\ttext\tspeaker", *("\t".join(map(str, row)) for row in rows)]
    (folder / "references.tsv").write_text("\n".join(lines))
    return str(folder / "references.tsv")


def test_an_enrolled_speaker_gains_and_fits_in_a_small_file(speaker):
    assert speaker.likelihood_gain > 0
    assert len(speaker.to_bytes()) < 3_500_000


def test_recognising_with_a_speaker_file_never_imports_librosa(speaker, demo, tmp_path):
    speaker.save(tmp_path / "me.speaker")
    program = (
        "import sys; from recognizer import Recognizer;"
        f"result = Recognizer({WORDS}, speaker=sys.argv[1]).recognize(sys.argv[2]);"
        "print(result.alternatives[0].word if result.word is None else result.word,"
        "'librosa' in sys.modules)"
    )
    command = [sys.executable, "-c", program, tmp_path / "me.speaker", demo / "test" / "seven.flac"]
    assert subprocess.check_output(command, text=True).split() == ["seven", "False"]


def test_a_narrowband_clip_is_scored_without_the_upper_band(speaker, demo):
    small, model = load_model().by_stream[1], speaker.adapted(load_model()).by_stream[1]
    narrow = model.front_end.narrow_dimensions
    observations = small.observe(model.front_end.features(read_audio(demo / "test/two.flac")))
    spoilt = observations + 50 * (np.arange(model.dimensions) >= narrow).astype(np.float32)
    score, (warp,) = model.densities.scorer(np.arange(50), narrow), model.feature_maps
    assert np.array_equal(score(warp(observations)[:, :narrow]), score(warp(spoilt)[:, :narrow]))


@pytest.mark.parametrize("model", ["english", "small"])
def test_a_telephone_enrollment_serves_wideband_clips_too(demo, model):
    clips = [(resample(read_audio(r.path), 8000), r.text) for r in read_recordings(demo / "enroll")]
    pairs = [((audio.samples, 8000), text) for audio, text in clips[:5]]
    speaker = enroll(pairs, "bbn", model=model)
    listener = Recognizer(WORDS, speaker=speaker, model=model, threshold=0)
    assert speaker.narrowband
    assert listener.recognize(demo / "test/seven.flac").word == "seven"


@pytest.mark.parametrize("prototype", ["model", "reference"])
@pytest.mark.parametrize("combine", ["best", "averaged", "pooled"])
def test_recorded_references_enroll_words_they_say_and_words_they_do_not(
    demo, tmp_path, combine, prototype
):
    rows = [(demo / "test" / f"{word}.flac", word, n % 2) for n, word in enumerate(WORDS[:6])]
    settings = {"speakers": 2, "combine": combine, "prototype": prototype}
    settings["references"] = manifest(tmp_path, rows)
    takes = [(demo / "test" / f"{word}.flac", word) for word in ("one", "two", "nine")]
    speaker = enroll(takes, "bbn", settings=settings)
    result = Recognizer(WORDS, speaker=speaker, threshold=0).recognize(demo / "test/seven.flac")
    assert result.word == "seven"


def test_earlier_stages_of_a_chain_do_not_transform_the_references(demo, tmp_path, monkeypatch):
    references, used = manifest(tmp_path, [(demo / "test/one.flac", "one", "ann")]), []
    choose = bbn_adapter.choose_references
    monkeypatch.setattr(
        bbn_adapter, "choose_references", lambda *given: used.append(choose(*given)) or used[-1]
    )
    bbn = {"adapter": "bbn", "references": references, "stream": "cepstra"}
    for config in (bbn, {"stages": [{"adapter": "fmllr", "prior": 50}, bbn]}):
        enroll([(demo / "test/two.flac", "two")], config)
    alone, chained = (each[0].recordings[0].frames for each in used)
    assert np.array_equal(alone, chained)


def test_references_who_say_none_of_the_words_are_reported(demo, tmp_path, caplog):
    references = manifest(tmp_path, [(demo / "test/one.flac", "one", "ann")])
    enroll([(demo / "test/two.flac", "two")], "bbn", settings={"references": references})
    assert "references.tsv: its speakers say none of the enrolled words" in caplog.text


@pytest.mark.parametrize(
    "clip, speakers, message",
    [("one.flac", 2, "references.tsv: speakers is 2"), ("lost.flac", 1, "lost.flac")],
)
def test_a_faulty_manifest_of_references_is_named(demo, tmp_path, clip, speakers, message):
    references = manifest(tmp_path, [(demo / "test" / clip, "one", "ann")])
    settings = {"references": references, "speakers": speakers}
    with pytest.raises(IsowordError, match=message):
        enroll([(demo / "test/two.flac", "two")], "bbn", settings=settings)


@pytest.mark.parametrize(
    "key, value", [("speakers", 0), ("speakers", 101), ("codewords", 1), ("class_prior", -1)]
)
def test_a_setting_out_of_range_is_named(key, value):
    with pytest.raises(ConfigError, match=key):
        load_config("bbn", {key: value})


@pytest.mark.corpus
def test_twenty_words_in_noise_beat_the_discrete_baseline(speech):
    model = load_model()
    words = [
        model.lexicon.pronounce(text) for text in (speech / "noisy/words.txt").read_text().split()
    ]
    enrollments = read_speakers(speech / "noisy" / "enroll.tsv", model)
    tests = read_speakers(speech / "noisy" / "test.tsv", model, most=5)

    def errors(config):
        count = 0
        for name, test in tests.items():
            adaptation = adapt(load_config(config).adapter, model, enrollments[name])
            decoder = Decoder(adaptation.apply(model), words)
            for clip in test.clips:
                best = decoder.decode(clip.observed).best
                count += words[best].text != clip.word.text
        return count

    assert errors("bbn") < errors("bbn-baseline")
