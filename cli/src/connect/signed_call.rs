//! One signed call to an AWS service for which there is no SDK crate here.

use amwal_webhooks::aws::{self, Deadline};
use anyhow::{Context, Result, anyhow};
use aws_config::SdkConfig;
use aws_credential_types::provider::ProvideCredentials;
use aws_sdk_sns::config::endpoint::{DefaultResolver, Params, ResolveEndpoint};
use aws_sigv4::{
    http_request::{SignableBody, SignableRequest, SigningSettings, sign},
    sign::v4,
};
use aws_smithy_runtime_api::client::{
    http::{HttpConnector, SharedHttpConnector},
    orchestrator::{HttpRequest, HttpResponse},
    result::{ConnectorError, SdkError},
};
use aws_smithy_types::{body::SdkBody, byte_stream::ByteStream, error::ErrorMetadata};
use aws_types::service_config::ServiceConfigKey;
use serde::Deserialize;

const FORM: &str = "application/x-www-form-urlencoded";

pub struct Call<'a> {
    /// As AWS spells it in `AWS_ENDPOINT_URL_…`.
    pub service_id: &'static str,
    /// The service's name in its host and in the signature.
    pub host_name: &'static str,
    pub operation: &'static str,
    pub path: &'a str,
    /// It is posted. Without one, the call is a GET.
    pub form: Option<String>,
}

type CallError = SdkError<ErrorMetadata, HttpResponse>;

impl Call<'_> {
    /// The body of the reply. Faults are retried and reported like those of the SDK.
    pub async fn send(&self, config: &SdkConfig, http: &SharedHttpConnector) -> Result<String> {
        let url = format!("{}{}", self.endpoint(config).await?.trim_end_matches('/'), self.path);
        let attempt = || async {
            let request =
                self.signed(&url, config).await.map_err(CallError::construction_failure)?;
            let mut reply = http.call(request).await.map_err(CallError::dispatch_failure)?;
            let body = ByteStream::new(std::mem::replace(reply.body_mut(), SdkBody::taken()))
                .collect()
                .await;
            let body = body
                .map_err(|error| CallError::dispatch_failure(ConnectorError::io(error.into())))?;
            let body = String::from_utf8_lossy(&body.to_vec()).into_owned();
            if reply.status().is_success() { Ok(body) } else { Err(refusal(&body, reply)) }
        };
        Ok(aws::call(self.operation, Deadline::interactive(), attempt).await?)
    }

    /// An address that the user has set comes first, as in the SDK.
    async fn endpoint(&self, config: &SdkConfig) -> Result<String> {
        let setting = ServiceConfigKey::builder()
            .service_id(self.service_id)
            .env("AWS_ENDPOINT_URL")
            .profile("endpoint_url")
            .build()?;
        let of_service = config.service_config().and_then(|settings| settings.load_config(setting));
        match of_service.or(config.endpoint_url().map(str::to_owned)) {
            Some(url) => Ok(url),
            None => self.usual_endpoint(config).await,
        }
    }

    /// These services name their hosts as SNS does, whose crate knows each region's domain.
    async fn usual_endpoint(&self, config: &SdkConfig) -> Result<String> {
        let params = Params::builder()
            .set_region(config.region().map(ToString::to_string))
            .set_use_fips(config.use_fips())
            .set_use_dual_stack(config.use_dual_stack())
            .build()?;
        let of_sns = DefaultResolver::new()
            .resolve_endpoint(&params)
            .await
            .map_err(|error| anyhow!(error))?;
        Ok(of_sns.url().replacen("sns", self.host_name, 1))
    }

    async fn signed(&self, url: &str, config: &SdkConfig) -> Result<HttpRequest> {
        let credentials = config.credentials_provider().context("there are no credentials")?;
        let identity = credentials.provide_credentials().await?.into();
        let region = config.region().context("no AWS region is set")?;
        let params = v4::SigningParams::builder()
            .identity(&identity)
            .region(region.as_ref())
            .name(self.host_name)
            .time(std::time::SystemTime::now())
            .settings(SigningSettings::default())
            .build()?;

        let method = if self.form.is_some() { "POST" } else { "GET" };
        let body = self.form.clone().unwrap_or_default();
        let headers = [("content-type", FORM)].into_iter();
        let signable =
            SignableRequest::new(method, url, headers, SignableBody::Bytes(body.as_bytes()))?;
        let (signature, _) = sign(signable, &params.into())?.into_parts();

        let request =
            axum::http::Request::builder().method(method).uri(url).header("content-type", FORM);
        let mut request = request.body(SdkBody::from(body))?;
        signature.apply_to_request_http1x(&mut request);
        Ok(request.try_into()?)
    }
}

/// An error is in XML, or it has its code in a header and its message in JSON.
fn refusal(body: &str, reply: HttpResponse) -> CallError {
    #[derive(Default, Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Details {
        code: Option<String>,
        #[serde(alias = "message")]
        message: Option<String>,
    }

    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct ErrorResponse {
        error: Details,
    }

    let in_xml = quick_xml::de::from_str(body).ok().map(|xml: ErrorResponse| xml.error);
    let details = in_xml.or_else(|| serde_json::from_str(body).ok()).unwrap_or_default();
    let in_header = reply.headers().get("x-amzn-errortype").and_then(|kind| kind.split(':').next());

    let mut error = ErrorMetadata::builder();
    if let Some(code) = details.code.as_deref().or(in_header) {
        error = error.code(code);
    }
    CallError::service_error(error.message(details.message.unwrap_or_default()).build(), reply)
}

#[cfg(test)]
mod tests {
    use aws_config::Region;

    use super::*;

    #[tokio::test]
    async fn each_kind_of_region_has_its_own_domain() {
        let call = Call {
            service_id: "CloudWatch",
            host_name: "monitoring",
            operation: "",
            path: "",
            form: None,
        };
        for (region, uses_fips, host) in [
            ("eu-central-1", false, "monitoring.eu-central-1.amazonaws.com"),
            ("cn-north-1", false, "monitoring.cn-north-1.amazonaws.com.cn"),
            ("us-east-1", true, "monitoring-fips.us-east-1.amazonaws.com"),
        ] {
            let config =
                SdkConfig::builder().region(Region::new(region)).use_fips(uses_fips).build();
            assert_eq!(call.endpoint(&config).await.unwrap(), format!("https://{host}"));
        }
    }
}
