//! The shop's API: ask whether a sale may ship, list those that may, and record or correct a shipment.
//!
//! A request is first admitted by its key, which needs no call to AWS. `shop/openapi.yaml`
//! describes the calls, and CI holds the two together.

mod calls;
mod fields;
mod response;
mod sale_json;

use std::time::Duration;

use lambda_http::http::Method;
use response::Problem;
pub(crate) use response::ShopResponse;

use crate::{amwal::ApiKeyHash, context::Context};

const ROOT: &str = "/shop";
/// A call that takes longer is answered 503.
const TIME_FOR_CALL: Duration = Duration::from_secs(5);

/// With no key, it turns every request away.
pub(crate) struct ShopApi {
    pub keys: Vec<ApiKeyHash>,
}

/// It has no `Debug`, because it holds a secret.
pub(crate) struct ShopCall<'a> {
    pub method: &'a Method,
    pub path: &'a str,
    pub query: &'a [(String, String)],
    pub authorization: Option<&'a str>,
    pub idempotency_key: Option<&'a str>,
    pub body: &'a [u8],
}

pub(crate) fn has_path(path: &str) -> bool {
    path.strip_prefix(ROOT).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl ShopApi {
    pub async fn answer(&self, context: Context<'_>, request: &ShopCall<'_>) -> ShopResponse {
        self.admit_and_route(context.at_most(TIME_FOR_CALL), request).await.unwrap_or_else(
            |problem| {
                if let Problem::Unavailable(fault) = &problem {
                    context.log.error(fault);
                }
                context.log.set("code", problem.code());
                problem.into()
            },
        )
    }

    async fn admit_and_route(
        &self,
        context: Context<'_>,
        request: &ShopCall<'_>,
    ) -> Result<ShopResponse, Problem> {
        if !request.bearer_key().is_some_and(|key| ApiKeyHash::of(key).is_among(&self.keys)) {
            return Err(Problem::Unauthorized);
        }
        match (request.path, request.method) {
            ("/shop/v1/sale", &Method::GET) => calls::one_sale(context, request).await,
            ("/shop/v1/sales", &Method::GET) => calls::page_of_sales(context, request).await,
            ("/shop/v1/shipments", &Method::POST) => calls::new_shipment(context, request).await,
            ("/shop/v1/shipments", &Method::PATCH) => calls::correction(context, request).await,
            ("/shop/v1/sale" | "/shop/v1/sales", _) => Err(Problem::WrongMethod { allowed: "GET" }),
            ("/shop/v1/shipments", _) => Err(Problem::WrongMethod { allowed: "POST, PATCH" }),
            _ => Err(Problem::NoSuchCall),
        }
    }
}

impl ShopCall<'_> {
    fn bearer_key(&self) -> Option<&str> {
        let (scheme, key) = self.authorization?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("Bearer").then_some(key)
    }
}
