import io
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from threading import Barrier
from urllib.parse import urlsplit

from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from recognizer.web.guards import MAX_REQUEST_BYTES


def post(server, route, fields):
    """The status and the JSON of the answer. Bytes are sent as files."""
    form = MultiDict(
        (name, FileStorage(io.BytesIO(value), "clip") if isinstance(value, bytes) else value)
        for name, value in fields
    )
    boundary, body = encode_multipart(form)
    connection = HTTPConnection(urlsplit(server).netloc)
    kind = f'multipart/form-data; boundary="{boundary}"'
    connection.request("POST", f"/api/{route}", body, {"Content-Type": kind})
    with connection.getresponse() as response:
        answer = response.status, json.load(response)
    connection.close()
    return answer


def test_the_server_listens_on_the_loopback_address(server):
    assert urlsplit(server).hostname == "127.0.0.1"


def test_twenty_requests_at_once_give_the_same_answers_as_one_at_a_time(server, demo, demo_speaker):
    words = (demo / "words.txt").read_text().split()
    clips = [(demo / "test" / f"{word}.flac").read_bytes() for word in words[:18]]
    speaker = [("speaker", demo_speaker.to_bytes())]
    requests = [
        ("recognize", [("audio", clip), ("words", "\n".join(words[n % 3 :])), *speaker[: n % 2]])
        for n, clip in enumerate(clips)
    ]
    for pair in ((0, 1), (2, 3)):
        takes = [field for n in pair for field in (("audio", clips[n]), ("text", words[n]))]
        requests.insert(0, ("enroll", [*takes, ("words", "\n".join(words))]))
    all_ready = Barrier(20)

    def together(request):
        all_ready.wait()
        return post(server, *request)

    with ThreadPoolExecutor(20) as pool:
        at_once = list(pool.map(together, requests))
    assert [status for status, _ in at_once] == [200] * 20
    assert at_once == [post(server, *request) for request in requests]


def test_a_client_that_sends_too_much_is_told_the_limit(server):
    status, answer = post(server, "recognize", [("audio", bytes(MAX_REQUEST_BYTES + 1))])
    assert status == 413
    assert "50 MB" in answer["error"]


def test_a_port_in_use_gets_one_line(isoword):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ran = isoword("serve", "--port", port)
    assert ran.code == 1
    (message,) = ran.messages
    assert f"port {port} is in use" in message


def test_a_port_out_of_range_is_wrong_usage(isoword):
    assert isoword("serve", "--port", 70000).code == 2
