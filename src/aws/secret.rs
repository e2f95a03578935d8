//! Reads a secret of Secrets Manager.

use aws_config::SdkConfig;
use aws_sdk_secretsmanager::Client;

use super::{Deadline, Fault, FaultKind, call};

const OPERATION: &str = "GetSecretValue";

pub(crate) struct SecretReader(Client);

impl SecretReader {
    pub fn new(config: &SdkConfig) -> Self {
        Self(Client::new(config))
    }

    /// Its text, without the spaces around it. A binary secret is empty.
    pub async fn read(&self, secret_id: &str, deadline: Deadline) -> Result<String, Fault> {
        let request = self.0.get_secret_value().secret_id(secret_id);
        let reply = call(OPERATION, deadline, || request.clone().send()).await?;
        Ok(reply.secret_string().unwrap_or_default().trim().to_owned())
    }

    /// The fault of a secret that was read, and is of no use.
    pub fn unfit(cause: &str) -> Fault {
        Fault::new(FaultKind::Invalid, OPERATION, cause, "")
    }
}
