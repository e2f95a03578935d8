//! Tells the user why a command failed, and what to do about it.

use std::{io, process::ExitCode};

use amwal_webhooks::aws::{Fault, FaultKind};

use crate::output;

pub fn report(error: &anyhow::Error) -> ExitCode {
    // The reader has all that it wants, as after `| head`.
    if error.is::<output::Closed>() {
        return ExitCode::SUCCESS;
    }
    output::note(&format!("error: {error:#}"));
    if let Some(fault) = error.downcast_ref::<Fault>() {
        output::note(&format!("  {}", fault.detail));
        output::note(&format!("  {}", remedy(fault)));
    } else if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::NotFound)
    {
        output::note("  Check the path.");
    }
    ExitCode::FAILURE
}

/// For a command that has shown all the rest: it names each such item, and then fails.
pub fn if_any_is_unreadable(mut faults: Vec<Fault>) -> anyhow::Result<()> {
    let Some(last) = faults.pop() else { return Ok(()) };
    for fault in faults {
        output::note(&format!("error: {fault}: {}", fault.detail));
    }
    Err(last.into())
}

pub fn remedy(fault: &Fault) -> &'static str {
    match fault.kind() {
        FaultKind::AccessDenied => {
            "Ask for the permissions that docs/reference/amwalctl.md lists for this command."
        }
        FaultKind::NotFound => {
            "Check the name, and that --profile and --region are those of the stack."
        }
        // A region that is not enabled does not know the account's keys, and says so in these words.
        FaultKind::Credentials
            if fault.cause.starts_with("InvalidClientTokenId")
                || fault.cause.starts_with("UnrecognizedClient") =>
        {
            "If the region is an opt-in one, such as Bahrain or the UAE, enable it on the AWS account's page. Otherwise sign in to AWS again, or choose a profile with --profile."
        }
        FaultKind::Credentials => {
            "Sign in to AWS (`aws login`, `aws sso login` or `aws configure`), or choose a profile with --profile."
        }
        FaultKind::Unreadable => {
            "Use the newest amwalctl. If the item was edited by hand, see docs/guides/engineer/runbook.md."
        }
        _ => "Check the network and your AWS sign-in, then try again.",
    }
}
