"""Puts TLS in front of the local stack, and counts calls and capacity units."""

import http.client
import json
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from scripts.harness import Json


def make_certificates(folder: Path) -> Path:
    """Makes a root and a server certificate. Returns the system's roots with that one added."""
    new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2"]
    root = ["-keyout", "root.key", "-out", "root.pem", "-subj", "/CN=Benchmark root"]
    root += ["-addext", "keyUsage=keyCertSign"]
    leaf = ["-keyout", "leaf.key", "-out", "leaf.pem", "-subj", "/CN=localhost"]
    leaf += ["-CA", "root.pem", "-CAkey", "root.key", "-addext", "basicConstraints=CA:FALSE"]
    leaf += ["-addext", "subjectAltName=DNS:localhost"]
    for arguments in (root, leaf):
        subprocess.run([*new, *arguments], cwd=folder, check=True, capture_output=True)
    bundles = map(Path, ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"])
    system = next(bundle for bundle in bundles if bundle.exists())
    (folder / "roots.pem").write_text(system.read_text() + (folder / "root.pem").read_text())
    return folder / "roots.pem"


class Proxy(ThreadingHTTPServer):
    def __init__(self, folder: Path, upstream_port: int) -> None:
        super().__init__(("127.0.0.1", 0), Forward)
        self.roots = make_certificates(folder)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(folder / "leaf.pem", folder / "leaf.key")
        self.socket = context.wrap_socket(self.socket, server_side=True)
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
