//! The few calls that `amwalctl` makes to CloudFormation, Lambda and CloudWatch.
//!
//! Their SDK crates would be a fifth of the first build, for one or two calls each.

use std::collections::HashMap;

use anyhow::{Context, Result};
use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use serde::{Deserialize, de::DeserializeOwned};

use super::{network::Network, signed_call::Call};
use crate::Options;

#[derive(Clone)]
pub struct StackApis {
    pub config: SdkConfig,
    pub http: SharedHttpConnector,
}

/// A list, as these APIs write it in XML.
#[derive(Deserialize)]
pub struct Members<T> {
    #[serde(default = "Vec::new")]
    pub member: Vec<T>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct Stack {
    pub stack_name: String,
    #[serde(default)]
    pub stack_status: String,
    pub outputs: Option<Members<Setting>>,
    pub parameters: Option<Members<Setting>>,
}

/// An output or a parameter.
#[derive(Deserialize)]
pub struct Setting {
    #[serde(alias = "OutputKey", alias = "ParameterKey")]
    pub key: String,
    #[serde(default, alias = "OutputValue", alias = "ParameterValue")]
    pub value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct Alarm {
    pub alarm_name: String,
    pub state_value: String,
}

impl StackApis {
    pub async fn connect(options: &Options) -> Result<Self> {
        let network = Network::new(options).await?;
        Ok(Self { http: network.connector(false), config: network.aws_config(options).await? })
    }

    pub async fn describe_stack(&self, name: &str) -> Result<Option<Stack>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase")]
        struct Stacks {
            stacks: Members<Stack>,
        }

        Ok(self.ask_about_stack::<Stacks>("DescribeStacks", name).await?.stacks.member.pop())
    }

    /// The earliest failure among the stack's latest events. The later ones only follow from it.
    pub async fn first_failure(&self, name: &str) -> Result<Option<String>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase")]
        struct Events {
            stack_events: Members<Event>,
        }

        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "PascalCase")]
        struct Event {
            logical_resource_id: String,
            resource_status: String,
            resource_status_reason: String,
        }

        let newest_first =
            self.ask_about_stack::<Events>("DescribeStackEvents", name).await?.stack_events;
        let failure = newest_first
            .member
            .into_iter()
            .rfind(|event| event.resource_status.ends_with("_FAILED"));
        Ok(failure.map(|event| {
            format!("{}: {}", event.logical_resource_id, event.resource_status_reason)
        }))
    }

    async fn ask_about_stack<T: DeserializeOwned>(
        &self,
        operation: &'static str,
        name: &str,
    ) -> Result<T> {
        let form = form([("Action", operation), ("Version", "2010-05-15"), ("StackName", name)]);
        let call = Call {
            service_id: "CloudFormation",
            host_name: "cloudformation",
            operation,
            path: "/",
            form,
        };
        self.query(call).await
    }

    /// A stack's alarms are far fewer than the 50 of one page.
    pub async fn describe_alarms(&self, prefix: &str) -> Result<Vec<Alarm>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase")]
        struct Alarms {
            metric_alarms: Option<Members<Alarm>>,
        }

        let form = form([
            ("Action", "DescribeAlarms"),
            ("Version", "2010-08-01"),
            ("AlarmNamePrefix", prefix),
        ]);
        let call = Call {
            service_id: "CloudWatch",
            host_name: "monitoring",
            operation: "DescribeAlarms",
            path: "/",
            form,
        };
        let alarms = self.query::<Alarms>(call).await?.metric_alarms;
        Ok(alarms.map(|alarms| alarms.member).unwrap_or_default())
    }

    /// The function's environment variables.
    pub async fn function_variables(&self, name: &str) -> Result<HashMap<String, String>> {
        let name: String = form_urlencoded::byte_serialize(name.as_bytes()).collect();
        let path = &format!("/2015-03-31/functions/{name}/configuration");
        let call = Call {
            service_id: "Lambda",
            host_name: "lambda",
            operation: "GetFunctionConfiguration",
            path,
            form: None,
        };
        let mut function: serde_json::Value =
            serde_json::from_str(&call.send(&self.config, &self.http).await?)?;
        let variables = function.pointer_mut("/Environment/Variables").map(serde_json::Value::take);
        Ok(variables
            .and_then(|variables| serde_json::from_value(variables).ok())
            .unwrap_or_default())
    }

    async fn query<T: DeserializeOwned>(&self, call: Call<'_>) -> Result<T> {
        #[derive(Deserialize)]
        struct Response<T> {
            #[serde(alias = "DescribeStacksResult", alias = "DescribeStackEventsResult")]
            #[serde(alias = "DescribeAlarmsResult")]
            result: T,
        }

        let xml = call.send(&self.config, &self.http).await?;
        let response = quick_xml::de::from_str::<Response<T>>(&xml);
        Ok(response
            .with_context(|| format!("the reply to {} cannot be read", call.operation))?
            .result)
    }
}

fn form(fields: [(&str, &str); 3]) -> Option<String> {
    Some(form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish())
}
