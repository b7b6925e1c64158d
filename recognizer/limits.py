"""The stated limits. Each is well above real use, and input past one is refused quickly."""

MEGABYTE = 1_000_000

MAX_CLIP_SECONDS = 600  # a recording that is streamed may be of any length
MAX_SEGMENT_SECONDS = 10  # speech without a pause is cut there
MAX_TRAINING_SECONDS = 60  # one recording of a training corpus
MAX_AUDIO_BYTES = 2_000 * MEGABYTE
MIN_SAMPLE_RATE = 4_000
MAX_SAMPLE_RATE = 384_000
MAX_CHANNELS = 64

MAX_WORDS = 100_000
MAX_WORD_CHARACTERS = 200  # one entry of a word list
MAX_TEXT_BYTES = 500 * MEGABYTE  # a word list, lexicon or manifest
MAX_TEMPLATE_STEPS = 2_000_000  # of the work of compiling sentence templates
MAX_TEMPLATE_PARTS = 100_000  # of one template, with its rules and permutations written out
MAX_SPELT_NUMBERS = 25_000  # of a range in a language other than English
MAX_TEMPLATE_ARCS = 50_000  # words in their graph

MAX_YAML_BYTES = 1 * MEGABYTE
MAX_YAML_VALUES = 100_000  # counted with every alias written out
MAX_YAML_DEPTH = 32

MAX_HOME_BYTES = 200 * MEGABYTE  # one answer of Home Assistant

MAX_WYOMING_CLIENTS = 64
MAX_WYOMING_STALL = 30  # seconds
MAX_WYOMING_SECONDS = 60  # one command; listening for a wake word has no limit
MAX_WYOMING_BYTES = 24 * MEGABYTE  # one command
MAX_WYOMING_EVENT_BYTES = 4 * MEGABYTE

MAX_STORED_BYTES = 2_000 * MEGABYTE
MAX_UNPACKED_BYTES = 4_000 * MEGABYTE
MAX_HEADER_BYTES = 64 * MEGABYTE


def in_megabytes(size: int) -> str:
    """A size as the refusals write it."""
    return f"{size / MEGABYTE:,.0f} MB"
