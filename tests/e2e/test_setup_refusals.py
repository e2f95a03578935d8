"""What `setup` refuses before it changes anything."""

import shutil

from scripts.harness import ROOT
from support.emulator import client
from support.newcomer import ANSWERS
from support.stand_ins import SECRET_KEY, JsonHandler, LocalServer

FAILED_STACK = """<DescribeStacksResponse><DescribeStacksResult>
<Stacks><member><StackName>amwal-new</StackName>
<StackStatus>ROLLBACK_COMPLETE</StackStatus></member></Stacks>
</DescribeStacksResult></DescribeStacksResponse>"""
ITS_EVENTS = """<DescribeStackEventsResponse><DescribeStackEventsResult><StackEvents><member>
<LogicalResourceId>FunctionRole</LogicalResourceId><ResourceStatus>CREATE_FAILED</ResourceStatus>
<ResourceStatusReason>Not authorized</ResourceStatusReason>
</member></StackEvents></DescribeStackEventsResult></DescribeStackEventsResponse>"""


class FailedStackHandler(JsonHandler):
    """The emulator would update such a stack."""

    def do_POST(self) -> None:
        reply = (ITS_EVENTS if b"DescribeStackEvents" in self.body() else FAILED_STACK).encode()
        self.send_response(200)
        self.send_header("content-length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)


def test_each_refusal_names_its_cause(newcomer):
    newcomer.setup(ANSWERS)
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
        assert "Nothing was changed" in newcomer.setup(flags, 1, saying, **variables), flags
    assert client("cloudformation").list_stacks()["StackSummaries"] == stacks, "the stacks"
    assert len(newcomer.webhooks) == webhooks, "the webhooks"
