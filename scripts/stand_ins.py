"""What moto lacks: API Gateway in front of the function, Amwal's API, and a company's proxy."""

import json
import select
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from scripts.harness import EVENTS, Json, post

SECRET_KEY = "stand-in-secret-key"


class StandIns(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.function_url: str | None = None
        # Amwal's status and reply, by path.
        self.amwal: dict[str, tuple[int, Json]] = {}
        self.tunnels = 0
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Handler(BaseHTTPRequestHandler):
    server: StandIns

    def do_GET(self) -> None:
        is_known = self.headers["authorization"] == SECRET_KEY
        self.answer(*(self.server.amwal.get(self.path, (404, {})) if is_known else (401, {})))

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        if self.path != "/webhooks/amwal":
            self.do_GET()
        elif self.server.function_url is None:
            self.answer(500, {"message": "Internal Server Error"})
        else:
            event = json.loads(EVENTS[0].read_text())
            event |= {"headers": dict(self.headers.items()), "body": body.decode()}
            response = post(self.server.function_url, json.dumps(event).encode())[1]
            self.answer(response["statusCode"], json.loads(response["body"]))

    def do_CONNECT(self) -> None:
        """Whatever the name, the tunnel ends at that port of this machine."""
        self.server.tunnels += 1
        with socket.create_connection(("127.0.0.1", int(self.path.split(":")[1]))) as far:
            self.send_response(200)
            self.end_headers()
            other = {self.connection: far, far: self.connection}
            while ready := select.select(list(other), [], [], 10)[0]:
                if not (data := ready[0].recv(65536)):
                    break
                other[ready[0]].sendall(data)

    def answer(self, status: int, body: Json) -> None:
        content = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("content-length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, format: str, *args: object) -> None:
        pass
