"""Puts TLS in front of the local stack. It can count calls, or answer in the store's place."""

import http.client
import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from scripts.certificates import make_certificates, server_context
from scripts.harness import Json

# Each call's operation, and the capacity that it consumed.
Calls = list[tuple[str, list[Json]]]
NOT_OF_DYNAMODB = ("Publish", "GetSecretValue")


class Proxy(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self, folder: Path, upstream_port: int) -> None:
        super().__init__(("127.0.0.1", 0), Forward)
        self.roots = make_certificates(folder)
        self.socket = server_context(folder).wrap_socket(self.socket, server_side=True)
        self.url = f"https://localhost:{self.server_port}"
        self.upstream_port = upstream_port
        self.calls: Calls | None = None
        self.last_body = b""
        self.last_replies: dict[str, bytes] = {}
        # Each reply of the store comes so many seconds late, as over a network.
        self.delay = 0.0
        # While this is set, each call gets its operation's last reply, after so many seconds.
        self.fixed_delay: float | None = None
        threading.Thread(target=self.serve_forever, daemon=True).start()

    @contextmanager
    def counting(self) -> Iterator[Calls]:
        """Asking for capacity lengthens the replies, so no CPU time is measured meanwhile."""
        self.calls = []
        yield self.calls
        self.calls = None

    def handle_error(self, *_: object) -> None:
        """A measured process is killed with its connection open."""


class Forward(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    wbufsize = -1
    server: Proxy

    def setup(self) -> None:
        super().setup()
        self.upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream_port)

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        operation = self.headers.get("x-amz-target", "Publish").split(".")[-1]
        if self.server.fixed_delay is None:
            time.sleep(self.server.delay)
            self.forward(operation, body)
        else:
            time.sleep(self.server.fixed_delay)
            content = self.server.last_replies[operation]
            self.answer(200, [("content-length", str(len(content)))], content)

    def forward(self, operation: str, body: bytes) -> None:
        calls, self.server.last_body = self.server.calls, body
        has_capacity = calls is not None and operation not in NOT_OF_DYNAMODB
        if has_capacity:
            body = json.dumps({**json.loads(body), "ReturnConsumedCapacity": "INDEXES"}).encode()
        del self.headers["content-length"]
        self.upstream.request("POST", "/", body, dict(self.headers.items()))
        reply = self.upstream.getresponse()
        content = self.server.last_replies[operation] = reply.read()
        if calls is not None:
            used = json.loads(content)["ConsumedCapacity"] if has_capacity else []
            calls.append((operation, used if isinstance(used, list) else [used]))
        self.answer(reply.status, reply.getheaders(), content)

    def answer(self, status: int, headers: list[tuple[str, str]], content: bytes) -> None:
        self.send_response_only(status)
        for name, value in headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)
