//! The summary's other sections: deliveries that were set aside, what asking Amwal came to, and
//! what people have done.

use super::{
    cases::note_line,
    section::{MAX_LINES, Section, Subject},
};
use crate::{
    aws::{Fault, FaultKind},
    context::Context,
    order::Order,
    store::{Archived, CheckProgress, Entry, List},
    values::{
        text,
        time::{DAY, Time},
    },
    words::{embedded, say},
};

/// Each list gets at most this part of the time that is left, so that a long one starves no other.
const SHARE: u32 = 4;

pub(super) async fn quarantine(context: Context<'_>, now: Time) -> Result<Section, Fault> {
    let title = say("summary-quarantine");
    let section =
        Section::new(title, say("summary-for-an-engineer"), "list quarantine --since 7d", now);
    with_deliveries(context, section, List::Quarantine, now.minus(DAY * 7)).await
}

/// The emails that were over their daily limit since `from`, each as its subject.
pub(super) async fn withheld(
    context: Context<'_>,
    from: Time,
    now: Time,
) -> Result<Section, Fault> {
    let (title, action) = (say("summary-withheld"), say("summary-doubts-advice"));
    let mut section = Section::new(title, action, "list withheld --since 2d", now);
    let (share, mut alerts) =
        (context.deadline.share(SHARE), context.store.list(List::Withheld, Some(from), None));
    let mut unreadable = Vec::new();
    while let Some(Entry::Alert(alert)) =
        alerts.next_readable(context.deadline.renewed(), &mut unreadable).await?
    {
        section.add_line(text::plain(&format!("- {}", embedded(&alert.subject))), alert.created_at);
        if share.renewed().is_over() && !alerts.has_entries_at_hand() {
            break;
        }
    }
    section.is_partial = !unreadable.is_empty() || !alerts.is_finished();
    Ok(section)
}

pub(super) async fn other_environment(context: Context<'_>, now: Time) -> Result<Section, Fault> {
    let title = say("summary-other-environment");
    let section = Section::new(
        title,
        say("summary-for-an-engineer"),
        "list other-environment --since 7d",
        now,
    );
    with_deliveries(context, section, List::OtherEnvironment, now.minus(DAY * 7)).await
}

/// What asking Amwal has changed since `from`, in a round or by `amwalctl reconcile`.
pub(super) async fn recovered(
    context: Context<'_>,
    from: Time,
    now: Time,
) -> Result<Section, Fault> {
    let action = say("summary-recovered-advice");
    let section = Section::new(say("summary-recovered"), action, "list recovered --since 2d", now);
    with_deliveries(context, section, List::Recovered, from).await
}

pub(super) async fn doubts(
    context: Context<'_>,
    progress: &CheckProgress,
    now: Time,
) -> Result<Section, Fault> {
    let title = say("summary-doubts");
    let mut section = Section::new(title, say("summary-doubts-advice"), "reconcile --dry-run", now);
    let ids: Vec<&str> = progress.doubts.iter().map(|(id, _)| id.as_str()).collect();
    let orders = context.store.readable_orders(&ids, context.deadline.renewed()).await?;
    for ((id, doubt), order) in progress.doubts.iter().zip(orders) {
        let since = order.as_ref().map_or(now, Order::date);
        section.add(Subject::order(&order.unwrap_or_else(|| Order::new(id))), since, doubt);
    }
    section.count = section.count.max(progress.doubtful);
    Ok(section)
}

/// What people have closed or put off since `from`. It needs nobody, so it is only text.
pub(super) async fn closed_or_put_off(
    context: Context<'_>,
    from: Time,
    now: Time,
) -> Result<Option<String>, Fault> {
    const MAX_SHOWN: usize = MAX_LINES / 2;

    let handled = context.store.closed_or_put_off(from, now, MAX_SHOWN, context.deadline).await?;
    if handled.count == 0 {
        return Ok(None);
    }
    let mut lines = vec![say("summary-handled").counting(handled.count).into()];
    for (act, order) in &handled.newest {
        let mut words = vec![act.who(), act.in_words()];
        words.extend(
            act.until
                .map(|until| say("summary-until").with("date", until.in_riyadh().date()).into()),
        );
        lines.push(Subject::order(order).line(&[words.join(" ")]));
        lines.extend(note_line(act));
    }
    let rest = handled.count - handled.newest.len() as u64;
    if rest > 0 {
        lines.push(say("summary-more-handled").counting(rest).into());
    }
    Ok(Some(lines.iter().map(|line| text::plain(line) + "\n").collect()))
}

/// The date of the newest order.
pub(super) async fn newest_order(context: Context<'_>, now: Time) -> Result<Option<Time>, Fault> {
    let mut orders = context.store.list(List::Orders, None, Some(now)).backwards();
    orders.next_key(context.deadline.renewed()).await?;
    Ok(orders.position())
}

/// Adds a line for each delivery of the list since `from`.
async fn with_deliveries(
    context: Context<'_>,
    mut section: Section,
    list: List,
    from: Time,
) -> Result<Section, Fault> {
    let share = context.deadline.share(SHARE);
    let mut cursor = context.store.list(list, Some(from), None);
    loop {
        match cursor.next_within(context.deadline.renewed()).await {
            Ok(Some(Entry::Archived(archived))) => {
                section.add(
                    Subject::delivery(&archived),
                    archived.received_at,
                    &changes(&archived),
                );
            }
            Ok(Some(_)) => {}
            Ok(None) => return Ok(section),
            // One damaged item must not cost support the whole summary.
            Err(fault) if fault.kind == FaultKind::Unreadable => section.is_partial = true,
            Err(fault) => return Err(fault),
        }
        if share.renewed().is_over() && !cursor.has_entries_at_hand() {
            section.is_partial |= !cursor.is_finished();
            return Ok(section);
        }
    }
}

fn changes(archived: &Archived) -> String {
    archived.changes.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}
