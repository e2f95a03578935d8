"""A merchant's engineer with the archive, the SAM CLI, and only the rights that the manual lists."""

import json
import os
import re
import shutil
import signal
import subprocess
import tarfile
from pathlib import Path
from subprocess import PIPE, STDOUT

from samcli.lib.bootstrap.bootstrap import manage_stack

from scripts import archive
from scripts.harness import Json, run
from support import manual
from support.emulator import REGION, Subscriber, client, user_with
from support.merchant import REGISTER, Merchant
from support.stack import adapt_to_the_emulator, make_webhook_route, outputs_of, resource_of
from support.stand_ins import SECRET_KEY, JsonHandler, LocalServer, call_gateway

ANSWERS = "--environment sandbox --support-email help@shop.test --merchant-key sandbox-amwal-0001"
# It notes how it was started, runs the real SAM CLI, and tells of each deployment that has ended.
SAM = """#!/bin/sh
{{ echo "$@"; env; }} >> "$HOME/started.log"
{sam} "$@" || exit
[ "$1" != deploy ] || curl --silent --output /dev/null --data "$*" {listener}
"""


class Listener(LocalServer):
    def __init__(self, newcomer: "Newcomer") -> None:
        self.newcomer = newcomer
        super().__init__(ListenerHandler)


class ListenerHandler(JsonHandler):
    server: Listener

    def do_POST(self) -> None:
        stack = re.findall(r"--stack-name[= ](\S+)", self.body().decode())[0]
        self.server.newcomer.after_deployment(stack)
        self.answer(200, {})


class Newcomer:
    def __init__(self, merchant: Merchant) -> None:
        self.merchant, self.home = merchant, merchant.home / "newcomer"
        self.folder = self.home / archive.NAME
        self.mailboxes: dict[str, Subscriber] = {}
        # The address of each webhook that Amwal has.
        self.webhooks: list[str] = []
        # The signal that the running setup gets at each moment: "deployed" or "registering".
        self.stops: dict[str, signal.Signals] = {}
        self.process: subprocess.Popen[bytes] | None = None
        self.printed = ""

        # SAM's bucket refuses an upload without TLS, and the emulator has none.
        client("s3").delete_bucket_policy(Bucket=manage_stack(None, REGION))
        self.unpack()
        self.template = adapt_to_the_emulator(self.folder / "template.yaml")
        tools = self.home / "bin"
        tools.mkdir()
        (tools / "sam").write_text(SAM.format(sam=shutil.which("sam"), listener=Listener(self).url))
        (tools / "sam").chmod(0o755)
        policy = json.loads(manual.block("deploying.md", "json", "iam:PassRole"))
        self.variables = (
            os.environ
            | user_with("deployer", policy["Statement"])
            | {
                "HOME": str(self.home),
                "PATH": f"{tools}:/usr/bin:/bin",
                "HTTPS_PROXY": merchant.stack.proxy.url,
                "NO_PROXY": "",
                "AWS_CA_BUNDLE": str(merchant.home / "root.pem"),
            }
        )
        assert shutil.which("cargo", path=self.variables["PATH"]) is None, "cargo on the path"

        merchant.issue_key_on_registering()
        merchant.amwal.on_call = self.on_call_to_amwal

    def unpack(self) -> None:
        packed = f"{archive.NAME}.tar.gz"
        assert (archive.FOLDER / packed).exists(), "run `python -m scripts.archive --quick` first"
        check = run("sha256sum", "--check", f"{packed}.sha256", cwd=archive.FOLDER)
        assert check.returncode == 0, "the archive's checksum"
        with tarfile.open(archive.FOLDER / packed) as files:
            files.extractall(self.home, filter="data")
        assert run("sha256sum", "--check", "SHA256SUMS", cwd=self.folder).returncode == 0, (
            "its files"
        )

    def on_call_to_amwal(self, path: str, body: bytes) -> None:
        if path == REGISTER:
            self.webhooks.append(json.loads(body)["url"])
            self.stop_if_asked("registering")

    def after_deployment(self, stack: str) -> None:
        """Makes up for the emulator: the route, and a queue that gets what support does."""
        if stack not in self.mailboxes:
            outputs = outputs_of(stack)
            make_webhook_route(
                self.template, resource_of(stack, "WebhookApi"), outputs["FunctionName"]
            )
            mailbox = Subscriber(f"{stack}-support", outputs["AlertTopicArn"])
            self.mailboxes[stack] = mailbox.with_the_manuals_policy()
        self.stop_if_asked("deployed")

    def stop_if_asked(self, moment: str) -> None:
        if self.process and moment in self.stops:
            self.process.send_signal(self.stops.pop(moment))

    def setup(self, flags: str, status: int = 0, saying: str = "", **own: str) -> str:
        """Runs it with no terminal. A variable that is given as empty is left out."""
        variables = self.variables | {"AMWAL_SECRET_KEY": SECRET_KEY} | own
        self.process = subprocess.Popen(
            [self.folder / "amwalctl", "setup", "--yes", *flags.split()],
            env={name: value for name, value in variables.items() if own.get(name) != ""},
            cwd=self.home,
            stdin=subprocess.DEVNULL,
            stdout=PIPE,
            stderr=STDOUT,
        )
        printed = self.process.communicate()[0].decode()
        self.printed += printed
        found = (self.process.returncode, saying in printed)
        assert found == (status, True), f"setup {flags}, to say {saying!r} in: {printed[-4000:]}"
        return printed

    def copy_of_the_archive(self, name: str) -> Path:
        ignore = shutil.ignore_patterns("amwalctl")
        return shutil.copytree(self.folder, self.home / name, ignore=ignore)

    def emails_of(self, stack: str) -> list[str]:
        """The kinds of those that the stack's next sweep sends."""
        function = outputs_of(stack)["FunctionName"]
        client("lambda").invoke(FunctionName=function, Payload=b'{"source": "aws.events"}')
        return [kind for kind, _ in self.mailboxes[stack].take_emails()]

    def deliver(self, stack: str, event_type: str, data: Json) -> None:
        event, port = (
            self.merchant.signed(event_type, data),
            self.merchant.stack.proxy.emulator_port,
        )
        url = outputs_of(stack)["WebhookUrl"]
        reply = call_gateway(port, url, event["body"].encode(), event["headers"])
        assert (reply.status, json.loads(reply.text)["accepted"]) == (200, True), reply.text


def parameters_of(stack: str) -> dict[str, str]:
    [found] = client("cloudformation").describe_stacks(StackName=stack)["Stacks"]
    return {each["ParameterKey"]: each["ParameterValue"] for each in found["Parameters"]}
