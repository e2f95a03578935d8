//! Wrong settings stop the start, by name.

use std::{process::Command, time::Duration};

use amwal_local as local;
use amwal_webhooks::{
    amwal::{PublicKey, samples},
    aws,
    store::Store,
};
use aws_config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::error::SdkError;
use aws_smithy_runtime_api::client::{
    http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector, http_client_fn},
    orchestrator::HttpRequest,
    result::ConnectorError,
};

use crate::support::variables;

#[test]
fn each_wrong_setting_is_named_and_its_value_is_not() {
    let two_keys = samples::PUBLIC_KEY.repeat(2);
    for (variable, value, problem) in [
        ("TABLE_NAME", " ", "is not set"),
        ("TABLE_NAME", "my table", "is not the name"),
        ("ALERT_TOPIC_ARN", "", "is not set"),
        ("ALERT_TOPIC_ARN", "arn:aws:sqs:us-east-1:1:queue", "is not the ARN"),
        ("AMWAL_PUBLIC_KEY", "AAAA", "entry 1 is not an RSA public key"),
        ("AMWAL_PUBLIC_KEY", "a PRIVATE KEY", "is a private key"),
        ("AMWAL_PUBLIC_KEY", &two_keys, "put a comma between"),
        ("AMWAL_API_KEY_SHA256", &format!("{},abc", samples::API_KEY), "entry 2 is not a SHA-256"),
        ("SPOOL_QUEUE_URL", "my-queue", "is not a URL"),
        ("AMWAL_ENVIRONMENT", "live", "is neither PRODUCTION nor SANDBOX"),
        ("CHANGE_TOPIC_ARN", local::TOPIC_ARN, "is support's topic"),
        ("SUPPORT_LANGUAGE", "fr", "is neither en nor ar"),
        ("SUMMARY_HOUR", "24", "is not a whole hour"),
        ("SUMMARY_REMINDERS", "often", "is neither daily nor weekly"),
        ("AMWAL_BASE_URL", "http://amwal.invalid", "must start with https://"),
        ("AMWAL_BASE_URL", "http://localhost@amwal.invalid", "no user name"),
        ("ARCHIVE_RETENTION_DAYS", "-1", "is not a whole number"),
    ] {
        let mut variables = variables();
        variables.insert(variable, value.into());
        let error = local::settings(&variables).err().unwrap().to_string();
        assert!(error.starts_with(variable) && error.contains(problem), "{error}");
        assert!(value.trim().is_empty() || !error.contains(value), "{error}");
    }
}

#[test]
fn a_key_is_read_however_its_line_breaks_fared() {
    let pem = samples::PUBLIC_KEY;
    let bare: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    for text in [
        pem.replace('\n', "\r\n"),
        pem.replace('\n', "\\n"),
        pem.replace('\n', " "),
        pem.replace('\n', ""),
        bare,
    ] {
        assert_eq!(
            PublicKey::parse(&text).unwrap().as_ref(),
            PublicKey::parse(pem).unwrap().as_ref()
        );
    }
}

#[test]
fn the_binary_exits_with_the_variables_name() {
    let output = Command::new(env!("CARGO_BIN_EXE_amwal-webhooks")).env_clear().output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("TABLE_NAME is not set"));
}

/// Sends nothing, and fails with the address that it was given.
#[derive(Debug)]
struct Nowhere;

impl HttpConnector for Nowhere {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        HttpConnectorFuture::ready(Err(ConnectorError::io(request.uri().into())))
    }
}

/// The template sets this variable to an empty string in production. The test runs itself again
/// to get that environment.
#[tokio::test(start_paused = true)]
async fn an_empty_endpoint_variable_means_aws_itself() {
    if std::env::var("AWS_ENDPOINT_URL").as_deref() != Ok("") {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.arg("an_empty_endpoint_variable").env_clear().envs([
            ("AWS_ENDPOINT_URL", ""),
            ("AWS_REGION", "eu-west-1"),
            ("AWS_ACCESS_KEY_ID", "test"),
            ("AWS_SECRET_ACCESS_KEY", "test"),
            ("AWS_EC2_METADATA_DISABLED", "true"),
        ]);
        let said = String::from_utf8(again.output().unwrap().stdout).unwrap();
        return assert!(said.contains("ok. 1 passed"), "{said}");
    }
    let nowhere = http_client_fn(|_, _| SharedHttpConnector::new(Nowhere));
    let config = aws::lambda_config().await.unwrap().into_builder().http_client(nowhere).build();
    let fault = Store::new(&config, "orders", None).look_up("o1").await.err().unwrap();
    assert_eq!(fault.detail, "https://dynamodb.eu-west-1.amazonaws.com/");
}

#[tokio::test(start_paused = true)]
async fn a_read_timeout_of_the_sdk_holds_in_the_functions_own_client() {
    // It takes connections into its backlog, and never answers.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let timeouts = TimeoutConfig::builder().read_timeout(Duration::from_secs(2)).build();
    let config = aws::loader()
        .endpoint_url(format!("http://{}", silent.local_addr().unwrap()))
        .region("us-east-1")
        .credentials_provider(aws_sdk_dynamodb::config::Credentials::new(
            "test", "test", None, None, "test",
        ))
        .timeout_config(timeouts);
    let request = aws_sdk_dynamodb::Client::new(&config.load().await).list_tables().send();
    let error = tokio::time::timeout(Duration::from_secs(60), request).await.unwrap().unwrap_err();
    assert!(matches!(error, SdkError::DispatchFailure(failure) if failure.is_timeout()));
}
