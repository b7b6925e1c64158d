"""`Recognizer`, the library's main entrance, and the choice among a household's speakers."""
