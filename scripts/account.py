"""An AWS account in moto, the built function under Lambda's emulator, and `amwalctl` on both."""

import hashlib
import io
import json
import os
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import boto3
from boto3.dynamodb.types import TypeDeserializer
from samcli.yamlhelper import yaml_parse

from scripts.harness import AMWALCTL, BOOTSTRAP, EVENTS, ROOT, Json, expect, free_port, post, server

TEMPLATE: Any = yaml_parse((ROOT / "template.yaml").read_text())
TABLE = "orders"
STACK = "amwal-test"


@contextmanager
def moto() -> Iterator[int]:
    """Yields its port. Until the block ends, every call to AWS goes there."""
    port = free_port()
    # moto finds a template in S3 by a host's name, and not by its address.
    os.environ["AWS_ENDPOINT_URL"] = f"http://localhost:{port}"
    with server(["moto_server", "--host", "127.0.0.1", "--port", str(port)], port):
        yield port


def client(service: Any) -> Any:
    return boto3.client(service)


class Account:
    """The template's table, topics and queues in moto, with a queue in place of support's inbox."""

    def __init__(self) -> None:
        self.dynamodb, self.sns, self.sqs = client("dynamodb"), client("sns"), client("sqs")
        self.spool, self.dead, self.inbox = (
            self.queue(name) for name in ("spool", "dead", "inbox")
        )
        self.create_table()
        self.topic = self.create_topic("alerts")
        api_key = json.loads(EVENTS[0].read_text())["headers"]["x-api-key"]
        self.variables = {
            "TABLE_NAME": TABLE,
            "ALERT_TOPIC_ARN": self.topic,
            "SPOOL_QUEUE_URL": self.spool,
            "AMWAL_BASE_URL": os.environ["AMWAL_BASE_URL"],
            "AMWAL_PUBLIC_KEY": (ROOT / "events/sample-public-key.pem").read_text(),
            "AMWAL_API_KEY_SHA256": hashlib.sha256(api_key.encode()).hexdigest(),
        }

    def queue(self, name: str) -> str:
        return str(self.sqs.create_queue(QueueName=name)["QueueUrl"])

    def create_table(self) -> None:
        table = TEMPLATE["Resources"]["OrdersTable"]["Properties"]
        keys = ["BillingMode", "KeySchema", "AttributeDefinitions", "GlobalSecondaryIndexes"]
        self.dynamodb.create_table(TableName=TABLE, **{key: table[key] for key in keys})

    def create_topic(self, name: str) -> str:
        topic = str(self.sns.create_topic(Name=name)["TopicArn"])
        inbox = self.sqs.get_queue_attributes(QueueUrl=self.inbox, AttributeNames=["QueueArn"])
        self.sns.subscribe(TopicArn=topic, Protocol="sqs", Endpoint=inbox["Attributes"]["QueueArn"])
        return topic

    def items(self, prefix: str) -> list[Json]:
        plain = TypeDeserializer().deserialize
        items = [plain({"M": item}) for item in self.dynamodb.scan(TableName=TABLE)["Items"]]
        return [item for item in items if item["sk"].startswith(prefix)]

    def take(self, queue: str) -> list[Json]:
        messages = self.sqs.receive_message(QueueUrl=queue, MaxNumberOfMessages=10)
        for message in messages.get("Messages", []):
            self.sqs.delete_message(QueueUrl=queue, ReceiptHandle=message["ReceiptHandle"])
        return list(messages.get("Messages", []))

    def alerts(self) -> list[tuple[str, str]]:
        sent = [json.loads(message["Body"]) for message in self.take(self.inbox)]
        return sorted(
            (it["MessageAttributes"]["kind"]["Value"], it["Subject"].split(":")[0]) for it in sent
        )


@contextmanager
def function(variables: Json) -> Iterator[str]:
    """Yields the URL that invokes the function."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        emulator = Path(folder, "rie")
        emulator.write_bytes((files("samcli") / "local/rapid/aws-lambda-rie-x86_64").read_bytes())
        emulator.chmod(0o700)
        command: list[str | Path] = [emulator, BOOTSTRAP]
        command += ["--runtime-interface-emulator-address", f"127.0.0.1:{port}"]
        command += ["--runtime-api-address", f"127.0.0.1:{free_port()}"]
        # An empty variable counts as unset, the SDK's own included.
        env = {**variables, "AWS_LAMBDA_FUNCTION_TIMEOUT": "30", "AWS_ENDPOINT_URL_SNS": ""}
        with server(command, port, env=env):
            yield f"http://127.0.0.1:{port}/2015-03-31/functions/function/invocations"


class Signer:
    """Signs payloads with a key of its own, through `amwalctl event`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.event({})
        self.public_key = amwalctl("keys", f"{folder}/private-key.pem")["AmwalPublicKeys"]

    def event(self, payload: Json) -> Json:
        (self.folder / "payload.json").write_text(json.dumps(payload))
        return dict(amwalctl("--dir", str(self.folder), "event", f"{self.folder}/payload.json"))


def invoke(url: str, event: Json) -> Any:
    return post(url, json.dumps(event).encode())[1]


def create_stack(account: Account, webhook_url: str) -> None:
    """What `amwalctl --stack` reads: the outputs, and a function that has no keys yet."""
    role = client("iam").create_role(RoleName="function", AssumeRolePolicyDocument="{}")["Role"]
    code = io.BytesIO()
    with zipfile.ZipFile(code, "w") as archive:
        archive.writestr("bootstrap", "")
    client("lambda").create_function(
        FunctionName="function",
        Role=role["Arn"],
        Runtime="provided.al2023",
        Handler="bootstrap",
        Code={"ZipFile": code.getvalue()},
        Environment={"Variables": {**account.variables, "AMWAL_PUBLIC_KEY": ""}},
    )
    outputs = {
        "WebhookUrl": webhook_url,
        "TableName": TABLE,
        "AlertTopicArn": account.topic,
        "OperationsTopicArn": account.sns.create_topic(Name="operations")["TopicArn"],
        "ChangeTopicArn": account.sns.create_topic(Name="changes")["TopicArn"],
        "FunctionName": "function",
        "FunctionLogGroup": "log",
        "SpoolQueueUrl": account.spool,
        "DeadLetterQueueUrl": account.dead,
    }
    expect(set(outputs), set(TEMPLATE["Outputs"]), "the template's outputs")
    template = {
        "Resources": {"Unused": {"Type": "AWS::SNS::Topic", "Properties": {"TopicName": "unused"}}},
        "Outputs": {name: {"Value": value} for name, value in outputs.items()},
    }
    client("cloudformation").create_stack(StackName=STACK, TemplateBody=json.dumps(template))
    client("cloudwatch").put_metric_alarm(
        AlarmName=f"{STACK}/refused",
        Namespace="AmwalWebhooks",
        MetricName="Refused",
        Statistic="Sum",
        Period=300,
        EvaluationPeriods=1,
        Threshold=0,
        ComparisonOperator="GreaterThanThreshold",
    )


def amwalctl(*arguments: str, **variables: str) -> Any:
    command, env = [str(AMWALCTL), "--json", *arguments], {**os.environ, **variables}
    result = subprocess.run(command, env=env, input=b"", capture_output=True, check=False)
    expect(bool(result.stdout), True, f"output from {arguments}, which said {result.stderr!r}")
    return json.loads(result.stdout)


def doctor(*arguments: str, **variables: str) -> dict[str, Json]:
    return {it["check"]: it for it in amwalctl("--stack", STACK, "doctor", *arguments, **variables)}


def problems() -> set[str]:
    return {name for name, check in doctor().items() if check["remedy"]}


def configure(variables: Json) -> None:
    """Sets the variables that `amwalctl` reads from the stack's function."""
    environment = {"Variables": variables}
    client("lambda").update_function_configuration(FunctionName="function", Environment=environment)
