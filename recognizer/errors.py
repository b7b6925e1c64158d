"""The one family of errors that isoword raises. Each message is one line, fit to show a user."""


class IsowordError(Exception):
    """Anything that isoword refuses or cannot do."""


class AudioError(IsowordError):
    """A recording that is missing, empty, too long or not audio."""


class TextFileError(IsowordError):
    """A word list, lexicon or manifest that cannot be read."""


class WordError(IsowordError):
    """A word that cannot be pronounced with the model's phones."""


class ConfigError(IsowordError):
    """A setting that is unknown or out of range."""


class StoredFileError(IsowordError):
    """A model, speaker file or speaker space that cannot be opened or saved."""


class DamagedFileError(StoredFileError):
    """A stored file, or a part of one, whose content is not what was saved."""


class TrainingError(IsowordError):
    """A corpus from which no model can be trained."""


class WorkerError(IsowordError):
    """A worker process or a cluster that is lost, or cannot do the work."""


class EnrollmentError(IsowordError):
    """Recordings from which a speaker cannot be enrolled."""


class NothingUsableError(EnrollmentError):
    """Every recording was left out."""

    left_out: tuple[str, ...] = ()  # a message for each


class TooLittleSpeechError(EnrollmentError):
    """An estimate without a prior has more parameters than the enrollment determines."""


class NoSpeakerSpaceError(EnrollmentError):
    """An adapter needs a speaker space, and the model carries none."""


class AdapterCheckError(IsowordError):
    """An adapter that fails `check_adapter`."""
