"""Finding speech in a stream or a long recording, for the decoder to name.

`stream` and `long_clips` are the entrances. The `endpointer` steps through the `audio_buffer`, and
gives `window_scores` to the `live_search`. The `command_filter` then picks the commands among the
utterances. Every tuned number is in `settings`.
"""
