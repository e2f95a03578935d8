"""A first stack, a second one in a terminal, a run that is stopped everywhere, and an upgrade."""

import hashlib
import json
import os
import pty
import select
import subprocess
from signal import SIGINT, SIGKILL

from scripts import archive
from scripts.harness import ROOT, run
from support import releases
from support.emulator import client
from support.merchant import FINGERPRINT, WEBHOOK, order
from support.newcomer import ANSWERS, Newcomer, parameters_of
from support.stack import outputs_of
from support.stand_ins import SECRET_KEY, call_gateway

FEATURES = "--desk --shop-api --arabic"


def test_both_programs_say_their_version(newcomer):
    for program in ("amwalctl", "WebhookFunction/bootstrap"):
        said = run(newcomer.folder / program, "--version").stdout
        assert said.split()[-1] == archive.VERSION, program


def assert_that_no_secret_was_printed_logged_or_passed_on(newcomer, stack):
    outputs = outputs_of(stack)
    function = client("lambda").get_function_configuration(FunctionName=outputs["FunctionName"])
    public_key = function["Environment"]["Variables"]["AMWAL_PUBLIC_KEY"]
    log = client("logs").filter_log_events(logGroupName=outputs["FunctionLogGroup"])["events"]
    started = (newcomer.home / "started.log").read_text()
    assert f"--stack-name={stack}" in started and len(public_key) > 300, "the evidence"

    hashed = hashlib.sha256(FINGERPRINT.encode()).hexdigest()
    private_part = newcomer.merchant.private_key.splitlines()[5]
    for secret in (SECRET_KEY, FINGERPRINT, hashed, public_key[100:130], private_part):
        for name, text in [
            ("output", newcomer.printed),
            ("SAM", started),
            ("log", json.dumps(log)),
        ]:
            assert secret not in text, f"a secret in the {name}"
    assert "shop_" not in started, "the shop's key among SAM's arguments"


def expect_a_working_stack(newcomer: Newcomer, stack: str, printed: str) -> None:
    outputs, port = outputs_of(stack), newcomer.merchant.stack.proxy.emulator_port
    assert newcomer.webhooks.count(outputs["WebhookUrl"]) == 1, "the stack's webhooks at Amwal"
    assert newcomer.emails_of(stack) == ["test"], "the test email"
    newcomer.deliver(stack, "order.success", order("first"))

    [key] = [line for line in printed.splitlines() if line.startswith("shop_")]
    sale = f"{outputs['ShopApiUrl']}/sale?id=first"
    assert call_gateway(port, sale, None, {"authorization": f"Bearer {key}"}).status == 200, (
        "the API"
    )
    assert list(newcomer.home.glob("*.shop-key")) == [], "the shop's key, once it is shown"
    assert_that_no_secret_was_printed_logged_or_passed_on(newcomer, stack)


def test_it_leads_from_nothing_to_a_test_email_and_a_second_run_changes_nothing(newcomer):
    printed = newcomer.setup(f"{ANSWERS} {FEATURES}", saying="Pay once in Amwal's sandbox")
    expect_a_working_stack(newcomer, "amwal-sandbox", printed)
    desk, port = outputs_of("amwal-sandbox")["DeskUrl"], newcomer.merchant.stack.proxy.emulator_port
    _, warehouse = [line for line in printed.splitlines() if line.startswith(desk)]
    assert "Mark as shipped" in call_gateway(port, warehouse, None, {}).text, "the link"
    assert (newcomer.home / "amwal-sandbox.json").stat().st_mode & 0o777 == 0o600, "the key's mode"

    def everything() -> object:
        outputs = outputs_of("amwal-sandbox")
        function = client("lambda").get_function_configuration(FunctionName=outputs["FunctionName"])
        items = client("dynamodb").scan(TableName=outputs["TableName"])["Items"]
        settings = [function["CodeSha256"], function["Environment"], parameters_of("amwal-sandbox")]
        return outputs, settings, items, list(newcomer.webhooks)

    before = everything()
    printed = newcomer.setup(f"{ANSWERS} {FEATURES}", saying="Nothing is left", AMWAL_SECRET_KEY="")
    assert everything() == before, "the stack"
    assert ("\nshop_" in printed, "/desk/" in printed) == (False, False), "the key and the links"


def test_in_a_clone_it_builds_first(newcomer):
    """The real `sam build` runs. There is no cargo here, so this clone is built by copying."""
    clone = newcomer.copy_of_the_archive("clone")
    (clone / "Cargo.toml").touch()
    flags = f"{ANSWERS} --from {clone} --parameter LogRetentionDays=30"
    template = clone / "template.yaml"
    template.write_text(template.read_text().replace("rust-cargolambda", "makefile"))
    newcomer.setup(flags, 1, "Nothing in AWS or at Amwal was changed")

    recipe = "build-WebhookFunction:\n\tcp bootstrap $(ARTIFACTS_DIR)\n"
    (clone / "WebhookFunction/Makefile").write_text(recipe)
    newcomer.setup(flags, saying="Build Succeeded")
    assert parameters_of("amwal-sandbox")["LogRetentionDays"] == "30", "the parameter"
    started = (newcomer.home / "started.log").read_text()
    assert "SAM_CLI_BETA_RUST_CARGO_LAMBDA=1" in started, "the switch that an older SAM needs"


def test_production_takes_five_answers_in_a_terminal(newcomer):
    conversation = [
        ("Which email address", "<mailto:help@shop.test>;"),
        ("merchant key?", "prod-amwal-0001"),
        ("press Enter for none", "1 3"),
        ("secret key", SECRET_KEY),
        ("Go on?", "y"),
    ]
    keyboard, terminal = pty.openpty()
    command = ["setsid", "--ctty", "--wait", f"{newcomer.folder}/amwalctl", "setup"]
    command += ["--environment", "production"]
    process = subprocess.Popen(
        command, env=newcomer.variables, stdin=terminal, stdout=terminal, stderr=terminal
    )
    screen = ""
    while process.poll() is None or select.select([keyboard], [], [], 0)[0]:
        if select.select([keyboard], [], [], 0.3)[0]:
            screen += os.read(keyboard, 65536).decode(errors="replace")
        elif screen.endswith(("? ", ": ", "] ")):
            assert bool(conversation) and conversation[0][0] in screen, f"a question: {screen}"
            os.write(keyboard, f"{conversation.pop(0)[1]}\n".encode())
    newcomer.printed += screen
    (archive.FOLDER / "setup-in-a-terminal.txt").write_text(screen)
    assert (process.returncode, conversation) == (0, []), screen[-4000:]

    parameters = parameters_of("amwal-production")
    names = ["AmwalEnvironment", "SupportDesk", "SupportLanguage", "ShopApiKeyHashes"]
    assert [parameters[name] for name in names] == ["PRODUCTION", "true", "ar", ""], "the answers"
    assert parameters["SupportEmail"] == "help@shop.test"
    assert "The Free plan ends after six months" in screen
    [stack] = client("cloudformation").describe_stacks(StackName="amwal-production")["Stacks"]
    table = client("dynamodb").describe_table(TableName=outputs_of("amwal-production")["TableName"])
    assert stack["EnableTerminationProtection"] and table["Table"]["DeletionProtectionEnabled"]
    assert newcomer.emails_of("amwal-production") == ["test"], "production's test email"
    newcomer.deliver("amwal-production", "order.success", order("live", type="PRODUCTION"))
    assert_that_no_secret_was_printed_logged_or_passed_on(newcomer, "amwal-production")


def test_stopped_after_each_step_it_ends_the_same(newcomer):
    flags, webhooks = f"{ANSWERS} {FEATURES} --stack amwal-stopped", len(newcomer.webhooks)
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(flags, -SIGKILL)
    newcomer.setup(flags, 1, "Amwal answered 401", AMWAL_SECRET_KEY="wrong")

    # Amwal makes the webhook, and its reply reaches nobody.
    newcomer.stops = {"registering": SIGKILL}
    newcomer.setup(flags, -SIGKILL)
    newcomer.setup(flags, 1, "a webhook may exist whose key is lost")
    assert len(newcomer.webhooks) == webhooks + 1, "the webhooks, before a person has said so"
    newcomer.webhooks.pop()

    newcomer.stops = {"registering": SIGINT}
    flags += " --register-again"
    newcomer.setup(flags, 130, "Amwal's reply is saved")
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(flags, -SIGKILL, AMWAL_SECRET_KEY="")
    printed = newcomer.setup(flags, AMWAL_SECRET_KEY="")

    expect_a_working_stack(newcomer, "amwal-stopped", printed)
    parameters = parameters_of("amwal-stopped")
    names = ["AmwalEnvironment", "SupportEmail", "SupportDesk", "SupportLanguage"]
    assert [parameters[name] for name in names] == ["SANDBOX", "help@shop.test", "true", "ar"]


def test_a_key_from_amwals_portal_is_checked_with_amwal(newcomer):
    """The file has only the key, so nothing in it says whose it is."""
    stack, replies, webhooks = (
        "amwal-portal",
        newcomer.merchant.amwal.replies,
        list(newcomer.webhooks),
    )
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(f"{ANSWERS} --stack {stack}", -SIGKILL)
    (newcomer.home / "portal.pem").write_text(newcomer.merchant.private_key)
    flags = f"{ANSWERS} --stack {stack} --key-file portal.pem"

    def amwal_has_it_for(url: str, environment: str) -> None:
        key = {"key_fingerprint": FINGERPRINT, "type": environment}
        replies[WEBHOOK] = (200, {"api_key": key, "webhook_endpoint": {"url": url}})

    own_url = outputs_of(stack)["WebhookUrl"]
    amwal_has_it_for("https://another.shop.test/webhooks/amwal", "SANDBOX")
    newcomer.setup(flags, 1, "the key's webhook does not point at")
    amwal_has_it_for(own_url, "PRODUCTION")
    newcomer.setup(flags, 1, "the key is for PRODUCTION")
    amwal_has_it_for(own_url, "SANDBOX")
    newcomer.setup(flags, saying="Move portal.pem")
    del replies[WEBHOOK]

    newcomer.deliver(stack, "order.success", order("portal"))
    assert_that_no_secret_was_printed_logged_or_passed_on(newcomer, stack)
    assert newcomer.webhooks == webhooks, "the webhooks"


def test_it_upgrades_the_last_release_and_replays_the_orders_of_an_older_one(newcomer):
    merchant, stack = newcomer.merchant, "amwal-sandbox"
    releases.check_out(merchant, releases.LAST_RELEASE)
    merchant.go_live("LogRetentionDays=7")
    newcomer.mailboxes[stack] = merchant.support
    newcomer.deliver(stack, "order.success", order("before"))
    parameters, outputs = parameters_of(stack), outputs_of(stack)
    for line in (ROOT / "tests/fixtures/third-release.jsonl").read_text().splitlines():
        client("dynamodb").put_item(TableName=outputs["TableName"], **json.loads(line))

    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup("--environment sandbox", -SIGKILL, AMWAL_SECRET_KEY="")
    printed = newcomer.setup("--environment sandbox", AMWAL_SECRET_KEY="")
    for news in ("ship --ready-before", "upgrading.md", "`unverified`", "SummaryReminders=daily"):
        assert news in printed
    assert all("sale" in item for item in merchant.stack.items("STATE"))
    assert parameters_of(stack) == parameters_of(stack) | parameters
    assert (outputs_of(stack), newcomer.webhooks) == (outputs, [])
    newcomer.deliver(stack, "order.success", order("after"))
    assert {"before", "after"} <= set(merchant.listed("to-ship"))
