//! `amwalctl` signs in and finds its way as the AWS CLI does. TLS is in `tests/e2e/test_tls.py`.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    process::Command,
    sync::mpsc,
};

use rsa::sha2::{Digest, Sha256};
use serde_json::json;

use crate::support::*;

/// A server that refuses every request, and reports its head.
fn refusing_server() -> (String, mpsc::Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, (report, heads)) =
        (format!("http://{}", listener.local_addr().unwrap()), mpsc::channel());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let _ = report
                .send(lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"));
            let _ = stream.write_all(
                b"HTTP/1.1 403 Forbidden\r\nconnection: close\r\ncontent-length: 0\r\n\r\n",
            );
        }
    });
    (url, heads)
}

fn list(shell: &Shell, endpoint: &str) -> Command {
    let mut command = shell.command("--table orders --region eu-west-1 list disputes");
    command.env("AWS_ENDPOINT_URL", endpoint);
    command
}

#[test]
fn calls_to_aws_go_through_the_proxy_unless_no_proxy_names_the_host() {
    let (shell, (proxy, heads)) = (Shell::new(), refusing_server());
    fails(list(&shell, "https://localhost:1").env("HTTPS_PROXY", &proxy), "not reached");
    assert!(heads.try_iter().last().unwrap().starts_with("CONNECT localhost:1 "));

    let mut direct = list(&shell, "https://localhost:1");
    fails(
        direct.env("https_proxy", &proxy).env("NO_PROXY", "example.test,localhost"),
        "not reached",
    );
    assert!(heads.try_recv().is_err());
}

#[test]
fn the_secret_key_goes_through_a_proxy_only_inside_tls() {
    let (shell, (proxy, heads)) = (Shell::new(), refusing_server());
    let resend = |base: &str| {
        let mut command = shell.command(&format!("resend o1 --base-url {base}"));
        fails(
            command.env("AMWAL_SECRET_KEY", "hunter2").env("ALL_PROXY", &proxy),
            "no whole reply",
        );
        heads.try_iter().collect::<Vec<_>>()
    };
    let tunnel = resend("https://amwal.invalid").concat();
    assert!(tunnel.starts_with("CONNECT amwal.invalid:443 ") && !tunnel.contains("hunter2"));
    assert!(resend("http://127.0.0.1:1").is_empty());
}

#[test]
fn a_bundle_that_cannot_be_used_is_named() {
    let shell = Shell::new();
    shell.write("empty.pem", "no certificate");
    shell.write("damaged.pem", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    for bundle in ["missing.pem", "empty.pem", "damaged.pem"] {
        let mut command = list(&shell, "https://localhost:1");
        fails(command.env("AWS_CA_BUNDLE", bundle), &format!("cannot use the CA bundle {bundle}"));
    }
}

#[test]
fn the_session_of_aws_login_signs_the_calls() {
    let (shell, (endpoint, heads)) = (Shell::new(), refusing_server());
    let session = "arn:aws:iam::000000000000:user/engineer";
    let name: String = Sha256::digest(session).iter().map(|byte| format!("{byte:02x}")).collect();
    let token = json!({
        "accessKeyId": "FROMLOGIN", "secretAccessKey": "test", "sessionToken": "test",
        "accountId": "000000000000", "expiresAt": "2999-01-01T00:00:00Z",
    });
    let cached = json!({ "accessToken": token, "refreshToken": "test", "clientId": "test", "dpopKey": "test" });
    fs::create_dir_all(shell.path(".aws/login/cache")).unwrap();
    shell.write(&format!(".aws/login/cache/{name}.json"), cached.to_string());
    shell.write(".aws/config", format!("[default]\nlogin_session = {session}\n"));

    for arguments in [&[][..], &["--profile", "default"]] {
        let mut command = list(&shell, &endpoint);
        fails(command.args(arguments).env_remove("AWS_ACCESS_KEY_ID"), "error");
        assert!(heads.try_iter().last().unwrap().contains("Credential=FROMLOGIN/"));
    }
}

#[test]
fn a_profile_that_needs_an_mfa_code_says_what_to_do() {
    let (shell, (endpoint, heads)) = (Shell::new(), refusing_server());
    let config = "[profile ops]\nrole_arn = arn:aws:iam::000000000000:role/ops\nsource_profile = admin\n\
                  [profile admin]\nrole_arn = arn:aws:iam::000000000000:role/admin\nsource_profile = me\n\
                  mfa_serial = arn:aws:iam::000000000000:mfa/me\n\
                  [profile me]\naws_access_key_id = a\naws_secret_access_key = b\n";
    shell.write("config", config);
    let mut command = list(&shell, &endpoint);
    command.env("AWS_CONFIG_FILE", shell.path("config")).args(["--profile", "ops"]);
    fails(&mut command, "aws configure export-credentials --profile ops");
    assert!(heads.try_recv().is_err());
}

/// The program stands for a security key: it answers only once the test has "touched" it.
#[test]
#[cfg(unix)]
fn a_credential_process_that_waits_for_a_touch_is_asked_once() {
    let (shell, (endpoint, heads)) = (Shell::new(), refusing_server());
    let keys = json!({ "Version": 1, "AccessKeyId": "TOUCHED", "SecretAccessKey": "b" });
    ok(Command::new("mkfifo").arg(shell.path("touch")));
    shell.write("config", "[profile key]\ncredential_process = /bin/cat touch\n");
    let mut command = list(&shell, &endpoint);
    command.env("AWS_CONFIG_FILE", shell.path("config")).env("PATH", "/bin:/usr/bin");
    command.args(["--profile", "key"]).stderr(std::process::Stdio::piped());

    let mut process = command.spawn().unwrap();
    let mut said = BufReader::new(process.stderr.take().unwrap()).lines();
    assert!(said.next().unwrap().unwrap().starts_with("Waiting for AWS credentials"));
    shell.write("touch", keys.to_string());
    process.wait().unwrap();
    assert!(heads.try_recv().unwrap().contains("Credential=TOUCHED/"));
}
