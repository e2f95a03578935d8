"""Puts TLS in front of the local stack, and counts calls and capacity units."""

import http.client
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from scripts.certificates import make_certificates, server_context
from scripts.harness import Json


class Proxy(ThreadingHTTPServer):
    def __init__(self, folder: Path, upstream_port: int) -> None:
        super().__init__(("127.0.0.1", 0), Forward)
        self.roots = make_certificates(folder)
        self.socket = server_context(folder).wrap_socket(self.socket, server_side=True)
        self.url = f"https://localhost:{self.server_port}"
        self.upstream_port = upstream_port
        # Each call's operation and consumed capacity. Asking for capacity lengthens the replies,
        # so it is None while CPU time is measured.
        self.calls: list[tuple[str, list[Json]]] | None = None
        self.last_body = b""
        threading.Thread(target=self.serve_forever, daemon=True).start()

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
        calls, self.server.last_body = self.server.calls, body
        if calls is not None and operation != "Publish":
            body = json.dumps({**json.loads(body), "ReturnConsumedCapacity": "INDEXES"}).encode()
        del self.headers["content-length"]
        self.upstream.request("POST", "/", body, dict(self.headers.items()))
        reply = self.upstream.getresponse()
        content = reply.read()
        if calls is not None:
            used = [] if operation == "Publish" else json.loads(content)["ConsumedCapacity"]
            calls.append((operation, used if isinstance(used, list) else [used]))

        self.send_response_only(reply.status)
        for name, value in reply.getheaders():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)
