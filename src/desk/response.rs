//! What goes back to the browser: the headers of every page, and the short pages that say no.

use std::sync::LazyLock;

use askama::Template;
use base64::{Engine, engine::general_purpose::STANDARD};
use lambda_http::http::StatusCode;
use rsa::sha2::{Digest, Sha256};
use serde_json::{Value, json};

use super::form::MAX_FORM_BYTES;
use crate::{
    people::MAX_NOTE_CHARS,
    values::text,
    words::{Message, say},
};

pub(super) const STYLE: &str = include_str!("templates/style.css");

/// A page may use its own style sheet and post to its own address, and nothing else.
static CONTENT_SECURITY_POLICY: LazyLock<String> = LazyLock::new(|| {
    let hash = STANDARD.encode(Sha256::digest(STYLE));
    format!(
        "default-src 'none'; style-src 'sha256-{hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
});

pub(crate) struct PageResponse {
    pub status: StatusCode,
    pub html: String,
    location: Option<String>,
}

#[derive(Template)]
#[template(path = "short.html", config = "src/desk/askama.toml")]
struct ShortPage {
    title: Message,
    text: Message,
    /// What the person had typed, so that it is not lost.
    note: Option<String>,
}

impl PageResponse {
    /// The template has escaped all markup. This also takes out the characters that could reorder
    /// what is shown, in one place for every value.
    pub(super) fn page(status: StatusCode, page: &impl Template) -> Self {
        let is_active = |character| character != '\n' && text::is_active(character);
        match page.render() {
            Ok(html) => Self { status, html: html.replace(is_active, " "), location: None },
            Err(_) => Self {
                status: StatusCode::INTERNAL_SERVER_ERROR,
                html: String::new(),
                location: None,
            },
        }
    }

    pub(super) fn see_other(address: String) -> Self {
        Self { status: StatusCode::SEE_OTHER, html: String::new(), location: Some(address) }
    }

    fn short(status: StatusCode, title: Message, text: Message) -> Self {
        Self::page(status, &ShortPage { title, text, note: None })
    }

    /// The same for every link that does not let its bearer in, whatever the cause. A link
    /// can expire while somebody types, and then `note` gives their words back.
    pub(super) fn turned_away(note: Option<String>) -> Self {
        let page =
            ShortPage { title: say("desk-turned-away"), text: say("desk-turned-away-why"), note };
        Self::page(StatusCode::FORBIDDEN, &page)
    }

    pub fn not_found() -> Self {
        Self::short(StatusCode::NOT_FOUND, say("desk-not-found"), say("desk-not-found-why"))
    }

    pub(super) fn no_order() -> Self {
        Self::short(StatusCode::NOT_FOUND, say("desk-no-order"), say("desk-no-order-why"))
    }

    pub(super) fn wrong_method() -> Self {
        Self::short(
            StatusCode::METHOD_NOT_ALLOWED,
            say("desk-wrong-method"),
            say("desk-wrong-method-why"),
        )
    }

    pub(super) fn form_too_large() -> Self {
        let text = say("desk-form-too-large-why")
            .with("bytes", MAX_FORM_BYTES)
            .with("characters", MAX_NOTE_CHARS);
        Self::short(StatusCode::PAYLOAD_TOO_LARGE, say("desk-form-too-large"), text)
    }

    /// `note` is from the form that was sent, if one was.
    pub(super) fn unavailable(note: Option<String>) -> Self {
        let text = say("desk-unavailable-why");
        let page = ShortPage { title: say("desk-unavailable"), text, note };
        Self::page(StatusCode::SERVICE_UNAVAILABLE, &page)
    }

    pub fn headers(&self) -> Value {
        let mut headers = json!({
            "content-type": "text/html; charset=utf-8",
            "content-security-policy": *CONTENT_SECURITY_POLICY,
            "cache-control": "no-store",
            "referrer-policy": "no-referrer",
            "x-content-type-options": "nosniff",
            "x-frame-options": "DENY",
            "x-robots-tag": "noindex",
        });
        if let Some(location) = &self.location {
            headers["location"] = location.as_str().into();
        }
        if self.status == StatusCode::METHOD_NOT_ALLOWED {
            headers["allow"] = "GET, HEAD".into();
        }
        headers
    }
}
