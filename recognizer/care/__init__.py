"""Looking after an enrolled voice: its takes, its weak words, and what it lately said."""
