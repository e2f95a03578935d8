//! What goes back to the shop. An error is a problem as in RFC 9457, with a `code` for programs.

use lambda_http::http::StatusCode;
use serde_json::{Value, json};

use super::sale_json::sale_json;
use crate::{
    aws::Fault,
    people::Refused,
    sales::{FindError, Sale},
};

/// Every field at its longest fits, with each character escaped.
pub(super) const MAX_BODY_BYTES: usize = 16 * 1024;
const RETRY_AFTER_SECONDS: &str = "5";

pub(crate) struct ShopResponse {
    pub status: StatusCode,
    pub headers: Value,
    pub body: Value,
}

pub(super) enum Problem {
    Unauthorized,
    InvalidRequest(String),
    NoSuchCall,
    WrongMethod { allowed: &'static str },
    TooLarge,
    UnknownSale,
    SaleOfOtherEnvironment,
    Ambiguous,
    AlreadyShipped(Box<Sale>),
    NotReady(Box<Sale>, Option<Refused>),
    Unavailable(Fault),
}

impl ShopResponse {
    pub(super) fn json(status: StatusCode, body: Value) -> Self {
        let headers = json!({
            "content-type": if status.is_success() { "application/json" } else { "application/problem+json" },
            "cache-control": "no-store",
            "x-content-type-options": "nosniff",
        });
        Self { status, headers, body }
    }
}

impl Problem {
    /// `detail` names a field, and never repeats its value.
    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::InvalidRequest(detail.into())
    }

    pub fn code(&self) -> &'static str {
        self.status_and_code().1
    }

    fn status_and_code(&self) -> (StatusCode, &'static str) {
        match self {
            Self::Unauthorized => (StatusCode::UNAUTHORIZED, "unauthorized"),
            Self::InvalidRequest(_) => (StatusCode::BAD_REQUEST, "invalid_request"),
            Self::NoSuchCall => (StatusCode::NOT_FOUND, "invalid_request"),
            Self::WrongMethod { .. } => (StatusCode::METHOD_NOT_ALLOWED, "invalid_request"),
            Self::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, "too_large"),
            Self::UnknownSale | Self::SaleOfOtherEnvironment => {
                (StatusCode::NOT_FOUND, "unknown_sale")
            }
            Self::Ambiguous => (StatusCode::CONFLICT, "ambiguous"),
            Self::AlreadyShipped(_) => (StatusCode::CONFLICT, "already_shipped"),
            Self::NotReady(..) => (StatusCode::CONFLICT, "not_ready"),
            Self::Unavailable(_) => (StatusCode::SERVICE_UNAVAILABLE, "unavailable"),
        }
    }

    fn detail(&self) -> String {
        let detail = match self {
            Self::InvalidRequest(detail) => detail,
            Self::Unauthorized => "The header Authorization must be `Bearer` and a shop's key.",
            Self::NoSuchCall => {
                "The calls are /shop/v1/sale, /shop/v1/sales and /shop/v1/shipments."
            }
            Self::WrongMethod { allowed } => &format!("This call takes only {allowed}."),
            Self::TooLarge => &format!("The body may have at most {MAX_BODY_BYTES} bytes."),
            Self::UnknownSale => {
                "No sale has exactly this id. Amwal's webhook may still be on its way."
            }
            Self::SaleOfOtherEnvironment => {
                "This sale is of the other environment. Name that with `environment`."
            }
            Self::Ambiguous => {
                "Several sales have this id. Name the store, or give Amwal's order id."
            }
            Self::AlreadyShipped(_) => "Do not send the goods: the sale has shipped already.",
            Self::NotReady(_, Some(cause)) => {
                &format!("Do not send the goods: {cause}. Nothing was written.")
            }
            Self::NotReady(_, None) => {
                "Do not send the goods: the sale is not ready for this request."
            }
            Self::Unavailable(_) => {
                "Do not send the goods: the records cannot be reached. Try the same request again."
            }
        };
        detail.to_owned()
    }
}

impl From<Problem> for ShopResponse {
    fn from(problem: Problem) -> Self {
        let ((status, code), detail) = (problem.status_and_code(), problem.detail());
        let body = json!({ "title": status.canonical_reason(), "status": status.as_u16(), "code": code, "detail": detail });
        let mut response = Self::json(status, body);
        match problem {
            Problem::Unauthorized => response.headers["www-authenticate"] = "Bearer".into(),
            Problem::WrongMethod { allowed } => response.headers["allow"] = allowed.into(),
            Problem::Unavailable(_) => response.headers["retry-after"] = RETRY_AFTER_SECONDS.into(),
            Problem::AlreadyShipped(sale) | Problem::NotReady(sale, _) => {
                response.body["sale"] = sale_json(&sale)
            }
            _ => {}
        }
        response
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        Self::Unavailable(fault)
    }
}

impl From<FindError> for Problem {
    fn from(error: FindError) -> Self {
        match error {
            FindError::Unknown => Self::UnknownSale,
            FindError::OtherEnvironment => Self::SaleOfOtherEnvironment,
            FindError::Ambiguous(_) => Self::Ambiguous,
            FindError::Store(fault) => Self::Unavailable(fault),
        }
    }
}
