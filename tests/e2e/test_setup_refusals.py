"""What `setup` refuses before it changes anything."""

import shutil

from scripts.harness import ROOT
from support.emulator import client
from support.newcomer import ANSWERS
from support.stand_ins import SECRET_KEY, JsonHandler, LocalServer

UNKNOWN_KEY = b"<ErrorResponse><Error><Code>InvalidClientTokenId</Code></Error></ErrorResponse>"


class RegionThatIsNotEnabled(JsonHandler):
    def do_POST(self) -> None:
        self.body()
        self.send_response(403)
        self.send_header("content-length", str(len(UNKNOWN_KEY)))
        self.end_headers()
        self.wfile.write(UNKNOWN_KEY)


def test_each_refusal_names_its_cause(newcomer):
    newcomer.setup(ANSWERS)
    for_arm = newcomer.copy_of_the_archive("for-arm")
    with (for_arm / "WebhookFunction/bootstrap").open("r+b") as binary:
        binary.seek(18)
        binary.write(bytes([183]))
    shutil.copy(newcomer.home / "amwal-sandbox.json", newcomer.home / "copy.json")

    new, live = f"{ANSWERS} --stack amwal-new", "--environment production --stack amwal-new"
    opt_in = {"AWS_ENDPOINT_URL_STS": LocalServer(RegionThatIsNotEnabled).url}
    refusals: list[tuple[str, dict[str, str], str]] = [
        (new, {"PATH": "/nowhere"}, "the SAM CLI is not installed"),
        (new, {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}, "no usable credentials"),
        (new, {"AWS_REGION": "", "AWS_DEFAULT_REGION": ""}, "no AWS region is set"),
        (new, opt_in, "an opt-in one, such as Bahrain or the UAE"),
        (new, {"AWS_ENDPOINT_URL": "http://127.0.0.1:1"}, "every call goes to http://127.0.0.1:1"),
        (f"{ANSWERS} --stack bad_name;", {}, "a stack's name begins with a letter"),
        (f"{new} --parameter SummaryHour=25", {}, "must be an hour from 0 to 23"),
        (f"{live} --support-email a@shop.test;b@shop.test", {}, "must be one email address"),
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
