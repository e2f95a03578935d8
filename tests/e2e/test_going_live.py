"""The steps of docs/guides/engineer/deploying.md, and the wrong steps that `doctor` must find."""

import shutil
import tomllib

from scripts.harness import ROOT, Json, run
from support import manual
from support.emulator import client
from support.merchant import FINGERPRINT, MERCHANT_KEY, REGISTER, WEBHOOK
from support.stand_ins import SECRET_KEY


def test_an_unbuilt_deployment_uploads_nothing(merchant):
    clone = merchant.home / "unbuilt"
    clone.mkdir()
    for name in ("template.yaml", "samconfig.toml"):
        shutil.copy(ROOT / name, clone)
    for environment in set(tomllib.loads((clone / "samconfig.toml").read_text())) - {"version"}:
        for command in (["deploy"], ["deploy", "--guided"], ["package", "--resolve-s3"]):
            done = run("sam", *command, "--config-env", environment, cwd=clone)
            assert done.returncode != 0, f"sam {command}"
            assert "Template file not found" in done.stderr
    assert client("s3").list_buckets()["Buckets"] == [], "what was uploaded"


def test_the_manual_leads_from_an_empty_account_to_a_healthy_stack(merchant):
    stack, amwal = merchant.stack, merchant.amwal
    stack.follow(manual.block("deploying.md", "sh", "SupportEmail="))
    stack.make_webhook_route()
    assert stack.post(merchant.signed("order.created", {}))[0] == 503, "a delivery with no keys"
    stack.doctor_finds("keys", "problem", "every delivery gets 503")
    # Whoever may not read the function's settings learns it from the gateway.
    stack.doctor_finds("endpoint", "problem", "has no keys", **stack.user_for("show"))
    stack.doctor_finds("operations' address", "ok", "Set OperationsEmail")

    merchant.subscribe_queues()

    merchant.issue_key_on_registering()
    register, deploy, _ = manual.block("deploying.md", "sh", "register").splitlines()
    printed = stack.follow(register, AMWAL_SECRET_KEY=SECRET_KEY, **stack.user_for("register"))
    assert amwal.calls == [(REGISTER, MERCHANT_KEY)], "the call to Amwal"

    public_key = printed.split("AmwalPublicKeys=")[1].split()[0]
    assert public_key not in stack.follow(deploy), "the key in what SAM prints"
    assert stack.problems() == set(), "doctor, on a healthy stack"
    stack.doctor_finds("endpoint", "ok", "401")
    assert stack.items("") == [], "what the probe stored"
    stack.doctor_finds("last delivery", "ok", "none has been accepted")

    assert client("secretsmanager").list_secrets()["SecretList"] == []
    assert len(client("apigatewayv2").get_apis()["Items"]) == 1
    stack.doctor_finds("desk", "skipped", "it is off")
    stack.doctor_finds("shop's API", "skipped", "it is off")

    stack.doctor("doctor --send-test-alert")
    stack.sweep()
    assert [kind for kind, _ in merchant.support.take_emails()] == ["test"], "the test alert"


def follow_with_the_sdk(stack, commands):
    """The AWS CLI is not installed, so the SDK makes the call of the second line."""
    deploy, call = commands.replace("production", "sandbox").splitlines()
    stack.follow(deploy)
    _, service, operation, _, name, switch = call.split()
    switches = {
        "--enable-termination-protection": True,
        "--no-enable-termination-protection": False,
    }
    update = getattr(client(service), operation.replace("-", "_"))
    update(StackName=name, EnableTerminationProtection=switches[switch])


def test_a_deployment_by_hand_can_have_both_protections(merchant):
    merchant.go_live("AmwalEnvironment=PRODUCTION")
    stack = merchant.stack
    stack.doctor_finds(
        "protection", "ok", "protection is OFF, and the table's deletion protection is OFF"
    )
    follow_with_the_sdk(stack, manual.block("deploying.md", "sh", "ProtectTable=true"))
    stack.doctor_finds(
        "protection", "ok", "protection is on, and the table's deletion protection is on"
    )

    # A policy that was written for the last release.
    earlier = stack.user_for("replay --quarantine")
    stack.doctor_finds("protection", "ok", "not known without dynamodb:DescribeTable", **earlier)
    stack.doctor_finds("concurrency", "ok", "at once")

    follow_with_the_sdk(stack, manual.block("runbook.md", "sh", "ProtectTable=false"))
    stack.doctor_finds(
        "protection", "ok", "protection is OFF, and the table's deletion protection is OFF"
    )


def test_a_sandbox_stack_refuses_a_live_payment(merchant):
    merchant.go_live()
    stack = merchant.stack
    payment = {"id": "live", "type": "PRODUCTION", "status": "success"}
    assert merchant.receive("order.success", payment)["accepted"] is False, "a live payment"
    stack.doctor_finds("environment", "problem", "none accepted")
    assert stack.amwalctl("replay", "--other-environment")["refused"] == 1, "its replay"


def test_doctor_finds_the_manuals_examples(merchant):
    merchant.go_live("OperationsEmail=it@example.org AmwalMerchantKey=x-amwal-yours")
    stack = merchant.stack
    stack.doctor_finds("email addresses", "problem", "it@example.org is only an example")
    stack.doctor_finds("merchant key", "problem", "the manual's example")


def test_doctor_judges_the_webhook_at_amwal(merchant):
    merchant.go_live()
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
