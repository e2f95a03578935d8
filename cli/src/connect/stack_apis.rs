//! The three calls that `amwalctl` makes to CloudFormation, Lambda and CloudWatch.
//!
//! Their SDK crates would be a fifth of the first build, for one call each.

use std::collections::HashMap;

use anyhow::{Context, Result};
use aws_config::SdkConfig;
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use serde::{Deserialize, de::DeserializeOwned};

use super::signed_call::Call;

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
    pub async fn describe_stack(&self, name: &str) -> Result<Option<Stack>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase")]
        struct Stacks {
            stacks: Members<Stack>,
        }

        let form =
            form([("Action", "DescribeStacks"), ("Version", "2010-05-15"), ("StackName", name)]);
        let call = Call {
            service_id: "CloudFormation",
            host_name: "cloudformation",
            operation: "DescribeStacks",
            path: "/",
            form,
        };
        Ok(self.query::<Stacks>(call).await?.stacks.member.pop())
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
            #[serde(alias = "DescribeStacksResult", alias = "DescribeAlarmsResult")]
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
