"""What `isoword sweep` writes and prints."""

import csv
import re
from xml.etree import ElementTree

import pytest

from recognizer.cli.main import main
from recognizer.files.manifest import read_manifest

SPEAKERS = ("=SUM(A1)", r"<script>$\nonsense$ 雪")


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(demo, tmp_path_factory):
    """Two speakers with awkward names, a word that is markup, and a clip that is missing."""
    folder = tmp_path_factory.mktemp("sweep")
    for name, count in (("enroll", 7), ("test", 8)):
        rows = [
            f"{each.path}\t{SPEAKERS[number % 2]}\t{each.text}"
            for number, each in enumerate(read_manifest(demo / f"{name}.tsv")[:count])
        ]
        if name == "test":
            rows += [f"{demo}/test/star.flac\t{SPEAKERS[0]}\t<b>x", f"gone.wav\t{SPEAKERS[0]}\tone"]
        (folder / f"{name}.tsv").write_text("\n".join(["path\tspeaker\ttext", *rows]), "utf-8")
    arguments = ["sweep", "--words", demo / "words.txt", "--out", folder / "out", "--jobs", 1]
    arguments += ["--enroll", folder / "enroll.tsv", "--test", folder / "test.tsv"]
    arguments += ["--sizes", "0,1,4,9", "--config", "none", "--config", "map"]
    assert main(list(map(str, arguments))) == 1  # for the missing clip
    return folder / "out"


def test_the_csv_has_a_row_for_each_adapter_size_and_speaker(folder):
    rows = rows_of(folder / "results.csv")
    assert list(rows[0])[:5] == ["adapter", "size", "speaker", "clips", "correct"]
    assert [(row["adapter"], row["size"], row["clips"], row["status"]) for row in rows] == [
        *(("none", "0", "5", "ok"), ("none", "0", "4", "ok")),
        *(("map", "1", "5", "ok"), ("map", "1", "4", "ok")),
        *(("map", "4", "5", "ok"), ("map", "4", "0", "failed")),
        *[("map", "9", "0", "failed")] * 2,
    ]


def test_the_summary_pools_the_runs_that_succeeded(folder):
    rows = rows_of(folder / "results.csv")
    for point in rows_of(folder / "summary.csv")[:3]:
        own = [row for row in rows if row["size"] == point["size"]]
        correct, clips = (sum(int(row[key]) for row in own) for key in ("correct", "clips"))
        assert float(point["accuracy"]) == pytest.approx(correct / clips, abs=1e-5)
        assert float(point["low"]) <= float(point["accuracy"]) <= float(point["high"])


def test_names_and_words_stay_text(folder):
    assert [row["speaker"] for row in rows_of(folder / "results.csv")[:2]] == [
        f"'{SPEAKERS[0]}",
        SPEAKERS[1],
    ]
    page = (folder / "report.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "&lt;b&gt;x" in page
    assert "<script>" not in page and "<b>" not in page


def test_the_report_needs_no_other_file_and_names_what_went_wrong(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert "1 of 2 runs failed: the speaker has only 3" in page and "gone.wav: no such" in page


@pytest.mark.parametrize("name", ["plot", "plot-seconds"])
def test_each_plot_is_a_png_and_an_svg(folder, name):
    assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


def test_the_saved_settings_give_the_same_results(folder, isoword, tmp_path):
    ran = isoword("sweep", folder / "rerun.yaml", "--out", tmp_path, "--jobs", 1)
    assert re.search(r"\| map +\| +[\d.]+[ *] \| +\([\d.]+\) \| +failed", ran.out)
    first, again = (
        [list(row.values())[:11] for row in rows_of(each / "results.csv")]
        for each in (folder, tmp_path)
    )
    assert again == first


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 2, "needs an EXPERIMENT"),
        (["demo", "--sizes", "1,x"], 2, "--sizes"),
        (["demo", "--grid", "nothing=1,2"], 1, "unknown setting 'nothing'"),
        (["demo", "--test", "gone.tsv"], 1, "gone.tsv: no such file"),
        (["unknown"], 1, "nor a bundled config"),
    ],
)
def test_a_wrong_command_gets_one_line(isoword, tmp_path, arguments, code, message):
    ran = isoword("sweep", *arguments, "--out", tmp_path)
    assert (ran.code, len(ran.messages)) == (code, 1)
    assert message in ran.err
