//! The desk: web pages for the people who have no terminal.
//!
//! A request is first admitted by its link, which needs no call to DynamoDB. It is then routed to
//! a page, or to the one form. Only that form writes, and it does so through [`crate::people`].

mod cases;
mod days;
mod form;
mod language;
mod list;
mod order;
mod response;
mod route;
mod search;
mod shipping;
mod submit;
mod sums;
mod timeline;
mod visit;
mod words;

use std::{sync::Arc, time::Duration};

use form::Form;
use lambda_http::http::Method;
pub(crate) use response::PageResponse;
use route::Page;
pub(crate) use route::has_path;
use visit::Visit;

use crate::{
    aws::Fault,
    context::Context,
    link::{Admission, Signer},
};

/// A page that takes longer says that the records cannot be reached.
const TIME_FOR_PAGE: Duration = Duration::from_secs(5);

pub(crate) struct Desk {
    signer: Arc<Signer>,
}

pub(crate) struct PageRequest<'a> {
    pub method: &'a Method,
    pub path: &'a str,
    pub query: &'a [(String, String)],
    pub accept_language: &'a str,
    pub body: &'a [u8],
}

impl Desk {
    pub fn new(signer: Arc<Signer>) -> Self {
        Self { signer }
    }

    pub async fn answer(&self, context: Context<'_>, request: &PageRequest<'_>) -> PageResponse {
        let context = context.at_most(TIME_FOR_PAGE);
        let language =
            language::choose(language::switch_in(request.query), request.accept_language);
        let answer = async {
            self.admit_and_serve(context, request).await.unwrap_or_else(|fault| {
                context.log.error(fault);
                PageResponse::unavailable(Form::note_in(request.body))
            })
        };
        language.speak(Box::pin(answer)).await
    }

    async fn admit_and_serve(
        &self,
        context: Context<'_>,
        request: &PageRequest<'_>,
    ) -> Result<PageResponse, Fault> {
        let (key, rest_of_path) = route::split(request.path);
        let now = context.now();
        let Admission::Admitted(link) = self.signer.admit(key, now, context.deadline).await? else {
            return Ok(PageResponse::turned_away(Form::note_in(request.body)));
        };
        let visit = Visit {
            context,
            now,
            link: &link,
            key,
            page: rest_of_path,
            query: request.query,
            name: "",
        };
        let visit = visit.with_name(visit.field("name").unwrap_or_default());
        let page = match Page::of(&visit) {
            Some(page) if page.is_opened_by(&link) => page,
            None if link.opens_every_page() => return Ok(PageResponse::not_found()),
            _ => return Ok(PageResponse::turned_away(None)),
        };
        context.log.set("page", page.to_string());

        match (request.method, page) {
            (&Method::POST, Page::Order { pk }) => submit::submit(&visit, &pk, request.body).await,
            (&Method::GET | &Method::HEAD, page) => match page {
                Page::Order { pk } => order::page(&visit, &pk, None).await,
                Page::Cases => cases::page(&visit).await,
                Page::Shipping => shipping::page(&visit).await,
                Page::Search => search::page(&visit).await,
            },
            _ => Ok(PageResponse::wrong_method()),
        }
    }
}
