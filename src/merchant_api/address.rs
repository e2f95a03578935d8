//! Where the secret key may be sent.

use std::{fmt, net::IpAddr};

use lambda_http::http::Uri;

/// The base URL of Amwal's API: HTTPS, or this machine.
#[derive(Clone)]
pub struct Address {
    url: String,
    is_loopback: bool,
}

impl Address {
    /// Amwal's own.
    pub const DEFAULT: &str = "https://backend.sa.amwal.tech";

    /// The error says what is wrong with the text, and does not quote it.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let url = text.trim().trim_end_matches('/').to_owned();
        let uri: Uri = url.parse().map_err(|_| "is not a URL")?;
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback =
            host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback());
        match uri.scheme_str() {
            _ if url.contains(['@', '?', '#']) => Err("must have no user name, query or fragment"),
            Some("https") => Ok(Self { url, is_loopback }),
            Some("http") if is_loopback => Ok(Self { url, is_loopback }),
            _ => Err("must start with https://, because the merchant's secret key is sent to it"),
        }
    }

    /// Whether it is on this machine, and so must not be reached through a proxy.
    pub fn is_loopback(&self) -> bool {
        self.is_loopback
    }
}

impl Default for Address {
    fn default() -> Self {
        Self { url: Self::DEFAULT.into(), is_loopback: false }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.url)
    }
}
