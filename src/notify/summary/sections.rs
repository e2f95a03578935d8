//! The summary's other sections: what people have done, deliveries that were set aside, and what
//! asking Amwal came to.

use super::{
    section::{Line, MAX_LINES, Section, Subject},
    told::Told,
};
use crate::{
    aws::Fault,
    cases::Action,
    context::Context,
    order::Order,
    store::{ActList, CheckProgress, Entry, List},
    values::time::{DAY, Time},
    words::{Message, say},
};

/// Each list gets at most this part of the time that is left, so that a long one starves no other.
pub(super) const SHARE: u32 = 4;

/// What needs a person and is no case. `last_round` is when the round before this one ended.
pub(super) async fn of_lists(
    context: Context<'_>,
    last_round: Time,
    now: Time,
) -> Result<Vec<Section>, Fault> {
    let (week_ago, for_an_engineer) = (now.minus(DAY * 7), say("summary-for-an-engineer"));
    let lists = [
        (
            List::Withheld,
            last_round,
            say("headline-withheld"),
            Section::new(
                say("summary-withheld"),
                say("summary-doubts-advice"),
                "list withheld --since 2d",
            ),
        ),
        (
            List::Recovered,
            last_round,
            say("headline-recovered"),
            Section::new(
                say("summary-recovered"),
                say("summary-recovered-advice"),
                "list recovered --since 2d",
            ),
        ),
        (
            List::Quarantine,
            week_ago,
            say("headline-quarantine"),
            Section::new(
                say("summary-quarantine"),
                for_an_engineer.clone(),
                "list quarantine --since 7d",
            ),
        ),
        (
            List::OtherEnvironment,
            week_ago,
            say("headline-other-environment"),
            Section::new(
                say("summary-other-environment"),
                for_an_engineer,
                "list other-environment --since 7d",
            ),
        ),
    ];
    let mut sections = Vec::new();
    for (list, from, headline, mut section) in lists {
        let newest = add_entries(context, &mut section, list, from).await?;
        section.news = (newest >= Some(last_round) || section.is_partial).then_some(headline);
        sections.push(section);
    }
    Ok(sections)
}

/// Adds a line for each entry of the list since `from`, and returns the time of the newest.
async fn add_entries(
    context: Context<'_>,
    section: &mut Section,
    list: List,
    from: Time,
) -> Result<Option<Time>, Fault> {
    let (share, mut cursor) =
        (context.deadline.share(SHARE), context.store.list(list, Some(from), None));
    let (mut unreadable, mut newest) = (Vec::new(), None);
    while let Some(entry) =
        cursor.next_readable(context.deadline.renewed(), &mut unreadable).await?
    {
        match entry {
            Entry::Alert(alert) => {
                section.add(alert.created_at, Line::SubjectOfEmail(alert.subject))
            }
            Entry::Archived(archived) => {
                let detail =
                    Vec::from_iter(archived.changes.iter().map(ToString::to_string)).join("; ");
                let subject = Subject::delivery(&archived);
                section.add(archived.received_at, Line::Order { subject, detail });
            }
            _ => {}
        }
        newest = cursor.position();
        if share.renewed().is_over() && !cursor.has_entries_at_hand() {
            break;
        }
    }
    // One damaged item must not cost support the whole summary.
    section.is_partial = !unreadable.is_empty() || !cursor.is_finished();
    Ok(newest)
}

/// The orders that the day's check left in doubt. The same doubt is news only once.
pub(super) async fn doubts(
    context: Context<'_>,
    progress: &CheckProgress,
    told: &mut Told,
    now: Time,
) -> Result<Section, Fault> {
    let title = say("summary-doubts");
    let mut section = Section::new(title, say("summary-doubts-advice"), "reconcile --dry-run");
    let ids: Vec<&str> = progress.doubts.iter().map(|(id, _)| id.as_str()).collect();
    let orders = context.store.readable_orders(&ids, context.deadline.renewed()).await?;
    let mut has_news = false;
    for ((id, doubt), order) in progress.doubts.iter().zip(orders) {
        let since = order.as_ref().map_or(now, Order::date);
        let subject = Subject::order(&order.unwrap_or_else(|| Order::new(id)));
        section.add(since, Line::Order { subject, detail: doubt.clone() });
        has_news |= told.tell(&format!("doubt about {id}: {doubt}"));
    }
    if progress.doubtful > section.count {
        section.count = progress.doubtful;
        has_news |= told.tell(&format!("{} doubts", progress.doubtful));
    }
    section.news = has_news.then(|| say("headline-doubts"));
    Ok(section)
}

/// The holds, and what links have done that could cost money: a release, or closing a chargeback.
pub(super) async fn acts_to_check(
    context: Context<'_>,
    from: Time,
    now: Time,
) -> Result<Section, Fault> {
    let section =
        Section::new(say("summary-acts-to-check"), say("summary-acts-to-check-advice"), "");
    let (mut section, newest) = with_acts(context, section, ActList::ToCheck, from, now).await?;
    section.news = newest.map(headline_of_act);
    Ok(section)
}

/// It needs nobody, so it is never a reason to send the summary.
pub(super) async fn closed_or_put_off(
    context: Context<'_>,
    from: Time,
    now: Time,
) -> Result<Section, Fault> {
    let section = Section::new(say("summary-handled"), say("summary-handled-advice"), "");
    Ok(with_acts(context, section, ActList::ClosedOrPutOff, from, now).await?.0)
}

/// The section with the newest acts of the list, and what the very newest did.
async fn with_acts(
    context: Context<'_>,
    mut section: Section,
    list: ActList,
    from: Time,
    now: Time,
) -> Result<(Section, Option<Action>), Fault> {
    // A note can take the room of many lines.
    const MAX_SHOWN: usize = MAX_LINES / 2;

    let acts = context.store.newest_acts(list, from, now, MAX_SHOWN, context.deadline).await?;
    let newest = acts.newest.first().map(|(act, _)| act.action);
    let mut count = acts.count;
    for (act, order) in acts.newest {
        // A chargeback that was closed through a link is in both lists, and is shown once.
        if list == ActList::ClosedOrPutOff && act.is_to_be_checked() {
            count -= 1;
        } else {
            section.add(act.at, Line::Act { subject: Subject::order(&order), act: act.into() });
        }
    }
    section.count = count;
    Ok((section, newest))
}

fn headline_of_act(action: Action) -> Message {
    match action {
        Action::Hold => say("headline-hold"),
        Action::Close => say("headline-chargeback-closed"),
        _ => say("headline-release"),
    }
}
