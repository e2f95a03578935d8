//! A folder of one's own, with `amwalctl serve` running in it when a test asks.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Child, ChildStdout, Command, Stdio},
};

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Shell(TempDir);

pub struct Server {
    process: Child,
    stdout: BufReader<ChildStdout>,
    /// Its first line.
    pub greeting: Value,
    pub url: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// The arguments are split at spaces. Nothing is inherited, and AWS is a closed port.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_amwalctl"));
        command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .env_clear()
            .envs([
                ("AWS_EC2_METADATA_DISABLED", "true"),
                ("AWS_ENDPOINT_URL", "http://127.0.0.1:1"),
                ("AMWAL_BASE_URL", "http://127.0.0.1:1"),
                ("AWS_ACCESS_KEY_ID", "test"),
                ("AWS_SECRET_ACCESS_KEY", "test"),
            ]);
        command.env("HOME", self.0.path());
        command
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        ok(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("--json {arguments}"))).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, saying: &str) {
        fails(&mut self.command(arguments), saying);
    }

    /// Deletes the local database, and keeps the keys. No server may be running.
    pub fn forget_the_table(&self) {
        for file in fs::read_dir(self.path(".amwal-local")).unwrap() {
            let path = file.unwrap().path();
            if path.to_string_lossy().contains(".sqlite") {
                fs::remove_file(path).unwrap();
            }
        }
    }

    pub fn serve(&self) -> Server {
        self.start("serve --port 0 --json")
    }

    /// A command that goes on until it is dropped.
    pub fn start(&self, arguments: &str) -> Server {
        let mut command = self.command(arguments);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let stdout = BufReader::new(process.stdout.take().unwrap());
        let mut server = Server { process, stdout, greeting: Value::Null, url: String::new() };
        server.greeting = server.next_line();
        server.url = server.greeting["url"].as_str().unwrap_or_default().into();
        server
    }

    /// Sends the payloads to the running server.
    pub fn send(&self, payloads: impl IntoIterator<Item = Value>) {
        let mut arguments = "send".to_owned();
        for (n, payload) in payloads.into_iter().enumerate() {
            self.write(&format!("{n}.json"), payload.to_string());
            arguments += &format!(" {n}.json");
        }
        self.ok(&arguments);
    }

    /// A local table that has had every sample, with no server left running.
    pub fn with_samples() -> Self {
        let shell = Self::new();
        let server = shell.serve();
        for (_, event) in amwal_webhooks::amwal::samples::EVENTS {
            server.post(&serde_json::from_str(event).unwrap());
        }
        shell
    }
}

impl Server {
    pub fn next_line(&mut self) -> Value {
        let mut line = String::new();
        self.stdout.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    /// Posts what an API Gateway event wraps, and returns the status.
    pub fn post(&self, event: &Value) -> u16 {
        let headers = event["headers"].as_object().unwrap().iter();
        let request = amwal_local::agent().post(&self.url);
        let request = headers
            .fold(request, |request, (name, value)| request.header(name, value.as_str().unwrap()));
        request.send(event["body"].as_str().unwrap()).unwrap().status().as_u16()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[track_caller]
pub fn ok(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Returns what it wrote to standard error.
#[track_caller]
pub fn fails(command: &mut Command, saying: &str) -> String {
    let output = command.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && stderr.contains(saying), "{stderr}");
    stderr
}

pub fn column<'a>(rows: &'a Value, name: &str) -> Vec<&'a str> {
    rows.as_array().unwrap().iter().map(|row| row[name].as_str().unwrap()).collect()
}

pub fn payload(event_type: &str, data: Value) -> Value {
    json!({ "event_type": event_type, "data": data })
}

/// The text as Notepad and PowerShell save it.
pub fn as_saved_on_windows(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{text}");
    [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}
