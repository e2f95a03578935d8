//! The function's HTTP client.
//!
//! It stands in for the SDK's own for the sake of cold starts. That one offers P-384 first for key
//! exchange, where X25519 takes a tenth of the time, and decodes the roots in constant time, as if
//! they were secret. Certificates are verified by rustls just the same. It follows no redirect.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use aws_smithy_runtime_api::client::{
    http::{HttpConnector, HttpConnectorFuture, HttpConnectorSettings, SharedHttpConnector},
    orchestrator::{HttpRequest, HttpResponse},
    result::ConnectorError,
};
use aws_smithy_types::body::SdkBody;
use hyper_rustls::HttpsConnector;
use hyper_util::{
    client::legacy::{Client, connect},
    rt::{TokioExecutor, TokioTimer},
};
use rustls::{
    ClientConfig, RootCertStore,
    crypto::{CryptoProvider, ring},
    pki_types::CertificateDer,
};
use tokio::time::timeout;

use crate::values::pem;

/// Made once, since reading the system's roots is the slowest step of a cold start.
static TLS: LazyLock<Arc<ClientConfig>> = LazyLock::new(|| {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange; see docs/reference/security.md"
    )]
    let provider = CryptoProvider {
        kx_groups: vec![
            ring::kx_group::X25519,
            ring::kx_group::SECP256R1,
            ring::kx_group::SECP384R1,
        ],
        ..ring::default_provider()
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(system_roots());
    let tls = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .expect("ring supports TLS 1.2 and 1.3");
    Arc::new(tls.with_root_certificates(roots).with_no_client_auth())
});

#[derive(Debug)]
struct Https {
    client: Client<HttpsConnector<connect::HttpConnector>, SdkBody>,
    read_timeout: Option<Duration>,
}

/// A connection pool with these timeouts.
pub(crate) fn connector(settings: &HttpConnectorSettings) -> SharedHttpConnector {
    let mut tcp = connect::HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_connect_timeout(settings.connect_timeout());
    let client = Client::builder(TokioExecutor::new())
        .pool_timer(TokioTimer::new())
        .build((tcp, Arc::clone(&TLS)).into());
    SharedHttpConnector::new(Https { client, read_timeout: settings.read_timeout() })
}

impl HttpConnector for Https {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let (client, read_timeout) = (self.client.clone(), self.read_timeout);
        HttpConnectorFuture::new(async move {
            let request =
                request.try_into_http1x().map_err(|error| ConnectorError::user(error.into()))?;
            let response = match read_timeout {
                None => client.request(request).await,
                Some(span) => timeout(span, client.request(request))
                    .await
                    .map_err(|error| ConnectorError::timeout(error.into()))?,
            };
            let response = response.map_err(|error| ConnectorError::io(error.into()))?;
            HttpResponse::try_from(response.map(SdkBody::from_body_1_x))
                .map_err(|error| ConnectorError::other(error.into(), None))
        })
    }
}

/// On Linux, the system's bundle or `SSL_CERT_FILE`, without the folder that repeats it.
fn system_roots() -> Vec<CertificateDer<'static>> {
    let bundle = cfg!(target_os = "linux").then(|| openssl_probe::probe().cert_file).flatten();
    match bundle.and_then(|path| std::fs::read_to_string(path).ok()) {
        Some(bundle) => pem::certificates(&bundle).map(CertificateDer::from).collect(),
        None => rustls_native_certs::load_native_certs().certs,
    }
}
