"""The routes by which the page cares for a voice. They are its own, and no part of the API."""

from pathlib import Path

from flask import Blueprint, abort, request

from recognizer.care.heard import MOST_KEPT, LatelyHeard
from recognizer.files.bundled import bundled_configs
from recognizer.files.identity import digest
from recognizer.web import forms
from recognizer.web.voices import Json, Voices, in_base64


def voice_routes(voices: Voices, file: Path | None, heard: LatelyHeard | None) -> Blueprint:
    """All are POST, so that a browser names the site that asks."""
    routes = Blueprint("voice", __name__)

    @routes.post("/open")
    def opened() -> Json:
        return voices.opened(forms.required_speaker_file())

    @routes.post("/enroll")
    def enroll() -> Json:
        numbers = forms.whole_numbers("keep")
        if min(numbers, default=1) < 1:
            abort(400, "keep: takes count from 1")
        return voices.enrolled(
            forms.speaker_file(),
            dict(zip(numbers, forms.texts("keep_text", len(numbers), "takes"), strict=True)),
            forms.recordings(least=0),
            forms.whole_numbers("trusted"),
            words=forms.word_list(),
            learn=request.form.getlist("learn"),
            config=forms.choice("config", "", ["", *bundled_configs("adapters")]),
        )

    @routes.post("/check")
    def check() -> Json:
        return voices.checked(forms.required_speaker_file(), forms.word_list())

    @routes.post("/files")
    def files() -> Json:
        """What the server was started with. The page is told no path."""
        served = file and {"name": file.name, "id": digest(str(file.resolve()))}
        return {"speaker": served, "heard": heard is not None, "most_heard": MOST_KEPT}

    @routes.post("/load")
    def load() -> Json:
        return voices.stored_in(file or abort(404))

    @routes.post("/save")
    def save() -> Json:
        known = request.form.getlist("known")
        return voices.save(file or abort(404), forms.required_speaker_file(), known)

    @routes.post("/heard")
    def lately_heard() -> Json:
        folder = heard or abort(404)
        for name in request.form.getlist("forget"):
            folder.forget(name)
        return {"heard": [each | {"audio": in_base64(each["audio"])} for each in folder.entries()]}

    return routes
