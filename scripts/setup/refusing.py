"""What `setup` refuses before it changes anything, and what it never shows."""

import hashlib
import json
import shutil

from scripts.deployment.merchant import FINGERPRINT
from scripts.emulator import client
from scripts.harness import ROOT, expect
from scripts.setup.newcomer import Newcomer
from scripts.setup.succeeding import ANSWERS
from scripts.stack import outputs_of
from scripts.stand_ins import SECRET_KEY, JsonHandler, LocalServer

FAILED_STACK = """<Response><DescribeStacksResult><Stacks><member><StackName>amwal-new</StackName>
<StackStatus>ROLLBACK_COMPLETE</StackStatus></member></Stacks></DescribeStacksResult></Response>"""
ITS_EVENTS = """<Response><DescribeStackEventsResult><StackEvents><member>
<LogicalResourceId>FunctionRole</LogicalResourceId><ResourceStatus>CREATE_FAILED</ResourceStatus>
<ResourceStatusReason>Not authorized</ResourceStatusReason>
</member></StackEvents></DescribeStackEventsResult></Response>"""


class FailedStackHandler(JsonHandler):
    """The emulator would update such a stack."""

    def do_POST(self) -> None:
        reply = (ITS_EVENTS if b"DescribeStackEvents" in self.body() else FAILED_STACK).encode()
        self.send_response(200)
        self.send_header("content-length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)


def each_refusal_names_its_cause(newcomer: Newcomer) -> None:
    for_arm = newcomer.home / "for-arm"
    shutil.copytree(newcomer.folder, for_arm, ignore=shutil.ignore_patterns("amwalctl"))
    with (for_arm / "WebhookFunction/bootstrap").open("r+b") as binary:
        binary.seek(18)
        binary.write(bytes([183]))
    shutil.copy(newcomer.home / "amwal-sandbox.json", newcomer.home / "copy.json")

    new, live = f"{ANSWERS} --stack amwal-new", "--environment production --stack amwal-new"
    failed = {"AWS_ENDPOINT_URL_CLOUDFORMATION": LocalServer(FailedStackHandler).url}
    refusals: list[tuple[str, dict[str, str], str]] = [
        (new, {"PATH": "/nowhere"}, "the SAM CLI is not installed"),
        (new, {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}, "no usable credentials"),
        (new, {"AWS_REGION": "", "AWS_DEFAULT_REGION": ""}, "no AWS region is set"),
        (new, failed, "failed (FunctionRole: Not authorized)"),
        (new, {"AMWAL_SECRET_KEY": ""}, "Set AMWAL_SECRET_KEY"),
        (f"{new} --from {for_arm}", {}, "binary is for arm64"),
        (f"{new} --from {newcomer.home}", {}, "nothing to deploy here"),
        (f"{new} --parameter SuportDesk=true", {}, "no parameter SuportDesk"),
        (f"{new} --parameter AmwalApiKeyHashes=0", {}, "never given on a command line"),
        (f"{new} --key-file copy.json", {}, "is for the stack amwal-sandbox"),
        (f"{live} --key-file copy.json", {}, "is for SANDBOX, and not for PRODUCTION"),
        (live, {}, "--support-email is needed"),
        (f"{live} --support-email support@example.com", {}, "only an example"),
        (f"{live} --merchant-key prod-amwal-YOURS", {}, "the manual's example"),
        (f"{live} --merchant-key sandbox-amwal-0001", {}, "it is for SANDBOX"),
        (live, {"AMWAL_MERCHANT_KEY": SECRET_KEY}, "The secret key is another one"),
        ("--environment production --stack amwal-sandbox", {}, "is for SANDBOX"),
        (f"--environment sandbox --key-file {ROOT}/events/sample-public-key.pem", {}, "has a key"),
    ]
    stacks, webhooks = (
        client("cloudformation").list_stacks()["StackSummaries"],
        len(newcomer.webhooks),
    )
    for flags, variables, saying in refusals:
        expect("Nothing was changed" in newcomer.setup(flags, 1, saying, **variables), True, flags)
    expect(client("cloudformation").list_stacks()["StackSummaries"], stacks, "the stacks")
    expect(len(newcomer.webhooks), webhooks, "the webhooks")


def no_secret_was_printed_logged_or_passed_on(newcomer: Newcomer) -> None:
    outputs = outputs_of("amwal-sandbox")
    function = client("lambda").get_function_configuration(FunctionName=outputs["FunctionName"])
    public_key = function["Environment"]["Variables"]["AMWAL_PUBLIC_KEY"]
    log = client("logs").filter_log_events(logGroupName=outputs["FunctionLogGroup"])["events"]
    started = (newcomer.home / "started.log").read_text()
    expect("--stack-name=amwal-sandbox" in started and len(public_key) > 300, True, "the evidence")

    hashed = hashlib.sha256(FINGERPRINT.encode()).hexdigest()
    private_part = newcomer.merchant.private_key.splitlines()[5]
    for secret in (SECRET_KEY, FINGERPRINT, hashed, public_key[100:130], private_part):
        for name, text in [
            ("output", newcomer.printed),
            ("SAM", started),
            ("log", json.dumps(log)),
        ]:
            expect(secret in text, False, f"a secret in the {name}")
    expect("shop_" in started, False, "the shop's key among SAM's arguments")
