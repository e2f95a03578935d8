"""Runs each check against a local stack of its own."""

import tempfile
from pathlib import Path

from scripts.harness import local_stack
from scripts.shop import description, php
from scripts.shop.local_shop import LocalShop

CHECKS = [
    description.the_manuals_commands_give_its_answers,
    description.the_description_and_the_function_agree,
    php.the_manuals_example_ships_each_sale_once,
    php.no_fault_loses_a_parcel_or_sends_one_twice,
    php.a_sale_that_is_stopped_after_a_lost_reply_waits_and_then_ships,
    php.cron_jobs_that_overlap_share_no_parcel,
]

for check in CHECKS:
    with tempfile.TemporaryDirectory() as folder, local_stack(Path(folder)) as (port, _):
        check(LocalShop(Path(folder), port))
    print(f"ok  {check.__name__.replace('_', ' ')}", flush=True)
