"""What can go wrong around a deployment, and how `setup` says so."""

import subprocess
from datetime import UTC, datetime
from signal import SIGKILL
from urllib.parse import parse_qs

from scripts.harness import run
from support import releases
from support.emulator import client
from support.merchant import order
from support.newcomer import ANSWERS, parameters_of
from support.stack import outputs_of, resource_of
from support.stand_ins import JsonHandler, LocalServer

LIVE = "--environment production --support-email help@shop.test --merchant-key prod-amwal-0001"


def with_a_function_that_cannot_start(newcomer):
    folder = newcomer.copy_of_the_archive("broken")
    binary = folder / "WebhookFunction/bootstrap"
    binary.write_bytes(binary.read_bytes()[:4096])
    return folder


def query_stand_in(answer):
    """A stand-in for one of AWS's query APIs. `answer` gives the inside of a call's result."""

    class Handler(JsonHandler):
        def do_POST(self):
            call = {name: values[0] for name, values in parse_qs(self.body().decode()).items()}
            action = call["Action"]
            reply = f"<{action}Response><{action}Result>{answer(call)}</{action}Result></{action}Response>"
            self.send_response(200)
            self.send_header("content-length", str(len(reply)))
            self.end_headers()
            self.wfile.write(reply.encode())

    return LocalServer(Handler).url


def member(**fields):
    inside = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f"<member>{inside}</member>"


def test_amwal_is_not_told_of_a_function_that_cannot_start(newcomer):
    broken = with_a_function_that_cannot_start(newcomer)
    printed = newcomer.setup(f"{LIVE} --from {broken}", 1, "the function does not run")
    assert ("Amwal was not called" in printed, newcomer.webhooks) == (True, [])
    assert parameters_of("amwal-production")["ProtectTable"] == "false", "in a first deployment"
    newcomer.setup(LIVE, saying="It answers as it should")
    newcomer.deliver("amwal-production", "order.success", order("live", type="PRODUCTION"))


def test_an_upgrade_that_cannot_start_stops_at_once_and_its_way_back_works(newcomer):
    newcomer.setup(ANSWERS)
    broken = with_a_function_that_cannot_start(newcomer)
    flags = f"--environment sandbox --from {broken} --parameter OperationsEmail=it@shop.test"
    printed = newcomer.setup(flags, 1, "WEBHOOKS ARE BEING LOST")
    assert "[3/4]" not in printed, "the replay"

    way_back, *recoveries = [
        line.strip() for line in printed.splitlines() if line.startswith(("  sam ", "  amwalctl "))
    ]
    assert "--region us-east-1" in way_back and len(recoveries) == 2
    subprocess.run(way_back, shell=True, cwd=newcomer.folder, env=newcomer.variables, check=True)
    assert parameters_of("amwal-sandbox")["OperationsEmail"] == ""
    newcomer.deliver("amwal-sandbox", "order.success", order("after"))
    for command in recoveries:
        done = run(newcomer.folder / "amwalctl", *command.split()[1:], **newcomer.variables)
        assert "Set AMWAL_SECRET_KEY" in done.stderr, command


def test_one_command_upgrades_the_last_release_and_says_what_is_new(newcomer):
    merchant, stack = newcomer.merchant, "amwal-sandbox"
    releases.check_out(merchant, releases.LAST_RELEASE)
    tags = {"team": "Online payments", "rule": "a=b c", "قسم": "المالية"}
    merchant.go_live("AmwalEnvironment=PRODUCTION AmwalMerchantKey=prod-amwal-0001")
    client("cloudformation").update_stack(
        StackName=stack,
        UsePreviousTemplate=True,
        Parameters=[
            {"ParameterKey": name, "UsePreviousValue": True} for name in parameters_of(stack)
        ],
        Capabilities=["CAPABILITY_IAM", "CAPABILITY_AUTO_EXPAND"],
        Tags=[{"Key": key, "Value": value} for key, value in tags.items()],
    )
    newcomer.mailboxes[stack] = merchant.support
    newcomer.deliver(stack, "order.success", order("doubt", type="PRODUCTION", refund_tracker="?"))

    printed = newcomer.setup(f"--environment production --stack {stack}", AMWAL_SECRET_KEY="")
    for news in (
        "`unreadable`",
        "`unverified`",
        "only on Sundays",
        "no-deliveries",
        "-> waiting",
    ):
        assert news in printed
    [found] = client("cloudformation").describe_stacks(StackName=stack)["Stacks"]
    assert {tag["Key"]: tag["Value"] for tag in found["Tags"]} == tags
    assert "protection is on, and the table's deletion protection is on" in printed
    again = newcomer.setup(f"--environment production --stack {stack}", AMWAL_SECRET_KEY="")
    assert "Tell support" not in again


def test_only_the_stacks_own_address_decides(newcomer):
    """The emulator takes every address as confirmed, so a stand-in lists the subscriptions."""
    states = {"hlep@shop.test": "PendingConfirmation", "help@shop.test": "PendingConfirmation"}

    def subscriptions(_):
        members = [
            member(Protocol="email", Endpoint=address, SubscriptionArn=state)
            for address, state in states.items()
        ]
        return f"<Subscriptions>{''.join(members)}</Subscriptions>"

    sns = {"AWS_ENDPOINT_URL_SNS": query_stand_in(subscriptions)}
    printed = newcomer.setup(f"{ANSWERS} --stack pay", saying="Follow the link in each", **sns)
    assert "amwalctl --stack pay --region us-east-1 doctor --send-test-alert" in printed
    assert "allows only role/amwal-*" in printed
    states["help@shop.test"] = "arn:aws:sns:us-east-1:0:topic:1"
    saying = "confirmed by help@shop.test; hlep@shop.test has not confirmed"
    newcomer.setup(f"{ANSWERS} --stack pay", saying=saying, **sns)

    client("sns").unsubscribe(SubscriptionArn=resource_of("pay", "SupportSubscription"))
    newcomer.setup(f"{ANSWERS} --stack pay", 1, "help@shop.test is not subscribed")


def failed_deployment(stack, began):
    """Two pages of events, the newest first, with an older failure behind them."""
    rows = [(f"Alarm{number}", "DELETE_COMPLETE", "") for number in range(100)]
    rows += [
        ("WebhookApi", "CREATE_FAILED", "Resource creation cancelled"),
        ("FunctionRole", "CREATE_FAILED", "Not authorized"),
        (stack, began, "User Initiated"),
        ("OrdersTable", "UPDATE_FAILED", "An older failure"),
    ]
    now = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return [
        member(
            LogicalResourceId=name, ResourceStatus=status, ResourceStatusReason=why, Timestamp=now
        )
        for name, status, why in rows
    ]


def cloudformation_with(stack, status, began, outputs):
    def answer(call):
        if call["Action"] == "DescribeStacks":
            pairs = [member(OutputKey=key, OutputValue=value) for key, value in outputs.items()]
            found = member(StackName=stack, StackStatus=status, Outputs="".join(pairs))
            return f"<Stacks>{found}</Stacks>"
        events = failed_deployment(stack, began)
        if "NextToken" in call:
            return f"<StackEvents>{''.join(events[100:])}</StackEvents>"
        return f"<StackEvents>{''.join(events[:100])}</StackEvents><NextToken>2</NextToken>"

    return {"AWS_ENDPOINT_URL_CLOUDFORMATION": query_stand_in(answer)}


def test_a_failed_deployment_names_its_first_cause(newcomer):
    """The emulator fails no deployment, so a stand-in has the events, and SAM only exits with 1."""
    keys = newcomer.variables
    (newcomer.home / ".aws").mkdir()
    (newcomer.home / ".aws/credentials").write_text(
        f"[shop]\naws_access_key_id={keys['AWS_ACCESS_KEY_ID']}\n"
        f"aws_secret_access_key={keys['AWS_SECRET_ACCESS_KEY']}\n"
    )
    failed = cloudformation_with("amwal-sandbox", "ROLLBACK_COMPLETE", "CREATE_IN_PROGRESS", {})
    printed = newcomer.setup(
        f"{ANSWERS} --profile shop",
        1,
        "failed (FunctionRole: Not authorized)",
        AWS_SHARED_CREDENTIALS_FILE=str(newcomer.home / ".aws/credentials"),
        **failed,
    )
    assert "sam delete --stack-name amwal-sandbox --region us-east-1 --profile shop`" in printed

    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(ANSWERS, -SIGKILL)
    outputs = outputs_of("amwal-sandbox")
    (newcomer.home / "bin/sam").write_text('#!/bin/sh\n[ "$1" = --version ]\n')
    undone = cloudformation_with(
        "amwal-sandbox", "UPDATE_ROLLBACK_COMPLETE", "UPDATE_IN_PROGRESS", outputs
    )
    newcomer.setup(ANSWERS, 1, "the deployment failed at FunctionRole: Not authorized", **undone)
