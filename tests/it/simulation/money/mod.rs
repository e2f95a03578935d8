//! Months of orders, told as poorly as Amwal may tell them: any field missing, the start of a life
//! lost, orders from before the installation, and disputes that change many times. Meanwhile the
//! API repeats what is known, copies come late, and support works on the cases.
//!
//! What must hold at each step is here, and what finance needs in the end is in `books.rs`.

mod books;
mod sale;

use std::time::Duration;

use amwal_webhooks::{
    order::{CaseKind, CaseState, Order, Overruled},
    people::{Deed, Refused},
    values::time::Time,
};
use fastrand::Rng;
use proptest::{
    strategy::{Strategy, ValueTree},
    test_runner::{Config, RngSeed, TestRunner},
};
use sale::{Moment, Sale};
use serde_json::Value;

use super::{Counts, run};
use crate::support::{App, DAY, START, life};

const ORDERS: usize = 25;

#[tokio::test(start_paused = true)]
async fn every_decision_and_every_month_agrees_with_what_truly_happened() {
    let counts = run(0..2, round).await;
    for exercised in [
        "from before the installation",
        "checks that learned nothing",
        "late copies of closed cases",
        "releases that bad news ended",
        "snoozes refused",
        "snoozes with a deadline",
        "months that are right",
        "months that are named",
    ] {
        assert!(counts.get(exercised) > Some(&0), "no {exercised} in {counts:?}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "the long mode: see docs/reference/guarantees.md"]
async fn a_thousand_orders_over_months() {
    println!("{:#?}", run(0..40, round).await);
}

/// One sale, and what has become of it so far.
struct Story {
    sale: Sale,
    /// The moment at which the receiver first heard of it.
    first_heard: Option<usize>,
    delivered: Vec<Value>,
    /// What support has noted for its chargeback.
    deadline: Option<Time>,
}

struct World {
    app: App,
    rng: Rng,
    counts: Counts,
}

async fn round(seed: u64) -> Counts {
    let mut world =
        World { app: App::new().await, rng: Rng::with_seed(seed), counts: Counts::new() };
    let mut runner =
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let (mut stories, mut calendar) = (Vec::new(), Vec::new());
    for number in 0..ORDERS {
        let life = life::lives().new_tree(&mut runner).unwrap().current();
        let sale = Sale::draw(&format!("o{number}"), life, &mut world.rng);
        calendar.extend(
            sale.moments.iter().enumerate().map(|(step, moment)| (moment.time, number, step)),
        );
        stories.push(Story { sale, first_heard: None, delivered: Vec::new(), deadline: None });
    }
    calendar.retain(|(time, ..)| *time > START.parse().unwrap());
    calendar.sort();
    for (time, number, step) in calendar {
        let wait = time.timestamp().as_second() - world.app.now().timestamp().as_second();
        world.app.after(wait.max(0) as u64 + 1).await;
        world.live_through(&mut stories[number], step).await;
    }

    stories.retain(|story| story.first_heard.is_some());
    let is_old = |story: &&Story| story.sale.moments[0].time < START.parse().unwrap();
    world.counts.insert("from before the installation", stories.iter().filter(is_old).count());
    world.counts.insert("orders", stories.len());
    let (app, mut counts) = (world.app, world.counts);
    counts.extend(books::every_month_is_right_or_says_so(&app, &stories).await);
    books::the_decision_and_the_ledger_agree(&app, &stories).await;

    let rows = app.items("LEDGER#");
    app.roll_back_to_third_release();
    app.replay_all().await;
    assert_eq!(app.items("LEDGER#"), rows);
    books::every_month_is_right_or_says_so(&app, &stories).await;
    counts
}

impl World {
    fn count(&mut self, what: &'static str) {
        *self.counts.entry(what).or_default() += 1;
    }

    async fn live_through(&mut self, story: &mut Story, step: usize) {
        let is_delivered = step >= story.sale.lost_prefix || story.first_heard.is_some();
        let moment = &story.sale.moments[step];
        if is_delivered {
            let webhook = story.sale.webhook(moment, &mut self.rng);
            self.deliver(&story.sale.id, moment, &webhook, story.first_heard.is_some()).await;
            story.delivered.push(webhook);
            story.first_heard.get_or_insert(step);
        }
        if !moment.has_open_dispute() {
            story.deadline = None;
        }
        if self.rng.u8(..5) == 0 {
            self.app.amwal().learn(&story.sale.reply(moment));
            self.check(&story.sale, is_delivered).await;
            story.first_heard.get_or_insert(step);
        }
        if story.first_heard.is_some() {
            self.work_on(story).await;
            self.no_deadline_passes_in_a_snooze(story).await;
            self.send_a_late_copy(story).await;
        }
    }

    async fn is_released(&self, id: &str) -> bool {
        self.app.look_at(id).await.overruled == Some(Overruled::Released)
    }

    async fn deliver(&mut self, id: &str, moment: &Moment, webhook: &Value, is_known: bool) {
        let was_released = is_known && self.is_released(id).await;
        self.app.apply(webhook.clone()).await;
        if was_released && moment.is_bad_news() {
            assert!(!self.is_released(id).await, "{webhook} left the release standing");
            self.count("releases that bad news ended");
        }
    }

    async fn check(&mut self, sale: &Sale, was_delivered: bool) {
        if !(sale.is_told_in_full && was_delivered) {
            self.app.check(&sale.id).await.unwrap();
        }
        let before = self.app.order(&sale.id);
        assert!(!self.app.check(&sale.id).await.unwrap().changed, "{}", sale.id);
        assert_eq!(self.app.order(&sale.id), before);
        self.count("checks that learned nothing");
    }

    async fn work_on(&mut self, story: &mut Story) {
        let (id, now) = (story.sale.id.as_str(), self.app.now());
        for _ in 0..3 {
            let some_day = now.plus(Duration::from_secs(self.rng.u64(1..25) * DAY));
            let cases = self.app.look_at(id).await.cases(now);
            let case = if self.rng.bool() { cases.first() } else { self.rng.choice(&cases) };
            let deed = match (case.map(|case| case.kind), self.rng.u8(..10)) {
                (Some(kind @ CaseKind::Chargeback), 0..4) => Deed::Note(kind, Some(some_day)),
                (Some(CaseKind::Chargeback), 4) => Deed::Answered,
                (Some(kind @ CaseKind::Chargeback), 5..9) => Deed::Snooze(kind, some_day),
                (Some(kind), 0..5 | 9) if self.rng.bool() => Deed::Close(kind),
                _ => Deed::Release,
            };
            match (deed, self.app.submit(&self.app.request(id, deed).await).await) {
                (Deed::Note(_, due), Ok(())) => story.deadline = due,
                (Deed::Answered | Deed::Close(CaseKind::Chargeback), Ok(())) => {
                    story.deadline = None
                }
                (_, Err(Refused::PutOffPastDeadline(_))) => self.count("snoozes refused"),
                _ => {}
            }
        }
    }

    async fn no_deadline_passes_in_a_snooze(&mut self, story: &Story) {
        let Some(deadline) = story.deadline else { return };
        let order = self.app.look_at(&story.sale.id).await;
        let is_snoozed = |time| {
            let mut cases = order.cases(time).into_iter();
            cases.any(|case| {
                case.kind == CaseKind::Chargeback && matches!(case.state, CaseState::PutOff { .. })
            })
        };
        let two_days_before = deadline.minus(Duration::from_secs(2 * DAY));
        assert!(!is_snoozed(two_days_before.max(self.app.now())), "{order:?}");
        if is_snoozed(self.app.now()) {
            self.count("snoozes with a deadline");
        }
    }

    /// Without a timestamp, nobody can tell a late copy from news.
    async fn send_a_late_copy(&mut self, story: &Story) {
        let copy = self.rng.choice(&story.delivered).filter(|_| story.sale.has_timestamps);
        let Some(mut copy) = copy.cloned() else { return };
        let now = self.app.now();
        let closed = |order: Order| {
            let cases = order.cases(now).into_iter().filter(|case| case.state == CaseState::Closed);
            Vec::from_iter(cases.map(|case| case.kind))
        };
        let before = closed(self.app.look_at(&story.sale.id).await);
        copy["copy"] = self.rng.u64(..).into();
        self.app.apply(copy).await;
        assert_eq!(closed(self.app.look_at(&story.sale.id).await), before, "{}", story.sale.id);
        if !before.is_empty() {
            self.count("late copies of closed cases");
        }
    }
}
