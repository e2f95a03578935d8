"""A server is believed only under a trusted root and under its own name, with or without a proxy."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from bench.proxy import Proxy
from scripts.harness import (
    AMWALCTL,
    BOOTSTRAP,
    ROOT,
    Json,
    expect,
    free_port,
    local_stack,
    post,
    run,
    server,
)
from scripts.stand_ins import SECRET_KEY, CompanyProxy


@contextmanager
def function(folder: Path, variables: Json) -> Iterator[str]:
    """Runs the built binary under Lambda's own emulator. Yields the URL that invokes it."""
    port, emulator = free_port(), folder / "rie"
    emulator.write_bytes((files("samcli") / "local/rapid/aws-lambda-rie-x86_64").read_bytes())
    emulator.chmod(0o700)
    command: list[str | Path] = [emulator, BOOTSTRAP]
    command += ["--runtime-interface-emulator-address", f"127.0.0.1:{port}"]
    command += ["--runtime-api-address", f"127.0.0.1:{free_port()}"]
    # An empty variable counts as unset, the SDK's own included.
    env = {**variables, "AWS_LAMBDA_FUNCTION_TIMEOUT": "30", "AWS_ENDPOINT_URL_SNS": ""}
    with server(command, port, env=env):
        yield f"http://127.0.0.1:{port}/2015-03-31/functions/function/invocations"


def check_amwalctl(folder: Path, url: str, proxy: CompanyProxy) -> None:
    root, leaf = str(folder / "root.pem"), str(folder / "leaf.pem")
    (folder / "config").write_text(f"[default]\nca_bundle = {root}\n")
    through_proxy = {"HTTPS_PROXY": proxy.url, "NO_PROXY": ""}
    cases: list[tuple[str, dict[str, str], bool]] = [
        (url, {}, False),
        (url, {"SSL_CERT_FILE": root}, True),
        (url, {"AWS_CA_BUNDLE": root}, True),
        (url, {"AWS_CONFIG_FILE": str(folder / "config")}, True),
        (url, {"AWS_CA_BUNDLE": root} | through_proxy, True),
        (url, {"AWS_CA_BUNDLE": leaf} | through_proxy, False),
        (url.replace("localhost", "127.0.0.1"), {"AWS_CA_BUNDLE": root}, False),
    ]
    for address, variables, is_trusted in cases:
        tunnels_before, env = proxy.tunnels, variables | {"AWS_ENDPOINT_URL": address}
        done = run(AMWALCTL, "--table", "amwal-local", "list", "unsent", cwd=folder, **env)
        verdict = (done.returncode == 0, "invalid peer" in done.stderr)
        expect(verdict, (is_trusted, not is_trusted), f"{env}: {done.stderr}")
        expect(proxy.tunnels > tunnels_before, "HTTPS_PROXY" in env, f"the proxy, with {env}")

        env |= {"AMWAL_BASE_URL": address, "AMWAL_SECRET_KEY": SECRET_KEY}
        said = run(AMWALCTL, "resend", "o1", cwd=folder, **env).stderr
        expect("invalid peer" in said, not is_trusted, f"a call to Amwal with {env}: {said}")


def check_function(folder: Path, url: str) -> None:
    """It has a client of its own. It answers 401 only if it could store the bad signature."""
    variables = json.loads((folder / "env.json").read_text())["WebhookFunction"]
    for roots, status in (("root.pem", 401), ("leaf.pem", 503)):
        env = {"AWS_ENDPOINT_URL": url, "SSL_CERT_FILE": str(folder / roots)}
        with function(folder, variables | env) as invocations:
            response = post(invocations, (ROOT / "events/bad-signature.json").read_bytes())[1]
            expect(response["statusCode"], status, f"the function under {roots}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, local_stack(Path(name)) as (port, _):
        folder = Path(name)
        tls = Proxy(folder, port)
        check_amwalctl(folder, tls.url, CompanyProxy(folder, port))
        check_function(folder, tls.url)
    print("Only a trusted server is believed.")


if __name__ == "__main__":
    main()
