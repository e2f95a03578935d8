"""A server is believed only under a trusted root and under its own name, with or without a proxy."""

import json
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
    free_port,
    post,
    run,
    server,
)
from support.stand_ins import SECRET_KEY, CompanyProxy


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


def test_amwalctl_believes_only_a_trusted_server(shop):
    folder = shop.folder
    url, proxy = Proxy(folder, shop.port).url, CompanyProxy(folder, shop.port)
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
        assert verdict == (is_trusted, not is_trusted), f"{env}: {done.stderr}"
        assert (proxy.tunnels > tunnels_before) == ("HTTPS_PROXY" in env), f"the proxy, with {env}"

        env |= {"AMWAL_BASE_URL": address, "AMWAL_SECRET_KEY": SECRET_KEY}
        said = run(AMWALCTL, "resend", "o1", cwd=folder, **env).stderr
        assert ("invalid peer" in said) == (not is_trusted), env


def test_the_function_believes_only_a_trusted_server(shop):
    """It has a client of its own. It answers 401 only if it could store the bad signature."""
    folder, url = shop.folder, Proxy(shop.folder, shop.port).url
    variables = json.loads((folder / "env.json").read_text())["WebhookFunction"]
    for roots, status in (("root.pem", 401), ("leaf.pem", 503)):
        env = {"AWS_ENDPOINT_URL": url, "SSL_CERT_FILE": str(folder / roots)}
        with function(folder, variables | env) as invocations:
            response = post(invocations, (ROOT / "events/bad-signature.json").read_bytes())[1]
            assert response["statusCode"] == status, f"the function under {roots}"
