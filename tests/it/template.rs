//! Holds `template.yaml` to the code, where no emulator would notice a difference.

use std::collections::BTreeSet;

use amwal_local as local;
use serde_json::{Value, json};

use crate::support::*;

/// The template as JSON, in which `!Ref X` is `{"!Ref": "X"}`.
fn template() -> Value {
    json!(
        serde_norway::from_str::<serde_norway::Value>(include_str!("../../template.yaml")).unwrap()
    )
}

fn properties(resource: &str) -> Value {
    template()["Resources"][resource]["Properties"].clone()
}

fn of_type(kind: &str) -> Vec<Value> {
    let resources = template()["Resources"].as_object().unwrap().clone();
    resources
        .into_iter()
        .filter(|(_, resource)| resource["Type"] == kind)
        .map(|(_, resource)| resource["Properties"].clone())
        .collect()
}

fn each(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Takes every path through the function.
async fn exercised() -> App {
    let app = App::with(&[WITH_ROUND, WITH_FEED, WITH_DESK, &[("QUIET_DAYS", "3")]].concat()).await;
    app.apply(dispute("LOST")).await;
    app.post(&event("order.success", json!({ "id": null }))).await;
    app.post(&event("order.success", json!({ "id": null, "ref_id": "other", "status": "odd" })))
        .await;
    app.post(&event("order.new", json!({}))).await;
    app.answer(&sample("bad-signature")).await;
    let mut stranger = sample("order-success");
    stranger["headers"]["x-api-key"] = "wrong".into();
    app.answer(&stranger).await;
    app.roll_back();
    app.apply(dispute("RESOLVED")).await;
    app.fail_dynamodb(Fault::Denied);
    app.post(&dispute("PENDING")).await;
    app.fail_always("Publish", Fault::Denied);
    app.drain().await;
    app.heal();
    app.put_raw(&unreadable_alert());
    app.after(60).await;
    app.sweep().await.unwrap();
    app.shop_asks("sales?state=check_first").await;
    app.apply(payment("new", json!({ "ref_id": "new" }))).await;
    assert_eq!(app.shop_ships("key", json!({ "id": "new" })).await.0, 201);
    let link = app.link_to_every_page().await;
    for page in ["cases", "shipping", "search?q=r1", "order?id=o1"] {
        app.open(&format!("{link}/{page}")).await;
    }
    app
}

#[test]
fn the_local_table_is_the_templates() {
    let table = properties("OrdersTable");
    assert_has(&table, local::table::definition());
    assert_eq!(
        table["TimeToLiveSpecification"],
        json!({ "AttributeName": "expires_at", "Enabled": true })
    );
}

#[test]
fn the_function_declares_every_variable_that_the_local_stack_sets() {
    let function = properties("WebhookFunction");
    let declared: BTreeSet<&str> = function["Environment"]["Variables"]
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    assert_eq!(declared, variables().into_keys().chain(["AWS_ENDPOINT_URL"]).collect());
    assert_eq!(function["Timeout"], local::TIMEOUT.as_secs());
    assert_eq!(function["Events"]["Webhook"]["Properties"]["Path"], local::gateway::ROUTE);
}

#[test]
fn the_desk_is_off_unless_asked_for_and_logs_no_path() {
    assert_eq!(template()["Parameters"]["SupportDesk"]["Default"], "false");
    for (name, resource) in template()["Resources"].as_object().unwrap() {
        assert_eq!(name.starts_with("Desk"), resource["Condition"] == "HasDesk", "{name}");
    }
    assert!(properties("DeskStage")["AccessLogSettings"].is_null());
}

#[test]
fn the_shops_api_is_off_without_a_key_and_no_alarm_mixes_two_gateways() {
    assert_eq!(template()["Parameters"]["ShopApiKeyHashes"]["Default"], "");
    for (name, resource) in template()["Resources"].as_object().unwrap() {
        assert_eq!(name.starts_with("Shop"), resource["Condition"] == "HasShopApi", "{name}");
    }
    for (alarm, api) in [("ServerErrorsAlarm", "WebhookApi"), ("ShopErrorsAlarm", "ShopApi")] {
        assert_eq!(
            properties(alarm)["Dimensions"],
            json!([{ "Name": "ApiId", "Value": { "!Ref": api } }])
        );
    }
}

#[test]
fn sweeps_do_not_queue_up_in_an_outage() {
    let function = properties("WebhookFunction");
    let no_retry = json!({ "MaximumRetryAttempts": 0, "MaximumEventAgeInSeconds": 60 });
    assert_eq!(function["EventInvokeConfig"], no_retry);
    assert_eq!(function["Events"]["Sweep"]["Properties"]["RetryPolicy"], no_retry);
}

/// The actions and resources that IAM checks for this call.
fn permissions(call: &Call) -> Vec<(String, String)> {
    let table = json!({ "!GetAtt": "OrdersTable.Arn" });
    let one = |action: &str, resource: &Value| (action.to_owned(), resource.to_string());
    match (call.operation.as_str(), call.body["IndexName"].as_str()) {
        ("Publish", _) if call.body["TopicArn"] == local::CHANGE_TOPIC_ARN => {
            vec![one("sns:Publish", &json!({ "!Ref": "ChangeTopic" }))]
        }
        ("Publish", _) if call.body["TopicArn"] == local::OPERATIONS_TOPIC_ARN => {
            vec![one("sns:Publish", &json!({ "!Ref": "OperationsTopic" }))]
        }
        ("Publish", _) => vec![one("sns:Publish", &json!({ "!Ref": "AlertTopic" }))],
        ("Amwal", _) => vec![],
        ("GetSecretValue", _) if call.body["SecretId"] == local::DESK_SECRET_ID => {
            vec![one("secretsmanager:GetSecretValue", &json!({ "!Ref": "DeskSecret" }))]
        }
        ("GetSecretValue", _) => {
            vec![one("secretsmanager:GetSecretValue", &json!({ "!Ref": "AmwalSecretArn" }))]
        }
        ("SendMessage", _) => vec![one("sqs:SendMessage", &json!({ "!GetAtt": "SpoolQueue.Arn" }))],
        ("TransactWriteItems", _) => {
            let inside =
                each(&call.body["TransactItems"]).flat_map(|item| item.as_object().unwrap().keys());
            inside.map(|action| one(&format!("dynamodb:{action}Item"), &table)).collect()
        }
        (operation, Some(index)) => {
            vec![one(
                &format!("dynamodb:{operation}"),
                &json!({ "!Sub": format!("${{OrdersTable.Arn}}/index/{index}") }),
            )]
        }
        (operation, None) => vec![one(&format!("dynamodb:{operation}"), &table)],
    }
}

#[tokio::test(start_paused = true)]
async fn the_role_allows_exactly_the_calls_that_the_function_makes() {
    let app = exercised().await;
    let needed: BTreeSet<_> = app.wire().calls.iter().flat_map(permissions).collect();

    let role = properties("FunctionRole");
    let names: Vec<_> = each(&role["Policies"]).map(|policy| &policy["PolicyName"]).collect();
    assert_eq!(
        (names, &role["ManagedPolicyArns"]),
        (vec![&json!("code"), &json!("lambda")], &Value::Null)
    );
    let mut allowed = BTreeSet::new();
    for statement in each(&role["Policies"][0]["PolicyDocument"]["Statement"]) {
        // What is optional is allowed only while its own parameter is set.
        let resource = statement["!If"][1]["Resource"][0]["!Ref"].as_str();
        let condition = [
            ("AmwalSecretArn", "HasSecret"),
            ("ChangeTopic", "HasChangeFeed"),
            ("DeskSecret", "HasDesk"),
        ]
        .into_iter()
        .find(|(name, _)| Some(*name) == resource);
        assert_eq!(statement["!If"][0].as_str(), condition.map(|(_, condition)| condition));
        let statement = if condition.is_some() { &statement["!If"][1] } else { statement };
        assert!(condition.is_some() || !statement.to_string().contains("secretsmanager"));
        for action in each(&statement["Action"]) {
            allowed.extend(
                each(&statement["Resource"])
                    .map(|resource| (action.as_str().unwrap().to_owned(), resource.to_string())),
            );
        }
    }
    assert_eq!(allowed, needed);
}

#[tokio::test(start_paused = true)]
async fn alarms_and_dashboard_name_the_metrics_that_are_emitted() {
    let mut emitted = BTreeSet::new();
    for line in exercised().await.logs() {
        for directive in each(&line["_aws"]["CloudWatchMetrics"]) {
            assert_has(
                directive,
                json!({ "Namespace": "AmwalWebhooks", "Dimensions": [["Function"]] }),
            );
            for name in each(&directive["Metrics"]).map(|metric| metric["Name"].as_str().unwrap()) {
                assert!(
                    line[name].is_u64()
                        && line["Function"].is_string()
                        && line["_aws"]["Timestamp"].is_u64()
                );
                emitted.insert(name.to_owned());
            }
        }
    }
    let own: Vec<_> = of_type("AWS::CloudWatch::Alarm")
        .into_iter()
        .filter(|alarm| alarm["Namespace"] == "AmwalWebhooks")
        .collect();
    assert_eq!(own.len(), 8);
    for alarm in own {
        assert!(emitted.contains(alarm["MetricName"].as_str().unwrap()), "{alarm}");
        assert_eq!(
            alarm["Dimensions"],
            json!([{ "Name": "Function", "Value": { "!Ref": "WebhookFunction" } }])
        );
    }
    let dashboard: Value =
        serde_json::from_str(properties("Dashboard")["DashboardBody"]["!Sub"].as_str().unwrap())
            .unwrap();
    let metrics =
        each(&dashboard["widgets"]).flat_map(|widget| each(&widget["properties"]["metrics"]));
    let shown = metrics
        .filter(|metric| metric[0] == "AmwalWebhooks")
        .map(|metric| metric[1].as_str().unwrap().to_owned());
    assert_eq!(shown.collect::<BTreeSet<_>>(), emitted);
}

#[test]
fn every_alarm_can_reach_operations_and_has_a_runbook_entry() {
    assert!(properties("OperationsTopic")["KmsMasterKeyId"].is_null());
    let statement = &properties("OperationsTopicPolicy")["PolicyDocument"]["Statement"][0];
    assert_has(
        statement,
        json!({ "Principal": { "Service": "cloudwatch.amazonaws.com" }, "Action": "sns:Publish" }),
    );
    for alarm in of_type("AWS::CloudWatch::Alarm") {
        assert_eq!(alarm["AlarmActions"], json!([{ "!Ref": "OperationsTopic" }]));
        // The topic's policy and `amwalctl doctor` both go by this prefix.
        let name = alarm["AlarmName"]["!Sub"]
            .as_str()
            .unwrap()
            .strip_prefix("${AWS::StackName}/")
            .unwrap();
        assert!(
            std::fs::read_to_string("docs/guides/engineer/runbook.md")
                .unwrap()
                .contains(&format!("\n| `{name}` |")),
            "{name}"
        );
    }
}

/// Giving any of these a name, or another name, would make CloudFormation replace it.
#[test]
fn an_upgrade_replaces_nothing_that_the_first_release_made() {
    for (resource, kind, name) in [
        ("OrdersTable", "AWS::DynamoDB::Table", "TableName"),
        ("SpoolQueue", "AWS::SQS::Queue", "QueueName"),
        ("DeadLetterQueue", "AWS::SQS::Queue", "QueueName"),
        ("AlertTopic", "AWS::SNS::Topic", "TopicName"),
        ("OperationsTopic", "AWS::SNS::Topic", "TopicName"),
        ("SupportSubscription", "AWS::SNS::Subscription", "Region"),
        ("OperationsSubscription", "AWS::SNS::Subscription", "Region"),
        ("FunctionLogs", "AWS::Logs::LogGroup", "LogGroupName"),
        ("AccessLogs", "AWS::Logs::LogGroup", "LogGroupName"),
        ("WebhookFunction", "AWS::Serverless::Function", "FunctionName"),
        ("WebhookApi", "AWS::Serverless::HttpApi", "StageName"),
    ] {
        assert_has(&template()["Resources"][resource], json!({ "Type": kind, "Condition": null }));
        assert!(properties(resource)[name].is_null(), "{resource}");
    }
    assert_eq!(properties("OrdersTable")["GlobalSecondaryIndexes"].as_array().unwrap().len(), 7);
    assert_eq!(template()["Resources"]["OrdersTable"]["DeletionPolicy"], "RetainExceptOnCreate");

    let parameters = template()["Parameters"].as_object().unwrap().clone();
    let required: Vec<_> = parameters
        .iter()
        .filter(|(_, parameter)| parameter["Default"].is_null())
        .map(|(name, _)| name)
        .collect();
    assert_eq!(required, ["SupportEmail"]);
    assert_has(&parameters["AmwalPublicKeys"], json!({ "NoEcho": true }));
}
