"""Write the manifests for `rebuild_model`, from the public corpora as they are downloaded."""

import argparse
import sys
from pathlib import Path

# Each set's words, and how many clips it takes of each.
COMMANDS = ("down", "eight", "five", "go", "left", "one", "right", "up", "zero"), 550
MORE_COMMANDS = ("bed", "cat", "happy", "house", "learn", "marvin", "off"), 300


def librispeech_rows(folder):
    """SPEAKER/CHAPTER/SPEAKER-CHAPTER.trans.txt has a line for each FLAC file beside it."""
    for transcripts in sorted(folder.rglob("*.trans.txt")):
        for line in transcripts.read_text().splitlines():
            name, text = line.split(maxsplit=1)
            yield transcripts.with_name(f"{name}.flac"), name.split("-")[0], text.lower()


def command_rows(folder, words, clips):
    """WORD/SPEAKER_nohash_TAKE.wav, without the clips that the corpus keeps for testing."""
    lists = (folder / name for name in ("testing_list.txt", "validation_list.txt"))
    kept_back = {folder / name for path in lists for name in path.read_text().split()}
    for word in words:
        first_takes = sorted(set((folder / word).glob("*_nohash_0.wav")) - kept_back)
        for path in first_takes[:clips]:
            yield path, path.name.split("_")[0], word


def write_manifest(source, rows, path):
    lines = [f"{audio.absolute()}\t{speaker}\t{text}\n" for audio, speaker, text in rows]
    if not lines:
        sys.exit(f"{source}: holds no recordings in that corpus's layout")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(["path\tspeaker\ttext\n", *lines]), encoding="utf-8")
    print(f"{path}: {len(lines)} recordings")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("librispeech", "speech_commands", "out"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    books, commands = options.librispeech, options.speech_commands
    try:
        for source, rows, name in (
            (books, librispeech_rows(books), "librispeech"),
            (commands, command_rows(commands, *COMMANDS), "commands-train"),
            (commands, command_rows(commands, *MORE_COMMANDS), "more-commands-train"),
        ):
            write_manifest(source, rows, options.out / name / "train.tsv")
    except OSError as problem:
        sys.exit(f"{problem.filename}: {problem.strerror}")


if __name__ == "__main__":
    main()
