"""The steps of docs/deploying.md against moto, in the right sequence and in wrong ones.

moto makes no function and no gateway from a template. So `sam deploy` is followed as far as the
stack's parameters, and `doctor` is tried on a stack that is put together by hand.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
import tomllib
from pathlib import Path

from bench.proxy import Proxy
from scripts.account import (
    TABLE,
    Account,
    Signer,
    client,
    configure,
    create_stack,
    doctor,
    function,
    invoke,
    moto,
)
from scripts.harness import AMWALCTL, EVENTS, ROOT, Json, expect
from scripts.stand_ins import SECRET_KEY, StandIns


def run(*command: str | Path, cwd: Path = ROOT, **variables: str) -> tuple[bool, str]:
    env = {**os.environ, **variables}
    result = subprocess.run(
        command, cwd=cwd, env=env, input="", capture_output=True, text=True, check=False
    )
    return result.returncode == 0, result.stdout + result.stderr


def check_sam(clone: Path, signer: Signer) -> None:
    clone.mkdir()
    for name in ("template.yaml", "samconfig.toml"):
        shutil.copy(ROOT / name, clone)
    (clone / "amwal-registration.json").write_text("secret")
    config = (clone / "samconfig.toml").read_text()
    for environment in set(tomllib.loads(config)) - {"version"}:
        for command in (["deploy"], ["deploy", "--guided"], ["package", "--resolve-s3"]):
            passed, said = run("sam", *command, "--config-env", environment, cwd=clone)
            expect((passed, "Template file not found" in said), (False, True), said)
    expect(client("s3").list_buckets()["Buckets"], [], "what an unbuilt deployment uploaded")

    # --guided saves values that undo later ones, and Architecture can differ from the build's.
    manual = (ROOT / "docs/deploying.md").read_text() + (ROOT / "README.md").read_text()
    commands = "".join(re.findall(r"```sh\n(.*?)```", manual, re.DOTALL))
    expect(re.findall("--guided|Architecture=", commands), [], "the manual's commands")

    # moto cannot make SAM's own bucket.
    client("s3").create_bucket(Bucket="code")
    (clone / "samconfig.toml").write_text(config.replace("resolve_s3 = true", 's3_bucket = "code"'))
    shutil.copytree(ROOT / ".aws-sam/build", clone / ".aws-sam/build")
    key = f"AmwalPublicKeys={signer.public_key}"
    for overrides in ("SupportEmail=support@example.com AmwalEnvironment=SANDBOX", key):
        passed, said = run("sam", "deploy", "--parameter-overrides", overrides, cwd=clone)
        expect((passed, signer.public_key in said), (True, False), said[-2000:])
    run("sam", "deploy", "--parameter-overrides", "SummaryHour=9", cwd=clone)
    [stack] = client("cloudformation").describe_stacks(StackName="amwal-sandbox")["Stacks"]
    kept = {it["ParameterKey"]: it["ParameterValue"] for it in stack["Parameters"]}
    expected = {"AmwalEnvironment": "SANDBOX", "SummaryHour": "9"}
    expect({name: kept[name] for name in expected}, expected, "the parameters")
    expect(kept["AmwalPublicKeys"] in ("", "none"), False, "the key, after another deployment")


def finds(check: str, status: str, saying: str, *arguments: str, **variables: str) -> None:
    found = doctor(*arguments, **variables)[check]
    expect((found["status"], saying in found["detail"]), (status, True), json.dumps(found))
    expect(bool(found["remedy"]), status == "problem", f"a remedy in {found}")


def check_wrong_steps(account: Account, stand_ins: StandIns, signer: Signer) -> None:
    finds("keys", "problem", "every delivery gets 503")
    finds("operations' subscription", "problem", "nobody is subscribed")
    variables = account.variables | {"AMWAL_PUBLIC_KEY": signer.public_key}
    configure(variables)
    finds("endpoint", "problem", "does not start")
    with function(variables | {"AMWAL_API_KEY_SHA256": ""}) as stand_ins.function_url:
        finds("endpoint", "problem", "has no keys")

    variables["AMWAL_ENVIRONMENT"] = "PRODUCTION"
    configure(variables)
    with function(variables) as url:
        stand_ins.function_url = url
        finds("endpoint", "ok", "401")
        expect(account.items(""), [], "what the probe stored")
        finds("last delivery", "ok", "none has been accepted")
        payment = {"event_type": "order.success", "data": {"id": "o1", "type": "SANDBOX"}}
        invoke(url, signer.event(payment))
        finds("environment", "problem", "none accepted")
        invoke(url, signer.event(payment | {"data": {"id": "o2"}}))
        finds("last delivery", "ok", "0 minutes ago")

        finds("test alert", "ok", "in the outbox", "--send-test-alert")
        invoke(url, {"source": "aws.events"})
        expect([kind for kind, _ in account.alerts()], ["test"], "the test alert")
        check_at_amwal(stand_ins)


def check_at_amwal(stand_ins: StandIns) -> None:
    events = [f"order.{it}" for it in ("created", "success", "failed", "updated", "disputed")]
    events += ["installment.tracker.approved", "installment.tracker.rejected"]
    endpoint = {"url": f"{stand_ins.url}/webhooks/amwal", "is_active": True}
    fingerprint = json.loads(EVENTS[0].read_text())["headers"]["x-api-key"]
    good: Json = {"webhook_endpoint": endpoint, "webhook_events": events}
    good["api_key"] = {"key_fingerprint": fingerprint, "is_active": True}
    cases: list[tuple[int, Json, str, str]] = [
        (200, good, "ok", "all seven"),
        (200, good | {"webhook_events": events[:-1]}, "problem", "lacks installment.tracker.rej"),
        (
            200,
            good | {"webhook_endpoint": endpoint | {"is_active": False}},
            "problem",
            "not active",
        ),
        (200, good | {"webhook_endpoint": endpoint | {"url": "old"}}, "problem", "points at old"),
        (200, good | {"api_key": {"key_fingerprint": "1" * 64}}, "problem", "fingerprint"),
        (404, {"code": "WEBHOOK_NOT_FOUND"}, "problem", "no webhook"),
        (404, {}, "skipped", "could not check"),
        (500, {}, "skipped", "could not check"),
        (200, {}, "skipped", "could not check"),
    ]
    keys = {"AMWAL_SECRET_KEY": SECRET_KEY, "AMWAL_MERCHANT_KEY": "sandbox-amwal-test"}
    for status, reply, verdict, saying in cases:
        stand_ins.amwal["/api/webhooks/public-key/"] = (status, reply)
        finds("webhook at Amwal", verdict, saying, **keys)
    finds("webhook at Amwal", "skipped", "needs AMWAL_SECRET_KEY")


def check_tls(folder: Path, port: int, stand_ins: StandIns, account: Account) -> None:
    """A server is believed only under a trusted root, and under its own name."""
    tls = Proxy(folder, port)
    root, leaf = str(folder / "root.pem"), str(folder / "leaf.pem")
    (folder / "config").write_text(f"[default]\nca_bundle = {root}\n")
    cases: list[tuple[str, dict[str, str], bool]] = [
        (tls.url, {}, False),
        (tls.url, {"SSL_CERT_FILE": root}, True),
        (tls.url, {"AWS_CA_BUNDLE": root}, True),
        (tls.url, {"AWS_CONFIG_FILE": str(folder / "config")}, True),
        (tls.url, {"AWS_CA_BUNDLE": root, "HTTPS_PROXY": stand_ins.url, "NO_PROXY": ""}, True),
        (tls.url, {"AWS_CA_BUNDLE": leaf, "HTTPS_PROXY": stand_ins.url, "NO_PROXY": ""}, False),
        (tls.url.replace("localhost", "127.0.0.1"), {"AWS_CA_BUNDLE": root}, False),
    ]
    for url, variables, is_trusted in cases:
        before, env = stand_ins.tunnels, variables | {"AWS_ENDPOINT_URL": url}
        passed, said = run(AMWALCTL, "--table", TABLE, "list", "unsent", cwd=folder, **env)
        expect((passed, "invalid peer" in said), (is_trusted, not is_trusted), f"{env}: {said}")
        expect(stand_ins.tunnels > before, "HTTPS_PROXY" in env, f"the proxy, with {env}")
        env |= {"AMWAL_BASE_URL": url, "AMWAL_SECRET_KEY": SECRET_KEY}
        said = run(AMWALCTL, "resend", "o1", cwd=folder, **env)[1]
        expect("invalid peer" in said, not is_trusted, f"a call to Amwal with {env}: {said}")

    # The function has a client of its own.
    for roots, status in ((root, 401), (leaf, 503)):
        env = {"AWS_ENDPOINT_URL": tls.url, "SSL_CERT_FILE": roots}
        with function(account.variables | env) as url:
            response = invoke(url, json.loads((ROOT / "events/bad-signature.json").read_text()))
            expect(response["statusCode"], status, f"the function under {roots}")


def main() -> None:
    stand_ins = StandIns()
    os.environ["AMWAL_BASE_URL"] = stand_ins.url
    with moto() as port, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        signer = Signer(folder)
        check_sam(folder / "clone", signer)
        account = Account()
        create_stack(account, f"{stand_ins.url}/webhooks/amwal")
        check_wrong_steps(account, stand_ins, signer)
        check_tls(folder, port, stand_ins, account)
    print("Every wrong step of a first deployment stops, or is found by doctor.")


if __name__ == "__main__":
    main()
