"""The routes: each reads a form, asks the service, and answers in JSON. See docs/page.md."""

import mimetypes
from pathlib import Path

from flask import Flask, Response, request, send_file
from werkzeug.exceptions import HTTPException

from recognizer import __version__
from recognizer.care.heard import LatelyHeard
from recognizer.decoding.confidence import DEFAULT_THRESHOLD
from recognizer.errors import IsowordError
from recognizer.files.bundled import bundled_configs
from recognizer.limits import MAX_CLIP_SECONDS, MAX_WORDS, in_megabytes
from recognizer.web import forms
from recognizer.web.guards import MAX_RECORDINGS, MAX_REQUEST_BYTES, guard
from recognizer.web.service import SAMPLE_CLIP, Service
from recognizer.web.voice_routes import voice_routes
from recognizer.web.voices import Json, Voices

_ANY_LEVEL = 1000.0  # decibels


def create_app(
    service: Service,
    *,
    host: str = "127.0.0.1",
    speaker: Path | None = None,
    heard: LatelyHeard | None = None,
) -> Flask:
    """The page and its API, for a server that listens on `host`, and may keep a `speaker` file."""
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise
    app = Flask(__name__)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, host)
    app.register_blueprint(voice_routes(Voices(service), speaker, heard), url_prefix="/page")
    app.register_error_handler(IsowordError, _refusal)
    app.register_error_handler(HTTPException, _http_failure)

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/static/sample.flac")
    def sample() -> Response:
        return send_file(SAMPLE_CLIP)

    @app.get("/api/info")
    def info() -> Json:
        return {
            "version": __version__,
            "configs": bundled_configs("adapters"),
            "example_words": service.example_words(),
            "max_request_bytes": MAX_REQUEST_BYTES,
            "max_recordings": MAX_RECORDINGS,
        }

    @app.post("/api/words")
    def words() -> Json:
        forms.expect_only("words", "speaker")
        return service.pronounce(forms.word_list(), forms.speaker_file())

    @app.post("/api/prompts")
    def prompts() -> Json:
        forms.expect_only("words", "count")
        count = forms.number("count", 20, 1, MAX_RECORDINGS)
        return {"prompts": service.prompts(forms.word_list(), count)}

    @app.post("/api/recognize")
    def recognize() -> Json:
        forms.expect_only("audio", "words", "speaker", "threshold", "top")
        return service.recognize(
            forms.clip(),
            forms.word_list(),
            forms.speaker_file(),
            threshold=forms.number("threshold", DEFAULT_THRESHOLD, 0.0, 1.0),
            top=forms.number("top", 5, 1, MAX_WORDS),
        )

    @app.post("/api/speech")
    def speech() -> Json:
        forms.expect_only("audio", "words", "speaker", "after", "level", "ended")
        return service.find_speech(
            forms.clip(),
            forms.word_list(),
            forms.speaker_file(),
            after=forms.number("after", 0.0, 0.0, MAX_CLIP_SECONDS),
            level=forms.number("level", -_ANY_LEVEL, -_ANY_LEVEL, _ANY_LEVEL),
            ended=bool(forms.number("ended", 0, 0, 1)),
        )

    @app.post("/api/listen")
    def listen() -> Json:
        forms.expect_only("audio", "words", "speaker", "after", "ended")
        return service.listen(
            forms.clip(),
            forms.word_list(),
            forms.speaker_file(),
            after=forms.number("after", 0.0, 0.0, MAX_CLIP_SECONDS),
            ended=bool(forms.number("ended", 0, 0, 1)),
        )

    @app.post("/api/enroll")
    def enroll() -> Json:
        forms.expect_only("audio", "text", "words", "config", "learn_all")
        config = forms.choice("config", "auto", bundled_configs("adapters"))
        learn_all = bool(forms.number("learn_all", 0, 0, 1))
        return service.enroll(forms.recordings(), forms.word_list(), config, learn_all=learn_all)

    return app


def _refusal(problem: IsowordError) -> tuple[Json, int]:
    return {"error": str(problem)}, 400


def _http_failure(problem: HTTPException) -> tuple[Json, int]:
    messages = {
        404: "there is nothing at this address",
        405: f"this address does not take {request.method}",
        413: (
            f"the upload is over the limit of {in_megabytes(MAX_REQUEST_BYTES)} "
            f"or {MAX_RECORDINGS} recordings"
        ),
        500: "the server failed; its terminal shows why",
    }
    status = problem.code or 500
    return {"error": messages.get(status, problem.description)}, status
