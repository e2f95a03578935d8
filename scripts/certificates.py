"""A root and a server certificate, for servers on this machine."""

import ssl
import subprocess
from pathlib import Path

# A deployed stack's outputs name API Gateway's own host.
NAMES = "DNS:localhost,DNS:*.execute-api.us-east-1.amazonaws.com"


def make_certificates(folder: Path) -> Path:
    """Makes `root.pem` and `leaf.pem`. Returns the system's roots with that root added."""
    new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2"]
    root = ["-keyout", "root.key", "-out", "root.pem", "-subj", "/CN=Test root"]
    root += ["-addext", "keyUsage=keyCertSign"]
    leaf = ["-keyout", "leaf.key", "-out", "leaf.pem", "-subj", "/CN=localhost"]
    leaf += ["-CA", "root.pem", "-CAkey", "root.key", "-addext", "basicConstraints=CA:FALSE"]
    leaf += ["-addext", f"subjectAltName={NAMES}"]
    for arguments in (root, leaf):
        subprocess.run([*new, *arguments], cwd=folder, check=True, capture_output=True)
    bundles = map(Path, ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"])
    system = next(bundle for bundle in bundles if bundle.exists())
    (folder / "roots.pem").write_text(system.read_text() + (folder / "root.pem").read_text())
    return folder / "roots.pem"


def server_context(folder: Path) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "leaf.pem", folder / "leaf.key")
    return context
