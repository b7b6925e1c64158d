"""Pool a sweep's sets: the share of all their errors that each adapter removes, and its worst loss.

It reads the summary.csv that `isoword sweep --out DIR` wrote.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path


def pooled(summary):
    """By adapter and size: errors removed, in %, and the least gain on any set, in points."""
    errors, least = defaultdict(float), defaultdict(lambda: 100.0)
    for row in summary:
        key = row["adapter"], int(row["size"])
        errors[key] += int(row["clips"]) * (1 - float(row["accuracy"]))
        least[key] = min(least[key], 100 * float(row["gain"] or 0))
    unadapted = errors.pop(("none", 0))
    return {key: (100 * (1 - left / unadapted), least[key]) for key, left in errors.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    lines = (parser.parse_args().out / "summary.csv").read_text("utf-8-sig").splitlines()
    curves = defaultdict(dict)
    for (adapter, size), figures in pooled(csv.DictReader(lines)).items():
        curves[adapter][size] = figures
    print("| errors removed, % |", *(f"{n} |" for n in next(iter(curves.values()))), "least gain |")
    for adapter, curve in curves.items():
        removed, least = zip(*curve.values(), strict=True)
        print(f"| `{adapter}` |", *(f"{share:.0f} |" for share in removed), f"{min(least):+.1f} |")


if __name__ == "__main__":
    main()
