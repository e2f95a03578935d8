//! Somebody who looks at an order, thinks for a while, and then acts on what they saw.

use std::time::Duration;

use amwal_webhooks::{
    order::{Action, Case},
    people::{
        ActError, Deed, Refused, Request, {self},
    },
    store::Store,
};
use fastrand::Rng;
use tokio::time::Instant;

use super::{Counts, ORDERS, SECONDS};
use crate::support::{App, DAY, wire};

/// One request, and how it ended.
pub struct Try {
    /// No other request has the same.
    pub note: String,
    pub order_id: String,
    /// The case as the person saw it.
    pub case: Option<Case>,
    /// How many calls had taken effect by the time that the person had looked.
    pub effects_seen: usize,
    pub result: Result<Action, Refused>,
    pub faults: usize,
}

pub async fn work(app: &App, store: &Store, person: usize, mut rng: Rng) -> Vec<Try> {
    let (mut tries, end) = (Vec::new(), Instant::now() + Duration::from_secs(SECONDS + 120));
    while Instant::now() < end {
        app.after(rng.u64(1..6)).await;
        let order_id = format!("o{}", rng.usize(..ORDERS));
        let Some(Ok(histories)) = wire::unless_it_crashes(store.look_up(&order_id)).await else {
            continue;
        };
        let Some(order) = histories.first().and_then(|history| history.order.clone()) else {
            continue;
        };
        let (effects_seen, case) = (app.wire().effects.len(), rng.choice(order.cases(app.now())));

        let next_week = app.now().plus(Duration::from_secs(7 * DAY));
        let deed = match (&case, rng.u8(..8)) {
            (Some(case), 0..3) => Deed::Close(case.kind),
            (Some(case), 3) => Deed::Snooze(case.kind, next_week),
            (Some(case), 4) => Deed::Reopen(case.kind),
            (_, 5) => Deed::Hold,
            _ => Deed::Release,
        };
        let note = format!("person {person}, try {}", tries.len());
        let request = Request::new(&order, app.now(), deed, "support").with_note(&note);
        app.after(rng.u64(..15)).await;

        let mut faults = 0;
        let result = loop {
            match wire::unless_it_crashes(people::act(store, &request, app.now())).await {
                Some(Ok(done)) => break Ok(done.act.action),
                Some(Err(ActError::Refused(refused))) => break Err(refused),
                Some(Err(ActError::Store(_))) | None => faults += 1,
            }
            app.after(5).await;
        };
        tries.push(Try { note, order_id, case, effects_seen, result, faults });
    }
    tries
}

pub fn count(tries: &[Try]) -> Counts {
    let ended_in = |result| tries.iter().filter(|one| one.result == result).count();
    Counts::from([
        ("requests", tries.len()),
        ("close", ended_in(Ok(Action::Close))),
        ("snooze", ended_in(Ok(Action::Snooze))),
        ("hold", ended_in(Ok(Action::Hold))),
        ("release", ended_in(Ok(Action::Release))),
        ("out of date", ended_in(Err(Refused::OutOfDate))),
        ("tried again", tries.iter().filter(|one| one.faults > 0).count()),
    ])
}
