"""Starting and stopping the processes that the end-to-end tests and the benchmark talk to."""

import http.client
import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
AMWALCTL = TARGET / "debug/amwalctl"
BOOTSTRAP = ROOT / ".aws-sam/build/WebhookFunction/bootstrap"
EVENTS = sorted((ROOT / "events").glob("*.json"))
REFUSED = {"bad-signature": 401, "dispute-missing-status": 400}

Json = dict[str, Any]


def expect(actual: object, expected: object, what: str) -> None:
    if actual != expected:
        raise RuntimeError(f"{what}: expected {expected!r}, got {actual!r}")


def wait_for(is_done: Callable[[], object], what: str) -> None:
    """For work that another process does in its own time."""
    deadline = time.monotonic() + 120
    while not is_done():
        expect(time.monotonic() < deadline, True, f"waiting for {what}")
        time.sleep(0.2)


def run(*command: str | Path, cwd: Path = ROOT, **variables: str) -> CompletedProcess[str]:
    env = {**os.environ, **variables}
    return subprocess.run(
        command, cwd=cwd, env=env, input="", capture_output=True, text=True, check=False
    )


def free_port(host: str = "127.0.0.1") -> int:
    with socket.create_server((host, 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def server(
    command: list[str | Path], port: int, host: str = "127.0.0.1", env: Json | None = None
) -> Iterator[Path]:
    """Runs the command while the block lasts. Yields the file that holds its output."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            command,
            stdout=log,
            stderr=log,
            env={**os.environ, **(env or {})},
            start_new_session=True,
        )
        try:
            wait_until_listening(process, host, port)
            yield Path(log.name)
        except BaseException:
            print(f"--- {command[0]} said:\n{Path(log.name).read_text()[-4000:]}")
            raise
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGINT)
                try:
                    process.wait(30)
                except subprocess.TimeoutExpired:
                    os.killpg(process.pid, signal.SIGKILL)


def wait_until_listening(process: subprocess.Popen[bytes], host: str, port: int) -> None:
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.05)
        else:
            return
    raise RuntimeError(f"nothing listens on {host}:{port}")


@dataclass
class Reply:
    status: int
    text: str
    location: str | None


def fetch(url: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> Reply:
    """A GET, or with a body a POST. It uses no proxy, and follows no redirect."""
    host = urlsplit(url).netloc
    connection = http.client.HTTPConnection(host, timeout=120)
    method = "GET" if body is None else "POST"
    connection.request(method, url.removeprefix(f"http://{host}"), body, headers or {})
    with connection.getresponse() as reply:
        return Reply(reply.status, reply.read().decode(), reply.getheader("location"))


def post(url: str, body: bytes, headers: dict[str, str] | None = None) -> tuple[int, Any]:
    """The status and the JSON of the reply."""
    reply = fetch(url, body, headers)
    return reply.status, json.loads(reply.text)


@contextmanager
def local_stack(
    folder: Path, host: str = "127.0.0.1", amwalctl: Path = AMWALCTL
) -> Iterator[tuple[int, Path]]:
    """Runs `amwalctl serve`. Yields its port and the file that holds its output."""
    port = free_port(host)
    command: list[str | Path] = [amwalctl, "--dir", folder, "serve", "--host", host]
    with server([*command, "--port", str(port)], port, host) as log:
        # It answers only once it has written its files.
        post(f"http://{host}:{port}/webhooks/amwal", b"")
        yield port, log
