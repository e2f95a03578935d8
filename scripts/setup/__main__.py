"""Run `python -m scripts.archive` first. Each check builds on those before it."""

from scripts.deployment.merchant import Merchant, run_checks
from scripts.setup import refusing, succeeding
from scripts.setup.newcomer import Newcomer

CHECKS = [
    succeeding.both_programs_say_their_version,
    succeeding.from_nothing_to_a_test_email,
    succeeding.a_second_run_changes_nothing,
    succeeding.production_takes_five_answers_in_a_terminal,
    refusing.each_refusal_names_its_cause,
    succeeding.stopped_after_each_step_it_ends_the_same,
    succeeding.a_key_from_amwals_portal_is_checked_with_amwal,
    succeeding.in_a_clone_it_builds_first,
    succeeding.it_upgrades_the_last_release,
    refusing.no_secret_was_printed_logged_or_passed_on,
]


def a_newcomer_sets_up(merchant: Merchant) -> None:
    newcomer = Newcomer(merchant)
    for check in CHECKS:
        check(newcomer)
        print(f"ok  {check.__name__.replace('_', ' ')}", flush=True)


run_checks([a_newcomer_sets_up])
