"""A first stack, a second one in a terminal, a run that is stopped everywhere, and an upgrade."""

import os
import pty
import select
import shutil
import subprocess
from signal import SIGINT, SIGKILL

from scripts import archive
from scripts.deployment.going_live import WEBHOOK
from scripts.deployment.merchant import FINGERPRINT, order
from scripts.emulator import client
from scripts.harness import expect, run
from scripts.setup.newcomer import Newcomer, parameters_of
from scripts.stack import outputs_of
from scripts.stand_ins import SECRET_KEY, call_gateway
from scripts.upgrade import releases

ANSWERS = "--environment sandbox --support-email help@shop.test --merchant-key sandbox-amwal-0001"
FEATURES = "--desk --shop-api --arabic"


def both_programs_say_their_version(newcomer: Newcomer) -> None:
    for program in ("amwalctl", "WebhookFunction/bootstrap"):
        said = run(newcomer.folder / program, "--version").stdout
        expect(said.split()[-1], archive.VERSION, program)


def expect_a_working_stack(newcomer: Newcomer, stack: str, printed: str) -> None:
    outputs, port = outputs_of(stack), newcomer.merchant.stack.proxy.emulator_port
    expect(newcomer.webhooks.count(outputs["WebhookUrl"]), 1, "the stack's webhooks at Amwal")
    expect(newcomer.emails_of(stack), ["test"], "the test email")
    newcomer.deliver(stack, "order.success", order("first"))

    [key] = [line for line in printed.splitlines() if line.startswith("shop_")]
    sale = f"{outputs['ShopApiUrl']}/sale?id=first"
    expect(
        call_gateway(port, sale, None, {"authorization": f"Bearer {key}"}).status, 200, "the API"
    )
    expect(list(newcomer.home.glob("*.shop-key")), [], "the shop's key, once it is shown")


def from_nothing_to_a_test_email(newcomer: Newcomer) -> None:
    printed = newcomer.setup(f"{ANSWERS} {FEATURES}", saying="Pay once in Amwal's sandbox")
    expect_a_working_stack(newcomer, "amwal-sandbox", printed)
    desk, port = outputs_of("amwal-sandbox")["DeskUrl"], newcomer.merchant.stack.proxy.emulator_port
    _, warehouse = [line for line in printed.splitlines() if line.startswith(desk)]
    expect("Mark as shipped" in call_gateway(port, warehouse, None, {}).text, True, "the link")
    expect((newcomer.home / "amwal-sandbox.json").stat().st_mode & 0o777, 0o600, "the key's mode")


def a_second_run_changes_nothing(newcomer: Newcomer) -> None:
    def everything() -> object:
        outputs = outputs_of("amwal-sandbox")
        function = client("lambda").get_function_configuration(FunctionName=outputs["FunctionName"])
        items = client("dynamodb").scan(TableName=outputs["TableName"])["Items"]
        settings = [function["CodeSha256"], function["Environment"], parameters_of("amwal-sandbox")]
        return outputs, settings, items, list(newcomer.webhooks)

    before = everything()
    printed = newcomer.setup(f"{ANSWERS} {FEATURES}", saying="Nothing is left", AMWAL_SECRET_KEY="")
    expect(everything(), before, "the stack")
    expect(("\nshop_" in printed, "/desk/" in printed), (False, False), "the key and the links")


def in_a_clone_it_builds_first(newcomer: Newcomer) -> None:
    """The real `sam build` runs. There is no cargo here, so this clone is built by copying."""
    clone = newcomer.home / "clone"
    shutil.copytree(newcomer.folder, clone, ignore=shutil.ignore_patterns("amwalctl"))
    (clone / "Cargo.toml").touch()
    flags = f"--environment sandbox --from {clone} --parameter LogRetentionDays=30"
    template = clone / "template.yaml"
    template.write_text(template.read_text().replace("rust-cargolambda", "makefile"))
    newcomer.setup(flags, 1, "Nothing in AWS or at Amwal was changed")

    recipe = "build-WebhookFunction:\n\tcp bootstrap $(ARTIFACTS_DIR)\n"
    (clone / "WebhookFunction/Makefile").write_text(recipe)
    newcomer.setup(flags, saying="Build Succeeded")
    expect(parameters_of("amwal-sandbox")["LogRetentionDays"], "30", "the parameter")


def production_takes_five_answers_in_a_terminal(newcomer: Newcomer) -> None:
    conversation = [
        ("Which email address", "help@shop.test"),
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
            expect(
                bool(conversation) and conversation[0][0] in screen, True, f"a question: {screen}"
            )
            os.write(keyboard, f"{conversation.pop(0)[1]}\n".encode())
    newcomer.printed += screen
    (archive.FOLDER / "setup-in-a-terminal.txt").write_text(screen)
    expect((process.returncode, conversation), (0, []), screen[-4000:])

    parameters = parameters_of("amwal-production")
    names = ["AmwalEnvironment", "SupportDesk", "SupportLanguage", "ShopApiKeyHashes"]
    expect([parameters[name] for name in names], ["PRODUCTION", "true", "ar", ""], "the answers")
    expect(newcomer.emails_of("amwal-production"), ["test"], "production's test email")
    newcomer.deliver("amwal-production", "order.success", order("live", type="PRODUCTION"))


def stopped_after_each_step_it_ends_the_same(newcomer: Newcomer) -> None:
    flags, webhooks = f"{ANSWERS} {FEATURES} --stack amwal-stopped", len(newcomer.webhooks)
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(flags, -SIGKILL)
    newcomer.setup(flags, 1, "Amwal answered 401", AMWAL_SECRET_KEY="wrong")

    # Amwal makes the webhook, and its reply reaches nobody.
    newcomer.stops = {"registering": SIGKILL}
    newcomer.setup(flags, -SIGKILL)
    newcomer.setup(flags, 1, "a webhook may exist whose key is lost")
    expect(len(newcomer.webhooks), webhooks + 1, "the webhooks, before a person has said so")
    newcomer.webhooks.pop()

    newcomer.stops = {"registering": SIGINT}
    flags += " --register-again"
    newcomer.setup(flags, 130, "Amwal's reply is saved")
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(flags, -SIGKILL, AMWAL_SECRET_KEY="")
    printed = newcomer.setup(flags, AMWAL_SECRET_KEY="")

    expect_a_working_stack(newcomer, "amwal-stopped", printed)
    own_key = {"ShopApiKeyHashes": ""}
    expect(parameters_of("amwal-stopped") | own_key, parameters_of("amwal-sandbox") | own_key, "it")


def a_key_from_amwals_portal_is_checked_with_amwal(newcomer: Newcomer) -> None:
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
    amwal_has_it_for(outputs_of("amwal-sandbox")["WebhookUrl"], "SANDBOX")
    newcomer.setup(flags, 1, "the key's webhook does not point at")
    amwal_has_it_for(own_url, "PRODUCTION")
    newcomer.setup(flags, 1, "the key is for PRODUCTION")
    amwal_has_it_for(own_url, "SANDBOX")
    newcomer.setup(flags, saying="Move portal.pem")
    del replies[WEBHOOK]

    newcomer.deliver(stack, "order.success", order("portal"))
    expect(newcomer.webhooks, webhooks, "the webhooks")


def it_upgrades_the_last_release(newcomer: Newcomer) -> None:
    stack, by_hand = "amwal-old", newcomer.merchant.stack
    releases.build("b6fd223")
    releases.check_out(newcomer.merchant, "b6fd223")
    by_hand.follow(
        f"sam deploy --config-env sandbox --stack-name {stack} --parameter-overrides"
        " SupportEmail=help@shop.test AmwalEnvironment=SANDBOX SummaryHour=off LogRetentionDays=7"
        f" $(AMWAL_FINGERPRINT={FINGERPRINT} amwalctl keys ~/amwal/private-key.pem)"
    )
    newcomer.after_deployment(stack)
    refund = [{"id": "1", "status": "R", "amount": "250"}]
    gone = order("gone", total_amount=None, payment_amount="250.00", refund_tracker=refund)
    newcomer.deliver(stack, "order.updated", gone)
    parameters, outputs, webhooks = parameters_of(stack), outputs_of(stack), len(newcomer.webhooks)

    flags = f"--environment sandbox --stack {stack}"
    newcomer.stops = {"deployed": SIGKILL}
    newcomer.setup(flags, -SIGKILL, AMWAL_SECRET_KEY="")
    printed = newcomer.setup(flags, saying="ready (paid) -> blocked", AMWAL_SECRET_KEY="")
    expect("ship --ready-before" in printed and "upgrading.md" in printed, True, "what is left")
    expect(parameters_of(stack), parameters_of(stack) | parameters, "the parameters")
    expect((outputs_of(stack), len(newcomer.webhooks)), (outputs, webhooks), "the address")
    newcomer.deliver(stack, "order.success", order("after"))
