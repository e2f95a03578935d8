"""What the emulator lacks: Amwal's API, and a company's proxy that leads only to this machine."""

import json
import select
import socket
import threading
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from scripts.certificates import server_context
from scripts.harness import Json, Reply, fetch

SECRET_KEY = "stand-in-secret-key"


class LocalServer(ThreadingHTTPServer):
    def __init__(self, handler: type[BaseHTTPRequestHandler]) -> None:
        super().__init__(("127.0.0.1", 0), handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class JsonHandler(BaseHTTPRequestHandler):
    def body(self) -> bytes:
        return self.rfile.read(int(self.headers.get("content-length", 0)))

    def answer(self, status: int, body: Json) -> None:
        content = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("content-length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, format: str, *args: object) -> None:
        pass


class Amwal(LocalServer):
    def __init__(self) -> None:
        # The status and the reply, by path. Any other path is not found.
        self.replies: dict[str, tuple[int, Json]] = {}
        # The path and the merchant key of each call.
        self.calls: list[tuple[str, str | None]] = []
        # It is told the path and the body of each call with the right secret key, before the reply.
        self.on_call: Callable[[str, bytes], None] = lambda _path, _body: None
        super().__init__(AmwalHandler)


class AmwalHandler(JsonHandler):
    server: Amwal

    def do_GET(self) -> None:
        body = self.body()
        self.server.calls.append((self.path, self.headers["x-amwal-key"]))
        if self.headers["authorization"] == SECRET_KEY:
            self.server.on_call(self.path, body)
            self.answer(*self.server.replies.get(self.path, (404, {})))
        else:
            self.answer(401, {})

    do_POST = do_GET


class CompanyProxy(LocalServer):
    """A tunnel to port 443 ends at the emulator's gateway, and any other at that local port."""

    def __init__(self, certificates: Path, emulator_port: int) -> None:
        self.certificates, self.emulator_port = certificates, emulator_port
        self.tunnels = 0
        super().__init__(TunnelHandler)


class TunnelHandler(JsonHandler):
    server: CompanyProxy

    def do_CONNECT(self) -> None:
        self.server.tunnels += 1
        self.send_response(200)
        self.end_headers()
        port = int(self.path.split(":")[1])
        if port == 443:
            tls = server_context(self.server.certificates)
            with tls.wrap_socket(self.connection, server_side=True) as inside:
                GatewayHandler(inside, self.client_address, self.server)
        else:
            self.pass_bytes_to(port)

    def pass_bytes_to(self, port: int) -> None:
        with socket.create_connection(("127.0.0.1", port)) as far:
            other = {self.connection: far, far: self.connection}
            while ready := select.select(list(other), [], [], 10)[0]:
                if not (data := ready[0].recv(65536)):
                    break
                other[ready[0]].sendall(data)


class GatewayHandler(JsonHandler):
    server: CompanyProxy

    def do_POST(self) -> None:
        url = f"https://{self.headers['host']}{self.path}"
        reply = call_gateway(self.server.emulator_port, url, self.body(), {})
        self.answer(reply.status, json.loads(reply.text))

    def do_GET(self) -> None:
        url = f"https://{self.headers['host']}{self.path}"
        self.answer(call_gateway(self.server.emulator_port, url, None, {}).status, {})


def call_gateway(port: int, url: str, body: bytes | None, headers: Json) -> Reply:
    """The emulator knows an API by the host's first name."""
    host, path = url.removeprefix("https://").split("/", 1)
    local_host = f"{host.split('.')[0]}.execute-api.localhost:{port}"
    return fetch(f"http://127.0.0.1:{port}/{path}", body, {**headers, "host": local_host})
