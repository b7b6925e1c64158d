"""Does a recording say its label, and is it in the speaker's voice?"""
