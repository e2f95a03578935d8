//! `register` and `resend`, against a local server that answers as Amwal's API is described to.

use std::{fs, process::Command, sync::mpsc};

use amwal_webhooks::amwal::ApiKeyHash;
use axum::{
    Router,
    http::{HeaderMap, StatusCode, Uri},
    routing::post,
};
use rsa::sha2::{Digest, Sha256};
use serde_json::{Value, json};

use crate::{keys, support::*};

const SECRET: &str = "merchant-secret";
const REGISTER: &str = "register --url https://example.com/webhooks/amwal";

struct Amwal {
    url: String,
    requests: mpsc::Receiver<(String, Value)>,
    _runtime: tokio::runtime::Runtime,
}

impl Amwal {
    fn answering(status: u16, reply: impl ToString) -> Self {
        let (record, requests) = mpsc::channel();
        let reply = reply.to_string();
        let answer = move |uri: Uri, headers: HeaderMap, body: String| async move {
            if headers["authorization"] != SECRET || headers["content-type"] != "application/json" {
                let sent = headers["authorization"].to_str().unwrap();
                return (
                    StatusCode::UNAUTHORIZED,
                    json!({ "error": format!("Invalid key {sent}") }).to_string(),
                );
            }
            record.send((uri.to_string(), serde_json::from_str(&body).unwrap())).unwrap();
            (StatusCode::from_u16(status).unwrap(), reply)
        };
        let routes = Router::new()
            .route("/api/create-webhook-and-apikey/", post(answer.clone()))
            .route("/api/webhooks/public-key/", post(answer.clone()))
            .route("/transactions/{id}/resend_webhook/", post(answer));
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        runtime.spawn(axum::serve(listener, routes).into_future());
        Self { url, requests, _runtime: runtime }
    }

    fn command(&self, shell: &Shell, arguments: &str) -> Command {
        let mut command = shell.command(arguments);
        command.env("AMWAL_BASE_URL", &self.url).env("AMWAL_SECRET_KEY", SECRET);
        command
    }
}

#[test]
fn register_asks_for_all_seven_events_and_saves_the_reply_for_its_owner_alone() {
    for (field, pem) in [("private_key", keys::private_pem()), ("public_key", keys::public_pem())] {
        let reply = json!({ "webhook": { "id": "w" }, "api_key": { "id": "k", "fingerprint": keys::FINGERPRINT, field: pem } });
        let (shell, amwal) = (Shell::new(), Amwal::answering(201, &reply));
        assert_eq!(ok(&mut amwal.command(&shell, REGISTER)), keys::parameters());

        let (_, request) = amwal.requests.try_recv().unwrap();
        let events = "order.created order.success order.failed order.updated order.disputed installment.tracker.approved installment.tracker.rejected";
        let expected = json!({
            "url": "https://example.com/webhooks/amwal",
            "description": "amwal-webhooks",
            "event_type_names": events.split(' ').collect::<Vec<_>>(),
            "api_key_name": "amwal-webhooks",
            "api_key_scopes": ["trigger_events", "manage_webhooks"],
        });
        assert_eq!(request, expected);

        fails(&mut amwal.command(&shell, REGISTER), "never overwritten");
        assert!(amwal.requests.try_recv().is_err());
        let saved = shell.path("amwal-registration.json");
        assert_eq!(fs::read_to_string(&saved).unwrap(), reply.to_string());
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&fs::metadata(saved).unwrap()) & 0o777,
            0o600
        );
    }
}

#[test]
fn a_reply_that_cannot_be_used_is_saved_all_the_same() {
    let (shell, amwal) = (Shell::new(), Amwal::answering(200, "<html>a key</html>"));
    fails(&mut amwal.command(&shell, REGISTER), "Look in the saved file");
    assert_eq!(
        fs::read_to_string(shell.path("amwal-registration.json")).unwrap(),
        "<html>a key</html>"
    );
}

#[test]
fn an_error_reply_is_explained_and_leaves_no_file() {
    let shell = Shell::new();
    for (status, reply, saying) in [
        (
            400,
            r#"{"error": "URL is taken\u001b[2J"}"#,
            "400 Bad Request: URL is taken [2J. Correct that",
        ),
        (404, "{}", "Check the order's id"),
        (502, "<html>", "502 Bad Gateway. Try again later"),
        (302, "", "redirects are not followed"),
    ] {
        let amwal = Amwal::answering(status, reply);
        fails(&mut amwal.command(&shell, REGISTER), saying);
        fails(&mut amwal.command(&shell, "resend o1"), saying);
        assert_eq!(amwal.requests.try_iter().count(), 2);
    }
    let amwal = Amwal::answering(200, "{}");
    let said = fails(
        amwal.command(&shell, REGISTER).env("AMWAL_SECRET_KEY", "hunter2"),
        "merchant's secret key",
    );
    assert!(!said.contains("hunter2"));
    fails(amwal.command(&shell, REGISTER).env_remove("AMWAL_SECRET_KEY"), "Set AMWAL_SECRET_KEY");
    fails(&mut amwal.command(&shell, "register"), "--stack NAME or --url URL");
    fails(
        &mut amwal.command(&shell, &format!("{REGISTER} --save no/folder.json")),
        "cannot create",
    );
    // With no secret in its environment, this could send nothing even if the check were missing.
    shell.fails("resend o1 --base-url http://amwal.invalid", "must start with https://");
    assert!(amwal.requests.try_recv().is_err());
    assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 0);
}

#[test]
fn resend_takes_an_id_or_a_known_reference_and_keeps_it_in_one_path_segment() {
    let (shell, amwal) = (Shell::with_samples(), Amwal::answering(200, "{}"));
    for (arguments, segment) in [
        ("resend a/../b?c", "a%2F%2E%2E%2Fb%3Fc"),
        ("--local resend never-received", "never-received"),
        ("--local resend merchant-order-1007", "5a3c9e10-0000-4000-8000-000000000007"),
    ] {
        assert!(ok(&mut amwal.command(&shell, arguments)).starts_with("Amwal took the request."));
        assert_eq!(
            amwal.requests.try_recv().unwrap(),
            (format!("/transactions/{segment}/resend_webhook/"), json!({}))
        );
    }
}

#[test]
fn a_key_from_the_portal_gets_its_fingerprint_from_amwal_or_from_a_guess() {
    let shell = Shell::new();
    shell.write("portal.pem", keys::public_pem().replace('\n', "\r\n"));
    let ask = |amwal: &Amwal| {
        let mut command = amwal.command(&shell, "keys --ask-amwal portal.pem");
        command.env("AMWAL_MERCHANT_KEY", "sandbox-amwal-test");
        command
    };
    let amwal =
        Amwal::answering(200, json!({ "api_key": { "key_fingerprint": keys::FINGERPRINT } }));
    assert_eq!(ok(&mut ask(&amwal)), keys::parameters());
    assert_eq!(amwal.requests.try_recv().unwrap().1, json!({ "public_key": keys::public_pem() }));
    fails(ask(&amwal).env_remove("AMWAL_MERCHANT_KEY"), "needs AMWAL_MERCHANT_KEY");

    let unknown = json!({ "code": "WEBHOOK_NOT_FOUND", "error": keys::public_pem() });
    assert!(
        !fails(&mut ask(&Amwal::answering(404, unknown)), "knows no webhook").contains("BEGIN")
    );

    let guessed = ok(&mut amwal.command(&shell, "keys --guess-fingerprint portal.pem"));
    let as_the_plugin_writes_it = keys::public_pem().trim_end().replace('\n', "\r\n");
    for pem in [keys::public_pem(), as_the_plugin_writes_it] {
        let fingerprint: String =
            Sha256::digest(pem).iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(guessed.contains(&ApiKeyHash::of(&fingerprint).to_string()));
        assert!(!guessed.contains(&fingerprint));
    }
    assert!(amwal.requests.try_recv().is_err());
}

#[test]
fn no_call_for_a_sandbox_stack_goes_to_production() {
    let (shell, amwal) = (Shell::with_samples(), Amwal::answering(200, "{}"));
    for arguments in [&format!("--local {REGISTER}"), "--local resend o1"] {
        let mut command = amwal.command(&shell, arguments);
        fails(command.env("AMWAL_ENVIRONMENT", "SANDBOX"), "goes to Amwal's production");
        fails(
            command.env("AMWAL_MERCHANT_KEY", "prod-amwal-1"),
            "the merchant key is for PRODUCTION",
        );
    }
    assert!(amwal.requests.try_recv().is_err());
}
