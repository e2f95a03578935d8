//! Runs the SAM CLI, which does every build and every deployment.

use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Write},
    path::PathBuf,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use super::{account::Account, release::Release};
use crate::{Options, input::files, output};

/// By name. One that is left out keeps the value that it has in the stack.
pub type Parameters = BTreeMap<String, String>;

pub struct Sam {
    program: &'static str,
    folder: PathBuf,
    /// The text of `samconfig.toml`, up to the end of this environment's heading and after it.
    config: (String, String),
    config_env: String,
    deploy_arguments: Vec<String>,
}

impl Sam {
    pub fn find(
        release: &Release,
        config_env: String,
        stack: &str,
        account: &Account,
        options: &Options,
    ) -> Result<Self> {
        let starts = |program: &&str| {
            without_secrets(program)
                .arg("--version")
                .output()
                .is_ok_and(|done| done.status.success())
        };
        let program = ["sam", "sam.cmd"].into_iter().find(starts).context(
            "the SAM CLI is not installed, or is not on the PATH. AWS CloudShell has it. Elsewhere, \
             `pip install aws-sam-cli` installs it",
        )?;

        let config = files::read_text(&release.folder.join("samconfig.toml"))?;
        refuse_settings_that_contradict(&config, &account.region)?;
        let heading = format!("[{config_env}.deploy.parameters]");
        let (before, after) = config
            .split_once(&heading)
            .with_context(|| format!("samconfig.toml has no section {heading}"))?;

        let mut deploy_arguments = vec![
            format!("--config-env={config_env}"),
            format!("--stack-name={stack}"),
            format!("--region={}", account.region),
            format!("--template-file={}", release.built_template().display()),
            "--no-confirm-changeset".into(),
            "--no-fail-on-empty-changeset".into(),
        ];
        deploy_arguments
            .extend(options.profile.iter().map(|profile| format!("--profile={profile}")));
        let config = (format!("{before}{heading}"), after.to_owned());
        Ok(Self { program, folder: release.folder.clone(), config, config_env, deploy_arguments })
    }

    pub fn build(&self) -> Result<()> {
        self.run("build", &[])
    }

    /// Other users of a machine can read a program's arguments. So the parameters go into a copy of
    /// `samconfig.toml` that only its owner can read, and that is deleted afterwards.
    ///
    /// SAM removes each tag that it is not given, so it is given the stack's own. A `tags` line of
    /// `samconfig.toml` takes their place.
    pub fn deploy(&self, parameters: &Parameters, tags: &[(String, String)]) -> Result<()> {
        let (before, after) = &self.config;
        let mut config = tempfile::Builder::new().suffix(".toml").tempfile()?;
        write!(config, "{before}\nparameter_overrides = {}", json!(overrides(parameters)))?;
        let mut own_section = after.lines().take_while(|line| !line.starts_with('['));
        if !own_section.any(|line| line.starts_with("tags")) {
            let tags = tags.iter().map(|(key, value)| format!("\"{key}\"=\"{value}\""));
            write!(config, "\ntags = {}", json!(Vec::from_iter(tags)))?;
        }
        write!(config, "{after}")?;
        let config = config.into_temp_path();

        let own_config = format!("--config-file={}", config.display());
        self.run("deploy", &[&self.deploy_arguments[..], &[own_config]].concat())
    }

    /// The command that a person would type to deploy the folder that they are in.
    pub fn deploy_by_hand(
        &self,
        stack: &str,
        account: &Account,
        parameters: &Parameters,
    ) -> Result<String> {
        let mut command = format!(
            "sam deploy --config-env {} --stack-name {stack} {}",
            self.config_env, account.flags
        );
        if !parameters.is_empty() {
            let quoted = shlex::try_join(overrides(parameters).iter().map(String::as_str))?;
            command += &format!(" --parameter-overrides {quoted}");
        }
        Ok(command)
    }

    /// Shows SAM's lines as they come, without the rules of its tables.
    fn run(&self, command: &str, arguments: &[String]) -> Result<()> {
        let (lines, writer) = io::pipe()?;
        let mut sam = without_secrets(self.program)
            .arg(command)
            .args(arguments)
            // Before December 2025, SAM built Rust only with this switch or after a question.
            .env("SAM_CLI_BETA_RUST_CARGO_LAMBDA", "1")
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn()
            .context("cannot start the SAM CLI")?;
        for line in BufReader::new(lines).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            // A progress counter writes over itself.
            let line = line.trim_end().rsplit('\r').next().unwrap_or_default();
            if line.contains(char::is_alphanumeric) {
                output::note(&format!("  | {line}"));
            }
        }
        ensure!(sam.wait()?.success(), "`sam {command}` failed, as its lines above say");
        Ok(())
    }
}

/// Each parameter as SAM takes it, such as `SummaryHour="8"`. The quotation marks let it be empty.
fn overrides(parameters: &Parameters) -> Vec<String> {
    Vec::from_iter(parameters.iter().map(|(name, value)| format!("{name}=\"{value}\"")))
}

/// SAM has no use for Amwal's keys, and `SAM_DEBUG` would make it print the parameters.
fn without_secrets(program: &str) -> Command {
    let mut command = Command::new(program);
    for name in ["AMWAL_SECRET_KEY", "AMWAL_MERCHANT_KEY", "AMWAL_FINGERPRINT", "SAM_DEBUG"] {
        command.env_remove(name);
    }
    command
}

/// `sam deploy --guided` writes such lines. SAM would then not do what the plan has shown.
fn refuse_settings_that_contradict(config: &str, region: &str) -> Result<()> {
    for (name, value) in config.lines().filter_map(|line| line.split_once('=')) {
        match name.trim() {
            "parameter_overrides" => bail!(
                "samconfig.toml sets parameter_overrides, which would undo later changes. Delete that line"
            ),
            "profile" => {
                bail!("samconfig.toml sets a profile. Delete that line, and give --profile")
            }
            "region" if !value.contains(region) => {
                bail!(
                    "samconfig.toml sets the region{value}. Give the same with --region, or delete that line"
                )
            }
            _ => {}
        }
    }
    Ok(())
}
