//! The check of the desk.

use amwal_webhooks::{link::Signer, values::time::Time};
use anyhow::Result;
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;

use super::{Finding, webhook::status_of};
use crate::{Options, connect::target::Deployed};

/// Opens a link whose signature is wrong. The desk can turn that away only after it has read its
/// secret, so this tries the route, the function and the secret, and needs no permission.
pub async fn probe(stack: &Deployed, options: &Options) -> Result<Finding> {
    let Ok(desk_url) = stack.output("DeskUrl") else {
        return Ok(Finding::Skipped("it is off. SupportDesk=true turns it on".into()));
    };
    let url = Signer::url_with_wrong_signature(desk_url, Time::now());
    Ok(match status_of(HttpRequest::empty(), &url, options).await? {
        403 => Finding::Fine("it reads its secret, and turns a wrong link away with 403".into()),
        429 => Finding::Skipped("it is throttled just now".into()),
        503 => Finding::Problem(
            "it cannot read its secret, so no page opens and emails have no link".into(),
            "Check that the secret of the output DeskSecretArn exists, and has 32 characters or more. The function's log has the cause.",
        ),
        status => Finding::Problem(
            format!("answers {status} to a wrong link, and should answer 403"),
            "Check that no proxy answered in its place, then deploy the stack again.",
        ),
    })
}
