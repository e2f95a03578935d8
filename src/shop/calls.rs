//! The four calls.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use lambda_http::http::StatusCode;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::{
    ShopCall,
    fields::{self, CorrectionFields, Cursor, Name, PageFields, SaleFields, ShipmentFields, Text},
    response::{Problem, ShopResponse},
    sale_json::sale_json,
};
use crate::{
    amwal::Environment,
    context::Context,
    order::Order,
    people::{Deed, ShopAnswer, ShopRequest},
    sales::{self, Sale, SaleQuery, rules::SaleState},
    store::{Bookmark, ENTRIES, List, ListRange},
};

const MAX_IDEMPOTENCY_KEY_CHARS: usize = 200;

pub(super) async fn one_sale(
    context: Context<'_>,
    request: &ShopCall<'_>,
) -> Result<ShopResponse, Problem> {
    let fields: SaleFields = fields::of_query(request.query)?;
    let sale = sales::find_sale_within(context, &sale_query(context, fields)?).await?;
    Ok(with_sale(context, StatusCode::OK, &sale))
}

pub(super) async fn page_of_sales(
    context: Context<'_>,
    request: &ShopCall<'_>,
) -> Result<ShopResponse, Problem> {
    let fields: PageFields = fields::of_query(request.query)?;
    let (list, state) = match text(fields.state).as_deref() {
        Some("to_ship") => (List::ToShip, SaleState::ToShip),
        Some("check_first") => (List::CheckFirst, SaleState::CheckFirst),
        _ => return Err(Problem::invalid("state must be to_ship or check_first.")),
    };
    let range = ListRange::oldest_first(list, None, None).in_pages_of(limit(fields.limit)?);
    let (environment, store) = (environment(context, fields.environment)?, text(fields.store));
    let page =
        context.store.list_page(range, cursor(fields.cursor)?.as_ref(), context.deadline).await?;
    if page.unreadable > 0 {
        context.log.error(format_args!("{} orders of the page cannot be read", page.unreadable));
    }

    // The index lags, so the order itself says whether its sale is still in this list.
    let mut payments = Vec::from_iter(page.entries.into_iter().map(|entry| entry.order));
    payments.retain(|order| !list.rows(order).is_empty() && order.is_in(&environment));
    let mut sales = whole_sales(context, payments).await?;
    sales.retain(|sale| sale.state() == state && sale.may_be_of_store(store.as_deref()));
    let next = page.next.map(|bookmark| URL_SAFE_NO_PAD.encode(bookmark.to_string()));
    Ok(ShopResponse::json(
        StatusCode::OK,
        json!({ "sales": Vec::from_iter(sales.iter().map(sale_json)), "next": next }),
    ))
}

pub(super) async fn new_shipment(
    context: Context<'_>,
    request: &ShopCall<'_>,
) -> Result<ShopResponse, Problem> {
    let ShipmentFields { id, store, environment, carrier, tracking, checked, another_parcel } =
        fields_in_body(request)?;
    let shipment = ShopRequest {
        query: sale_query(context, SaleFields { id, store, environment })?,
        deed: if another_parcel == Some(true) { Deed::ShipAnotherParcel } else { Deed::Ship },
        idempotency_key: Some(idempotency_key(request)?.to_owned()),
        carrier: text(carrier).unwrap_or_default(),
        tracking: text(tracking).unwrap_or_default(),
        is_checked: checked.unwrap_or(false),
    };
    let answer = shipment.carry_out(context).await?;
    let is_repeated = matches!(answer, ShopAnswer::Repeated(_));
    let mut response = with_sale(context, StatusCode::CREATED, &sale_if_done(answer)?);
    response.body["repeated"] = is_repeated.into();
    Ok(response)
}

pub(super) async fn correction(
    context: Context<'_>,
    request: &ShopCall<'_>,
) -> Result<ShopResponse, Problem> {
    let CorrectionFields { id, store, environment, carrier, tracking } = fields_in_body(request)?;
    let correction = ShopRequest {
        query: sale_query(context, SaleFields { id, store, environment })?,
        deed: Deed::CorrectShipment,
        idempotency_key: None,
        carrier: text(carrier).unwrap_or_default(),
        tracking: text(tracking).unwrap_or_default(),
        is_checked: false,
    };
    Ok(with_sale(context, StatusCode::OK, &sale_if_done(correction.carry_out(context).await?)?))
}

fn fields_in_body<T: DeserializeOwned>(request: &ShopCall<'_>) -> Result<T, Problem> {
    let fields = fields::of_body(request.body)?;
    if !request.query.is_empty() {
        return Err(Problem::invalid("This call takes its fields in the body, and no query."));
    }
    Ok(fields)
}

fn sale_if_done(answer: ShopAnswer) -> Result<Sale, Problem> {
    match answer {
        ShopAnswer::Done(sale) | ShopAnswer::Repeated(sale) => Ok(sale),
        ShopAnswer::AlreadyShipped(sale) => Err(Problem::AlreadyShipped(sale.into())),
        ShopAnswer::NotReady(sale, cause) => Err(Problem::NotReady(sale.into(), cause)),
        ShopAnswer::Invalid(cause) => {
            Err(Problem::invalid(format!("Nothing was written: {cause}.")))
        }
        ShopAnswer::NoSale(error) => Err(error.into()),
    }
}

fn with_sale(context: Context<'_>, status: StatusCode, sale: &Sale) -> ShopResponse {
    context.log.set("order_id", &sale.main_payment.order_id);
    ShopResponse::json(status, sale_json(sale))
}

/// In the payments' sequence. A sale of one order needs no further read.
async fn whole_sales(context: Context<'_>, payments: Vec<Order>) -> Result<Vec<Sale>, Problem> {
    let with_others =
        Vec::from_iter(payments.iter().filter(|payment| payment.sale.has_other_orders));
    let mut read = if with_others.is_empty() {
        Vec::new()
    } else {
        sales::sales_of(context, &with_others).await?
    };
    let sale_of = |payment: Order| {
        if !payment.sale.has_other_orders {
            return Some(Sale { payments: vec![payment.clone()], main_payment: payment });
        }
        let place =
            read.iter().position(|sale| sale.has(|order| order.order_id == payment.order_id))?;
        Some(read.swap_remove(place))
    };
    Ok(payments.into_iter().filter_map(sale_of).collect())
}

fn text<const MAX_CHARS: usize>(field: Option<Text<MAX_CHARS>>) -> Option<String> {
    field.map(|Text(text)| text)
}

fn sale_query(context: Context<'_>, fields: SaleFields) -> Result<SaleQuery, Problem> {
    let id = text(fields.id).filter(|id| !id.is_empty());
    Ok(SaleQuery {
        store: text(fields.store),
        environment: environment(context, fields.environment)?,
        ..SaleQuery::new(&id.ok_or(Problem::invalid("id is missing."))?, context.store)
    })
}

fn environment(context: Context<'_>, field: Option<Name>) -> Result<Environment, Problem> {
    match text(field).map(|name| name.to_ascii_uppercase()).as_deref() {
        None => Ok(context.store.policy().shipping_environment()),
        Some("PRODUCTION") => Ok(Environment::Production),
        Some("SANDBOX") => Ok(Environment::Sandbox),
        Some(_) => Err(Problem::invalid("environment must be PRODUCTION or SANDBOX.")),
    }
}

fn limit(field: Option<Name>) -> Result<usize, Problem> {
    let Some(text) = text(field) else { return Ok(ENTRIES) };
    let limit = text.parse().ok().filter(|limit| (1..=ENTRIES).contains(limit));
    limit.ok_or_else(|| {
        Problem::invalid(format!("limit must be a whole number from 1 to {ENTRIES}."))
    })
}

/// A cursor is only a place within the list that was asked for, so a made-up one reads no other list.
fn cursor(field: Option<Cursor>) -> Result<Option<Bookmark>, Problem> {
    let Some(text) = text(field) else { return Ok(None) };
    let decoded = URL_SAFE_NO_PAD.decode(text).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let bookmark = decoded.and_then(|text| text.parse().ok());
    bookmark.map(Some).ok_or(Problem::invalid("cursor must be the `next` of an earlier answer."))
}

fn idempotency_key<'a>(request: &ShopCall<'a>) -> Result<&'a str, Problem> {
    request.idempotency_key.filter(|key| key.len() <= MAX_IDEMPOTENCY_KEY_CHARS).ok_or_else(|| {
        Problem::invalid(format!("The header Idempotency-Key must have 1 to {MAX_IDEMPOTENCY_KEY_CHARS} ASCII characters."))
    })
}
