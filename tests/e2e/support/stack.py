"""The real template, deployed to the emulator, and `amwalctl` on it as a user with few rights."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

from boto3.dynamodb.types import TypeDeserializer
from samcli.yamlhelper import yaml_dump, yaml_parse

from scripts.harness import AMWALCTL, ROOT, Json, Reply, run
from support import manual
from support.emulator import ACCOUNT, REGION, client, user_with
from support.stand_ins import SECRET_KEY, CompanyProxy, call_gateway

NAME = "amwal-sandbox"


def copy_build(build: Path, clone: Path) -> Json:
    """Copies the output of `sam build`, with the changes that the emulator needs."""
    shutil.copytree(build, clone / ".aws-sam/build", dirs_exist_ok=True)
    return adapt_to_the_emulator(clone / ".aws-sam/build/template.yaml")


def adapt_to_the_emulator(path: Path) -> Json:
    text = json.dumps(yaml_parse(path.read_text()))
    # Its `Ref` of a secret gives the name, where CloudFormation's gives the ARN.
    text = text.replace('{"Ref": "DeskSecret"}', '{"Fn::GetAtt": ["DeskSecret", "Id"]}')
    template: Json = json.loads(text)
    # It refuses an alarm with metric math.
    del template["Resources"]["SpoolStuckAlarm"]
    # A delivery waits for this long in the spool, and here a test waits with it.
    template["Resources"]["SpoolQueue"]["Properties"]["VisibilityTimeout"] = 2
    function = template["Resources"]["WebhookFunction"]["Properties"]
    function["Environment"]["Variables"]["AMWAL_BASE_URL"] = os.environ["AMWAL_BASE_URL"]
    # The tests start each sweep themselves.
    function["Events"]["Sweep"]["Properties"]["Enabled"] = False
    path.write_text(yaml_dump(template))
    return template


def make_webhook_route(template: Json, api: str, function_name: str) -> None:
    """The emulator passes over the OpenAPI body in which SAM writes the template's route."""
    events = template["Resources"]["WebhookFunction"]["Properties"]["Events"]
    route = events["Webhook"]["Properties"]
    integration = client("apigatewayv2").create_integration(
        ApiId=api,
        IntegrationType="AWS_PROXY",
        IntegrationUri=f"arn:aws:lambda:{REGION}:{ACCOUNT}:function:{function_name}",
        PayloadFormatVersion="2.0",
    )
    client("apigatewayv2").create_route(
        ApiId=api,
        RouteKey=f"{route['Method']} {route['Path']}",
        Target=f"integrations/{integration['IntegrationId']}",
    )


def resource_of(stack: str, name: str) -> str:
    found = client("cloudformation").describe_stack_resource(
        StackName=stack, LogicalResourceId=name
    )
    return str(found["StackResourceDetail"]["PhysicalResourceId"])


def outputs_of(stack: str) -> dict[str, str]:
    [found] = client("cloudformation").describe_stacks(StackName=stack)["Stacks"]
    return {output["OutputKey"]: output["OutputValue"] for output in found["Outputs"]}


class Stack:
    def __init__(self, clone: Path, proxy: CompanyProxy) -> None:
        self.clone, self.proxy = clone, proxy
        self.template = copy_build(ROOT / ".aws-sam/build", clone)
        self.outputs: dict[str, str] = {}
        self.users: dict[str, dict[str, str]] = {}

    def name_the_next_table(self, name: str) -> None:
        """CloudFormation makes up a new name. The emulator would write over the retained table."""
        self.template["Resources"]["OrdersTable"]["Properties"]["TableName"] = name
        (self.clone / ".aws-sam/build/template.yaml").write_text(yaml_dump(self.template))
        # Their policies name the old table.
        self.users.clear()

    def follow(self, commands: str, **variables: str) -> str:
        """Runs commands as the manual has them. Returns what they printed."""
        path = f"{AMWALCTL.parent}:{os.environ['PATH']}"
        # The build is made once, before the tests.
        commands = commands.replace("sam build && ", "").replace("sam build\n", "")
        commands = commands.replace("example.com", "shop.test").replace("-YOURS", "-0001")
        variables |= {"HOME": str(self.clone.parent), "PATH": path}
        done = run("bash", "-ec", commands, cwd=self.clone, **variables)
        assert done.returncode == 0, f"{commands}, which said {(done.stdout + done.stderr)[-3000:]}"
        self.outputs = outputs_of(NAME)
        return done.stdout + done.stderr

    def deploy(self, overrides: str) -> str:
        return self.follow(f"sam deploy --config-env sandbox --parameter-overrides {overrides}")

    def resource(self, name: str) -> str:
        return resource_of(NAME, name)

    def make_webhook_route(self) -> None:
        make_webhook_route(self.template, self.resource("WebhookApi"), self.outputs["FunctionName"])

    def post(self, event: Json) -> tuple[int, Json]:
        """Posts what an API Gateway event wraps."""
        url, body = self.outputs["WebhookUrl"], event["body"].encode()
        reply = call_gateway(self.proxy.emulator_port, url, body, event["headers"])
        return reply.status, json.loads(reply.text)

    def open_page(self, url: str, form: dict[str, str] | None = None) -> Reply:
        body = None if form is None else urlencode(form).encode()
        headers = {"content-type": "application/x-www-form-urlencoded"}
        return call_gateway(self.proxy.emulator_port, url, body, headers)

    def sweep(self) -> Json:
        reply = client("lambda").invoke(
            FunctionName=self.outputs["FunctionName"], Payload=b'{"source": "aws.events"}'
        )
        return dict(json.load(reply["Payload"]))

    def logged_errors(self) -> list[str]:
        """The function answers 200 through many faults, so a missing permission shows here."""
        log = client("logs").filter_log_events(logGroupName=self.outputs["FunctionLogGroup"])
        messages: list[str] = [event["message"] for event in log["events"]]
        assert any('"kind"' in message for message in messages), "lines in the log"
        return [message for message in messages if '"level":"ERROR"' in message]

    def items(self, prefix: str) -> list[Json]:
        pages = client("dynamodb").get_paginator("scan")
        items = [
            TypeDeserializer().deserialize({"M": item})
            for page in pages.paginate(TableName=self.outputs["TableName"])
            for item in page["Items"]
        ]
        return [item for item in items if item["sk"].startswith(prefix)]

    @contextmanager
    def denied(self, action: str) -> Iterator[None]:
        """An outage of these calls, for the function alone."""
        role = self.resource("FunctionRole")
        statement = {"Effect": "Deny", "Action": action, "Resource": "*"}
        policy = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
        client("iam").put_role_policy(RoleName=role, PolicyName="outage", PolicyDocument=policy)
        yield
        client("iam").delete_role_policy(RoleName=role, PolicyName="outage")

    def user_for(self, command: str) -> dict[str, str]:
        """The variables of a user who has only what the manual gives for this command."""
        if command not in self.users:
            text = manual.block("amwalctl.md", "json", "dynamodb:Query")
            names = {"TABLE": self.outputs["TableName"], "STACK": NAME}
            policy = manual.filled_in(text, REGION=REGION, ACCOUNT=ACCOUNT, **names)
            statements: list[Json] = policy["Statement"]
            if further := manual.further_permissions(command):
                statements.append({"Effect": "Allow", "Action": further, "Resource": "*"})
            self.users[command] = user_with(f"user-{uuid4()}", statements)
        return self.users[command]

    def try_amwalctl(self, command: str, *arguments: str, **own: str) -> CompletedProcess[str]:
        """`command` is spelt as in the manual's table of permissions."""
        variables = {
            **self.user_for(command),
            "AMWAL_SECRET_KEY": SECRET_KEY,
            "HTTPS_PROXY": self.proxy.url,
            "NO_PROXY": "",
            "AWS_CA_BUNDLE": str(self.proxy.certificates / "root.pem"),
        }
        words = ["--json", "--stack", NAME, *command.split(), *arguments]
        return run(AMWALCTL, *words, cwd=self.clone, **(variables | own))

    def amwalctl(self, command: str, *arguments: str) -> Any:
        done = self.try_amwalctl(command, *arguments)
        assert done.returncode == 0, f"{command} {arguments}, which said {done.stderr}"
        if command.startswith("export"):
            return [json.loads(line) for line in done.stdout.splitlines()]
        return json.loads(done.stdout)

    def doctor(self, command: str = "doctor", **variables: str) -> dict[str, Json]:
        done = self.try_amwalctl(command, **variables)
        assert done.stdout, f"a report from doctor, which said {done.stderr}"
        return {check["check"]: check for check in json.loads(done.stdout)}

    def problems(self) -> set[str]:
        return {name for name, check in self.doctor().items() if check["remedy"]}

    def doctor_finds(self, check: str, status: str, saying: str, **variables: str) -> None:
        found = self.doctor(**variables)[check]
        assert (found["status"], saying in found["detail"]) == (status, True), json.dumps(found)
        assert bool(found["remedy"]) == (status == "problem"), f"a remedy in {found}"
