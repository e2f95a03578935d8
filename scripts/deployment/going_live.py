"""The steps of docs/guides/engineer/deploying.md, and the wrong steps that `doctor` must find."""

import shutil
import tomllib

from scripts import manual
from scripts.deployment.merchant import FINGERPRINT, MERCHANT_KEY, Merchant
from scripts.emulator import Subscriber, client
from scripts.harness import ROOT, Json, expect, run
from scripts.stand_ins import SECRET_KEY

REGISTER = "/api/create-webhook-and-apikey/"
WEBHOOK = "/api/webhooks/public-key/"


def an_unbuilt_deployment_uploads_nothing(merchant: Merchant) -> None:
    clone = merchant.home / "unbuilt"
    clone.mkdir()
    for name in ("template.yaml", "samconfig.toml"):
        shutil.copy(ROOT / name, clone)
    for environment in set(tomllib.loads((clone / "samconfig.toml").read_text())) - {"version"}:
        for command in (["deploy"], ["deploy", "--guided"], ["package", "--resolve-s3"]):
            done = run("sam", *command, "--config-env", environment, cwd=clone)
            expect(done.returncode != 0, True, f"sam {command}")
            expect("Template file not found" in done.stderr, True, done.stderr)
    expect(client("s3").list_buckets()["Buckets"], [], "what was uploaded")


def deploy_without_keys(merchant: Merchant) -> None:
    stack = merchant.stack
    stack.follow(manual.block("deploying.md", "sh", "SupportEmail="))
    stack.make_webhook_route()
    expect(stack.post(merchant.signed("order.created", {}))[0], 503, "a delivery with no keys")
    stack.doctor_finds("keys", "problem", "every delivery gets 503")
    # Whoever may not read the function's settings learns it from the gateway.
    stack.doctor_finds("endpoint", "problem", "has no keys", **stack.user_for("show"))
    stack.doctor_finds("operations' address", "ok", "Set OperationsEmail")

    # The emulator sends no email, so queues take the place of both mailboxes.
    for subscription in ("SupportSubscription", "OperationsSubscription"):
        client("sns").unsubscribe(SubscriptionArn=stack.resource(subscription))
    stack.doctor_finds("operations' subscription", "problem", "nobody is subscribed")
    support = Subscriber("support", stack.outputs["AlertTopicArn"])
    operations = Subscriber("operations", stack.outputs["OperationsTopicArn"])
    merchant.support = support.with_the_manuals_policy()
    merchant.operations = operations.with_the_manuals_policy()


def register_and_deploy_the_keys(merchant: Merchant) -> None:
    stack, amwal = merchant.stack, merchant.amwal
    key = {"fingerprint": FINGERPRINT, "private_key": merchant.private_key}
    amwal.replies[REGISTER] = (201, {"api_key": key})
    register, deploy, _ = manual.block("deploying.md", "sh", "register").splitlines()
    printed = stack.follow(register, AMWAL_SECRET_KEY=SECRET_KEY, **stack.user_for("register"))
    expect(amwal.calls, [(REGISTER, MERCHANT_KEY)], "the call to Amwal")

    public_key = printed.split("AmwalPublicKeys=")[1].split()[0]
    expect(public_key in stack.follow(deploy), False, "the key in what SAM prints")
    expect(stack.problems(), set(), "doctor, on a healthy stack")
    stack.doctor_finds("endpoint", "ok", "401")
    expect(stack.items(""), [], "what the probe stored")
    stack.doctor_finds("last delivery", "ok", "none has been accepted")

    payment = {"id": "live", "type": "PRODUCTION", "status": "success"}
    expect(merchant.receive("order.success", payment)["accepted"], False, "a live payment")
    stack.doctor_finds("environment", "problem", "none accepted")
    expect(stack.amwalctl("replay", "--other-environment")["refused"], 1, "its replay")

    stack.doctor("doctor --send-test-alert")
    stack.sweep()
    expect([kind for kind, _ in merchant.support.take_emails()], ["test"], "the test alert")


def doctor_finds_the_manuals_examples(merchant: Merchant) -> None:
    stack, overrides = (
        merchant.stack,
        "OperationsEmail=it@example.org AmwalMerchantKey=x-amwal-yours",
    )
    stack.deploy(overrides)
    stack.doctor_finds("email addresses", "problem", "it@example.org is only an example")
    stack.doctor_finds("merchant key", "problem", "the manual's example")


def doctor_judges_the_webhook_at_amwal(merchant: Merchant) -> None:
    events = [f"order.{name}" for name in ("created", "success", "failed", "updated", "disputed")]
    events += ["installment.tracker.approved", "installment.tracker.rejected"]
    endpoint = {"url": merchant.stack.outputs["WebhookUrl"], "is_active": True}
    key = {"key_fingerprint": FINGERPRINT, "is_active": True, "type": "sandbox"}
    good: Json = {"webhook_endpoint": endpoint, "webhook_events": events, "api_key": key}
    inactive = endpoint | {"is_active": False}
    cases: list[tuple[int, Json, str, str]] = [
        (200, good | {"webhook_events": events[:-1]}, "problem", "lacks installment.tracker.rej"),
        (200, good | {"webhook_endpoint": inactive}, "problem", "not active"),
        (200, good | {"webhook_endpoint": endpoint | {"url": "old"}}, "problem", "points at old"),
        (200, good | {"webhook_endpoint": None}, "problem", "no webhook_endpoint"),
        (200, good | {"api_key": None}, "problem", "no api_key"),
        (200, good | {"api_key": {"key_fingerprint": "1" * 64}}, "problem", "fingerprint"),
        (200, good | {"api_key": key | {"type": "PRODUCTION"}}, "problem", "is for PRODUCTION"),
        (404, {"code": "WEBHOOK_NOT_FOUND"}, "problem", "no webhook"),
        (404, {}, "skipped", "could not check"),
        (500, {}, "skipped", "could not check"),
        (200, {}, "skipped", "could not check"),
        (200, good, "ok", "all seven"),
    ]
    for status, reply, verdict, saying in cases:
        merchant.amwal.replies[WEBHOOK] = (status, reply)
        merchant.stack.doctor_finds("webhook at Amwal", verdict, saying)
    merchant.stack.doctor_finds("webhook at Amwal", "skipped", "needs", AMWAL_SECRET_KEY="")
