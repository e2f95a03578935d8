"""An AWS account in ministack, which takes the real `sam deploy` and enforces IAM."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import boto3

from scripts.harness import ROOT, Json, free_port, server
from support import manual

ACCOUNT, REGION = "000000000000", "us-east-1"


@contextmanager
def emulator(folder: Path) -> Iterator[int]:
    """Yields its port. Until the block ends, every call to AWS goes there."""
    port = free_port()
    # The emulator passes this on to the function.
    os.environ["AWS_ENDPOINT_URL"] = f"http://127.0.0.1:{port}"
    client.cache_clear()
    variables = {
        "AUTH": "true",
        "BIND_HOST": "127.0.0.1",
        "GATEWAY_PORT": str(port),
        "SFTP_ENABLED": "0",
        "IOT_MTLS_ENABLED": "0",
        "TMPDIR": str(folder),
        # It would otherwise tidy up containers in this machine's Docker.
        "DOCKER_HOST": "tcp://127.0.0.1:1",
    }
    with server([ROOT / ".venv/ministack/bin/ministack"], port, env=variables):
        yield port


@cache
def client(service: Any) -> Any:
    """A client with the keys of the account's root."""
    return boto3.client(service)


def user_with(name: str, statements: list[Json]) -> dict[str, str]:
    """Makes a user who may do only this. Returns the variables that sign in as them."""
    iam, policy = client("iam"), {"Version": "2012-10-17", "Statement": statements}
    iam.create_user(UserName=name)
    iam.put_user_policy(UserName=name, PolicyName="all", PolicyDocument=json.dumps(policy))
    keys = iam.create_access_key(UserName=name)["AccessKey"]
    return {
        "AWS_ACCESS_KEY_ID": keys["AccessKeyId"],
        "AWS_SECRET_ACCESS_KEY": keys["SecretAccessKey"],
    }


class Subscriber:
    """A queue on a topic. The emulator sends no email, so this is support's inbox too."""

    def __init__(self, name: str, topic: str, **attributes: str) -> None:
        self.topic, self.arn = topic, f"arn:aws:sqs:{REGION}:{ACCOUNT}:{name}"
        self.url: str = client("sqs").create_queue(QueueName=name)["QueueUrl"]
        client("sns").subscribe(
            TopicArn=topic, Protocol="sqs", Endpoint=self.arn, Attributes=attributes
        )

    def with_the_manuals_policy(self) -> "Subscriber":
        text = manual.block("change-feed.md", "json", "sqs:SendMessage")
        policy = manual.filled_in(text, QUEUE_ARN=self.arn, TOPIC_ARN=self.topic)
        attributes = {"Policy": json.dumps(policy)}
        client("sqs").set_queue_attributes(QueueUrl=self.url, Attributes=attributes)
        return self

    def take(self) -> list[Json]:
        """Every message that is waiting."""
        sqs, taken = client("sqs"), []
        while batch := sqs.receive_message(QueueUrl=self.url, MaxNumberOfMessages=10).get(
            "Messages"
        ):
            for message in batch:
                sqs.delete_message(QueueUrl=self.url, ReceiptHandle=message["ReceiptHandle"])
                taken.append(json.loads(message["Body"]))
        return taken

    def take_emails(self) -> list[tuple[str, str]]:
        """The kind of each email about an order, and its subject up to the order's name."""
        emails = sorted(
            (email["MessageAttributes"]["kind"]["Value"], email["Subject"].split(":")[0])
            for email in self.take()
        )
        # Whether a sweep sends a summary depends on the time of day.
        return [email for email in emails if email[0] != "daily_summary"]


def waiting_in(queue_url: str) -> int:
    names = ["ApproximateNumberOfMessages", "ApproximateNumberOfMessagesNotVisible"]
    counts = client("sqs").get_queue_attributes(QueueUrl=queue_url, AttributeNames=names)
    return sum(int(counts["Attributes"][name]) for name in names)
