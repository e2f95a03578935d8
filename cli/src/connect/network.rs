//! How `amwalctl` reaches AWS and Amwal: through the proxy and under the certificate authorities
//! that the AWS CLI would use.

use std::{fs, sync::Arc};

use amwal_webhooks::{aws, values::pem::certificates};
use anyhow::{Context, Result, ensure};
use aws_config::{
    Region, SdkConfig, profile::ProfileFileCredentialsProvider, provider_config::ProviderConfig,
};
use aws_sdk_dynamodb::config::SharedCredentialsProvider;
use aws_smithy_http_client::{
    Connector,
    proxy::ProxyConfig,
    tls::{Provider, TlsContext, TrustStore, rustls_provider::CryptoMode},
};
use aws_smithy_runtime_api::client::http::{HttpConnectorSettings, SharedHttpConnector};
use pem::Pem;
use rustls::{RootCertStore, pki_types::CertificateDer};

use crate::{
    Options,
    connect::sign_in::{self, Session},
};

#[derive(Clone)]
pub struct Network(Arc<TlsContext>);

impl Network {
    pub async fn new(options: &Options) -> Result<Self> {
        let mut roots = usable(rustls_native_certs::load_native_certs().certs);
        if let Some(path) = ca_bundle(options).await {
            let read = || {
                let bundle = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
                let own = usable(certificates(&bundle).map(CertificateDer::from).collect());
                ensure!(!own.is_empty(), "it holds no certificate in PEM");
                Ok(own)
            };
            roots.extend(read().with_context(|| {
                format!(
                    "cannot use the CA bundle {path}, from AWS_CA_BUNDLE or the profile's ca_bundle"
                )
            })?);
        }
        let trust = TrustStore::empty().with_pem_certificate(roots.concat());
        Ok(Self(TlsContext::builder().with_trust_store(trust).build()?.into()))
    }

    /// For one server that is not AWS. This machine's own servers are never behind a proxy.
    pub fn connector(&self, is_loopback: bool) -> SharedHttpConnector {
        let proxy = if is_loopback { ProxyConfig::disabled() } else { ProxyConfig::from_env() };
        self.connect(proxy, &HttpConnectorSettings::default())
    }

    fn connect(&self, proxy: ProxyConfig, settings: &HttpConnectorSettings) -> SharedHttpConnector {
        let mut builder =
            Connector::builder().proxy_config(proxy).connector_settings(settings.clone());
        builder.set_sleep_impl(aws_smithy_async::rt::sleep::default_async_sleep());
        let builder = builder.tls_provider(Provider::Rustls(CryptoMode::Ring));
        SharedHttpConnector::new(builder.tls_context(TlsContext::clone(&self.0)).build())
    }

    pub async fn aws_config(self, options: &Options) -> Result<SdkConfig> {
        let http =
            aws::http_client(move |settings| self.connect(ProxyConfig::from_env(), settings));
        let mut loader = aws::loader().http_client(http.clone());
        if let Some(profile) = &options.profile {
            loader = loader.profile_name(profile);
        }
        if let Some(region) = &options.region {
            loader = loader.region(Region::new(region.clone()));
        }
        let config = loader.load().await;
        ensure!(
            config.region().is_some(),
            "no AWS region is set. Pass --region, or a --profile that has one"
        );
        sign_in::refuse_profile_with_mfa(options).await?;
        let source = match &options.profile {
            None => {
                config.credentials_provider().context("there is no source of AWS credentials")?
            }
            // The SDK would prefer keys in the environment, which may be another account's.
            Some(profile) => {
                let sources = ProviderConfig::without_region()
                    .with_region(config.region().cloned())
                    .with_http_client(http);
                let provider = ProfileFileCredentialsProvider::builder().configure(&sources);
                SharedCredentialsProvider::new(provider.profile_name(profile).build())
            }
        };
        let session = SharedCredentialsProvider::new(Session::begin(source).await?);
        Ok(config.into_builder().credentials_provider(session).build())
    }
}

async fn ca_bundle(options: &Options) -> Option<String> {
    if let Some(path) = crate::variable("AWS_CA_BUNDLE") {
        return Some(path);
    }
    let profiles = sign_in::profiles(options).await?;
    let path = profiles.get("ca_bundle").filter(|path| !path.is_empty())?;
    let in_home = path.strip_prefix("~/").zip(std::env::home_dir());
    Some(in_home.map_or_else(|| path.into(), |(rest, home)| home.join(rest).display().to_string()))
}

/// The SDK panics on a certificate that rustls cannot read, and bundles often have one.
fn usable(certificates: Vec<CertificateDer>) -> Vec<String> {
    let usable = certificates
        .into_iter()
        .filter(|certificate| RootCertStore::empty().add(certificate.clone()).is_ok());
    usable.map(|der| pem::encode(&Pem::new("CERTIFICATE", der.to_vec()))).collect()
}
