"""Each test gets servers of its own, so any test can run alone, and several can run at once."""

import os
from unittest.mock import patch

import pytest

pytest.register_assert_rewrite("support")

from scripts.certificates import make_certificates
from scripts.harness import local_stack
from support.emulator import emulator
from support.local_shop import LocalShop
from support.merchant import Merchant
from support.newcomer import Newcomer
from support.stand_ins import Amwal, CompanyProxy


def pytest_configure():
    if os.environ.get("AWS_ENDPOINT_URL") != "http://127.0.0.1:1":
        raise pytest.UsageError("Run `source scripts/tools.sh` first. It keeps the tests off AWS.")


@pytest.fixture(autouse=True)
def environment_is_put_back():
    with patch.dict(os.environ):
        yield


@pytest.fixture
def merchant(tmp_path):
    """A merchant with an empty AWS account, and a stand-in for Amwal."""
    amwal = Amwal()
    os.environ["AMWAL_BASE_URL"] = amwal.url
    make_certificates(tmp_path)
    with emulator(tmp_path) as port:
        yield Merchant(tmp_path, amwal, CompanyProxy(tmp_path, port))


@pytest.fixture
def newcomer(merchant):
    return Newcomer(merchant)


@pytest.fixture
def shop(tmp_path):
    with local_stack(tmp_path) as (port, _):
        yield LocalShop(tmp_path, port)
