"""Runs the checks in the sequence of a merchant's first days. Each builds on those before it."""

from scripts.deployment import desk, going_live, operating, receiving, restoring, shipping
from scripts.deployment.merchant import run_checks

CHECKS = [
    going_live.an_unbuilt_deployment_uploads_nothing,
    going_live.deploy_without_keys,
    going_live.register_and_deploy_the_keys,
    going_live.doctor_judges_the_webhook_at_amwal,
    desk.the_desk_is_off_at_first,
    receiving.the_samples,
    receiving.a_chargeback_from_a_shop_plugin,
    receiving.the_change_feed,
    receiving.the_round,
    desk.support_closes_a_case_at_the_desk,
    receiving.the_role_allowed_every_call,
    operating.each_command_under_its_own_policy,
    operating.support_closes_a_case_and_holds_goods,
    operating.support_answers_a_chargeback,
    shipping.a_sale_ships_once_and_is_then_disputed,
    shipping.the_shop_asks_over_https,
    operating.finance_closes_the_month,
    operating.a_refund_of_a_sale_from_before_the_installation,
    receiving.an_outage_of_dynamodb,
    receiving.an_outage_of_sns,
    receiving.a_damaged_outbox_item,
    desk.the_warehouse_ticks_a_sale,
    operating.doctor_on_a_stack_in_trouble,
    operating.keys_of_the_other_environment,
    operating.doctor_on_a_function_that_cannot_start,
    going_live.doctor_finds_the_manuals_examples,
    restoring.the_drill_for_a_deleted_stack,
]


run_checks(CHECKS)
