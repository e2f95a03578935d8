//! What goes back to the browser: the headers of every page, and the short pages that say no.

use std::sync::LazyLock;

use askama::Template;
use base64::{Engine, engine::general_purpose::STANDARD};
use lambda_http::http::StatusCode;
use rsa::sha2::{Digest, Sha256};
use serde_json::{Value, json};

use super::form::MAX_FORM_BYTES;
use crate::{people::MAX_NOTE_CHARS, values::text};

pub(super) const STYLE: &str = include_str!("templates/style.css");

/// A page may use its own style sheet and post to its own address, and nothing else.
static CONTENT_SECURITY_POLICY: LazyLock<String> = LazyLock::new(|| {
    let hash = STANDARD.encode(Sha256::digest(STYLE));
    format!(
        "default-src 'none'; style-src 'sha256-{hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
});

pub(crate) struct Response {
    pub status: StatusCode,
    pub html: String,
    location: Option<String>,
}

#[derive(Template)]
#[template(path = "short.html", config = "src/desk/askama.toml")]
struct ShortPage<'a> {
    title: &'a str,
    text: &'a str,
    /// What the person had typed, so that it is not lost.
    note: Option<String>,
}

impl Response {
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

    fn short(status: StatusCode, title: &str, text: &str) -> Self {
        Self::page(status, &ShortPage { title, text, note: None })
    }

    /// The same for every link that does not let its bearer in, whatever the cause.
    pub(super) fn turned_away() -> Self {
        Self::short(
            StatusCode::FORBIDDEN,
            "This link does not open this page",
            "It may be too old, or a part of it may be missing. Use the link in the newest daily summary, or ask an engineer for a new link.",
        )
    }

    pub fn not_found() -> Self {
        Self::short(StatusCode::NOT_FOUND, "Not found", "There is no such page.")
    }

    pub(super) fn no_order() -> Self {
        Self::short(
            StatusCode::NOT_FOUND,
            "There is no order here",
            "If an email said that a message had no order, it may have found its order since. Search for the reference with the link in the newest daily summary, or ask an engineer.",
        )
    }

    pub(super) fn wrong_method() -> Self {
        Self::short(
            StatusCode::METHOD_NOT_ALLOWED,
            "Nothing was done",
            "This page takes no such request.",
        )
    }

    pub(super) fn form_too_large() -> Self {
        let text = format!(
            "The form has more than {MAX_FORM_BYTES} bytes. Go back, and shorten the note to {MAX_NOTE_CHARS} characters."
        );
        Self::short(StatusCode::PAYLOAD_TOO_LARGE, "Nothing was saved", &text)
    }

    /// `note` is from the form that was sent, if one was.
    pub(super) fn unavailable(note: Option<String>) -> Self {
        let note = note.filter(|note| !note.is_empty());
        let text = "This says nothing about any order, so send no goods and no money on it. Reload this page in a minute. \
                    If you sent a form, it may not be saved: sending it again is safe. If this goes on, tell an engineer.";
        let page = ShortPage { title: "The records cannot be read just now", text, note };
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
