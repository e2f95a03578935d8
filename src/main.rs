//! The Lambda binary: read the settings, build the clients, run.

use std::{process::ExitCode, time::SystemTime};

use amwal_webhooks::{Receiver, aws, context::settings::Settings, values::time::Time};
use lambda_runtime::{Error, LambdaEvent, service_fn};
use serde_json::{json, value::RawValue};

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Err(error) = run().await else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{}", json!({ "level": "ERROR", "error": error.to_string() }));
    ExitCode::FAILURE
}

async fn run() -> Result<(), Error> {
    if std::env::args_os().any(|argument| argument == "--version") {
        println!("amwal-webhooks {}", env!("CARGO_PKG_VERSION"));
        return Ok(());
    }
    let settings = Settings::read(|name| std::env::var(name).ok())?;
    if std::env::var_os("AWS_LAMBDA_RUNTIME_API").is_none() {
        return Err("AWS_LAMBDA_RUNTIME_API is not set: this program runs inside Lambda".into());
    }
    let config = aws::lambda_config().await?;
    let receiver = &Receiver::new(settings, &config, |line| println!("{line}"));

    lambda_runtime::run(service_fn(|event: LambdaEvent<Box<RawValue>>| async move {
        let (payload, context) = event.into_parts();
        let time_left = context.deadline().duration_since(SystemTime::now());
        receiver
            .invoke(payload.get(), &context.request_id, Time::now(), time_left.unwrap_or_default())
            .await
    }))
    .await
    .map_err(|error| format!("lost the connection to Lambda's runtime API: {error}").into())
}
