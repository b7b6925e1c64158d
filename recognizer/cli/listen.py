"""isoword listen"""

import logging
import sys
from argparse import Namespace
from contextlib import suppress

import numpy as np

from recognizer.audio.live import microphone_blocks, raw_blocks
from recognizer.cli.recognize import build_recognizer, print_result

logger = logging.getLogger(__name__)


def run(options: Namespace) -> int:
    recognizer = build_recognizer(options)
    recognizer.recognize(
        np.zeros(100), rate=options.rate
    )  # the first word must not wait for kernels
    if options.source == "-" or (options.device is None and not sys.stdin.isatty()):
        source, blocks = "-", raw_blocks(channels=options.channels)
    else:
        device = int(options.device) if (options.device or "").isdecimal() else options.device
        source, blocks = "microphone", microphone_blocks(options.rate, device=device)
        logger.info("listening; Ctrl-C stops")
    with suppress(KeyboardInterrupt):
        for result in recognizer.recognize_all(blocks, rate=options.rate):
            print_result(source, result, options, timed=True)
    return 0
