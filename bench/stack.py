"""What each part of the benchmark starts from: a local stack, a proxy, and the programs to run."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

from cryptography.hazmat.primitives import serialization

from bench.events import KEY, WRAPPER
from bench.proxy import Proxy
from bench.runtime import Function
from scripts.harness import BOOTSTRAP, ROOT, TARGET

AMWALCTL = TARGET / "long/amwalctl"
BARE_SDK, VERIFYING_SDK = "Bare SDK", "SDK with signature"
COMMANDS: dict[str, list[str | Path]] = {
    "amwal-webhooks": [BOOTSTRAP],
    "Python receiver": [sys.executable, ROOT / "bench/receiver.py"],
    VERIFYING_SDK: [TARGET / "lambda/sdk-floor/bootstrap", "--verify"],
    BARE_SDK: [TARGET / "lambda/sdk-floor/bootstrap"],
    "Empty `lambda_http`": [TARGET / "lambda/floor/bootstrap"],
}
# Other builds of the function to compare, such as an earlier commit's.
OTHER_BUILDS = os.environ.get("OTHER_BUILDS", "").split()
COMMANDS |= {path: [path] for path in OTHER_BUILDS}


class Bench:
    def __init__(self, folder: Path, port: int) -> None:
        self.folder, self.port, self.proxy = folder, port, Proxy(folder, port)
        pem = KEY.public_key().public_bytes(
            serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
        )
        local = json.loads((folder / "env.json").read_text())["WebhookFunction"]
        self.variables = {
            **local,
            **{name: value for name, value in os.environ.items() if name.startswith("AWS_")},
            "AMWAL_PUBLIC_KEY": pem.decode(),
            "AMWAL_API_KEY_SHA256": hashlib.sha256(
                WRAPPER["headers"]["x-api-key"].encode()
            ).hexdigest(),
            "AWS_ENDPOINT_URL": self.proxy.url,
            "SSL_CERT_FILE": str(self.proxy.roots),
            "AWS_CA_BUNDLE": str(self.proxy.roots),
        }

    def start(self, name: str = "amwal-webhooks") -> Function:
        return Function(COMMANDS[name], self.variables)

    def amwalctl(self, *arguments: str) -> str:
        command = [str(AMWALCTL), "--dir", str(self.folder), "--local", *arguments]
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
