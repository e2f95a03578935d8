//! The page of cases: the open ones in the summary's sequence, the postponed ones, and those closed lately.

use std::{cmp::Reverse, time::Duration};

use super::{
    PageResponse, Visit,
    list::{Found, Heading, Line, ListPage, Row, Section, read_pages},
    sums::Sums,
    visit::MenuEntry,
    words::{self, WrittenNote},
};
use crate::{
    aws::Fault,
    cases::{Action, Case, CaseKind, CaseState},
    order::Order,
    store::{List, ListRange, PageEntry},
    values::time::{DAY, Time},
    words::{Message, say},
};

const LATELY: Duration = DAY.saturating_mul(7);

const WITH_DEADLINE: Heading = Heading {
    name: "deadline",
    title: say("cases-with-deadline"),
    when_empty: say("cases-with-deadline-empty"),
};
const OPEN: Heading =
    Heading { name: "open", title: say("cases-open"), when_empty: say("cases-open-empty") };
const PUT_OFF: Heading = Heading {
    name: "put_off",
    title: say("cases-put-off"),
    when_empty: say("cases-put-off-empty"),
};
const CLOSED: Heading =
    Heading { name: "closed", title: say("cases-closed"), when_empty: say("cases-closed-empty") };

pub(super) async fn page(visit: &Visit<'_>) -> Result<PageResponse, Fault> {
    let now = visit.now;
    let mut page = ListPage::new(visit, say("desk-cases"), say("cases-introduction"));
    page.awaits_replay = visit.context.store.awaits_replay(visit.context.deadline).await?;
    if visit.field("kind").is_some() {
        let (title, address) = (say("cases-all-kinds").into(), visit.address("cases", &[]));
        page.views.push(MenuEntry { title, address, is_current: false });
    }

    let open = |order: &Order, with_deadline: bool| {
        let mut cases = order.cases(now);
        cases.retain(|case| case.state == CaseState::Open);
        let has_deadline = cases.iter().any(|case| case.due.is_some());
        cases.retain(|case| is_asked_for(visit, case.kind));
        if has_deadline == with_deadline { cases } else { Vec::new() }
    };
    let with_deadline = |order: &Order| open(order, true);
    let without_deadline = |order: &Order| open(order, false);
    let put_off = |order: &Order| {
        let mut cases = order.cases(now);
        cases.retain(|case| matches!(case.state, CaseState::PutOff { .. }));
        cases.retain(|case| is_asked_for(visit, case.kind));
        cases
    };
    if WITH_DEADLINE.is_shown(visit) {
        let range = ListRange::oldest_first(List::Deadlines, None, None);
        let found =
            Found::read(visit, range, |entry| !with_deadline(&entry.order).is_empty()).await?;
        page.sections.push(section(visit, WITH_DEADLINE, found, with_deadline).await?);
    }
    if OPEN.is_shown(visit) {
        let range = ListRange::newest_first(List::Cases, None, Some(now));
        let belongs = |entry: &PageEntry| !without_deadline(&entry.order).is_empty();
        let found = if visit.field("list").is_some() {
            Found::read(visit, range, belongs).await?
        } else {
            // Reads as many pages as one request may. The sums cover all of those, and the section
            // shows the first page.
            let pages = read_pages(visit, range, |_| false).await?;
            page.sums = Sums::of(visit, &pages);
            Found::among(pages, belongs)
        };
        page.sections.push(section(visit, OPEN, found, without_deadline).await?);
    }
    if PUT_OFF.is_shown(visit) {
        let range = ListRange::oldest_first(List::PutOff, Some(now), None);
        let found = Found::read(visit, range, |entry| !put_off(&entry.order).is_empty()).await?;
        page.sections.push(section(visit, PUT_OFF, found, put_off).await?);
    }
    if CLOSED.is_shown(visit) {
        page.sections.push(closed_lately(visit).await?);
    }
    Ok(page.into_response())
}

fn is_asked_for(visit: &Visit, kind: CaseKind) -> bool {
    visit.field("kind").is_none_or(|name| name == kind.to_string())
}

fn last_news_of(cases: &[Case]) -> Option<Time> {
    cases.iter().map(|case| case.news_at).max()
}

/// `cases_of` gives those of an order's cases that belong under the heading.
async fn section(
    visit: &Visit<'_>,
    heading: Heading,
    found: Found,
    cases_of: impl Fn(&Order) -> Vec<Case>,
) -> Result<Section, Fault> {
    let mut files: Vec<(&Order, Vec<Case>)> =
        found.entries.iter().map(|entry| (&entry.order, cases_of(&entry.order))).collect();
    if heading.name == OPEN.name {
        files.sort_by_key(|(_, cases)| Reverse(last_news_of(cases)));
    }
    let mut all_cases = Vec::new();
    for (order, cases) in &files {
        all_cases.extend(cases.iter().map(|case| (*order, case)));
    }
    let mut notes =
        visit.context.store.last_notes(&all_cases, visit.context.deadline).await?.into_iter();

    let mut rows = Vec::new();
    for (order, cases) in &files {
        // A row has one age, which is the one that the list is sorted by.
        let mut age = last_news_of(cases).map(|news_at| age_of_news(news_at, visit.now));
        let lines = cases.iter().zip(&mut notes).map(|(case, note)| Line {
            title: case.kind.title(),
            text: words::case_state(case, visit.now),
            age: age.take(),
            note: note.as_ref().map(WrittenNote::of),
        });
        rows.push(Row::of(visit, order, lines.collect()));
    }
    Ok(found.section(visit, "cases", heading, rows))
}

fn age_of_news(news_at: Time, now: Time) -> Message {
    if news_at.is_just_before(now) {
        say("cases-news-just-now")
    } else {
        say("cases-news-age").with("age", news_at.age_at(now))
    }
}

async fn closed_lately(visit: &Visit<'_>) -> Result<Section, Fault> {
    let closes_a_case = |entry: &PageEntry| {
        let closing = entry.act.as_ref().filter(|act| act.action == Action::Close);
        closing.and_then(|act| act.kind).is_some_and(|kind| is_asked_for(visit, kind))
    };
    let found =
        Found::read(visit, ListRange::of_acts_since(visit.now.minus(LATELY)), closes_a_case)
            .await?;

    let mut rows = Vec::new();
    for PageEntry { order, act } in &found.entries {
        let Some(act) = act else { continue };
        let is_open_again =
            |case: &Case| Some(case.kind) == act.kind && case.state != CaseState::Closed;
        let words = if order.cases(visit.now).iter().any(is_open_again) {
            say("cases-closed-and-open-again")
        } else {
            say("cases-closed-at")
        };
        let line = Line {
            title: act.kind.map(CaseKind::title).unwrap_or_default(),
            text: words.with("time", words::time(act.at)).into(),
            age: None,
            note: Some(WrittenNote::of(act)),
        };
        rows.push(Row::of(visit, order, vec![line]));
    }
    Ok(found.section(visit, "cases", CLOSED, rows))
}
