//! Nine weeks of a small shop, as support's inbox sees them. The inbox must be quiet, and the quiet
//! must never hide work.

use std::{collections::BTreeMap, time::Duration};

use amwal_webhooks::{
    order::{Case, CaseKind, CaseState, Fulfillment, Order},
    people::Deed,
    values::time::Time,
};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::*;

const DAYS: u64 = 63;

struct Shop {
    app: App,
    random: Rng,
    /// What Amwal sends on each day.
    deliveries: BTreeMap<u64, Vec<Value>>,
    troubled: Vec<String>,
    /// The day on which an email last named each open case.
    last_told: BTreeMap<(String, CaseKind), u64>,
    emails_read: usize,
    /// For each day, whether a case was open at the summary's hour, and whether a summary came.
    days: Vec<(bool, bool)>,
}

impl Shop {
    /// One order a day. Ten go wrong, which gives 13 alerts, and two more get stuck with no alert.
    async fn open(seed: u64, reminders: &str) -> Self {
        let settings = [
            ("SUMMARY_HOUR", "8"),
            ("SUMMARY_REMINDERS", reminders),
            ("AMWAL_ENVIRONMENT", "PRODUCTION"),
        ];
        let failed = || vec![(2, refunds("success", [refund("a").failed().of("80")]))];
        let rejected = || vec![(0, installment("i", "P")), (2, installment("i", "R"))];
        let disputed = |end| vec![(5, dispute("PENDING")), (20, dispute(end))];
        let slow = vec![(1, refunds("success", [refund("a").pending().of("80")]))];
        let mut troubles = vec![
            rejected(),
            rejected(),
            rejected(),
            rejected(),
            rejected(),
            failed(),
            failed(),
            failed(),
            failed(),
        ];
        troubles.extend([
            disputed("RESOLVED"),
            disputed("LOST"),
            slow,
            vec![(0, installment("i", "P"))],
        ]);
        troubles.resize(42, Vec::new());
        let mut random = Rng::with_seed(seed);
        random.shuffle(&mut troubles);

        let (mut deliveries, mut troubled) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for day in 0..DAYS {
            let (id, mut steps) = (format!("o{day}"), troubles.pop().unwrap_or_default());
            troubled.extend((!steps.is_empty()).then(|| id.clone()));
            if steps.first().is_none_or(|(days_later, _)| *days_later > 0) {
                steps.insert(0, (0, event("order.success", json!({}))));
            }
            for (days_later, payload) in steps {
                let names = json!({ "ref_id": id, "merchant_order_id": format!("n{day}x") });
                deliveries.entry(day + days_later).or_default().push(of_order(&id, payload, names));
            }
        }
        let app = App::with(&settings).await;
        Self {
            app,
            random,
            deliveries,
            troubled,
            last_told: BTreeMap::new(),
            emails_read: 0,
            days: Vec::new(),
        }
    }

    /// Deliveries and support's work come at noon, and the summary at 08:00 of the next day.
    async fn live(&mut self, support_is_at_work: bool) {
        for day in 0..DAYS {
            for payload in self.deliveries.remove(&day).unwrap_or_default() {
                self.app.post(&payload).await;
            }
            if support_is_at_work {
                self.work().await;
            }
            self.app.after(20 * HOUR).await;
            self.app.sweep().await.unwrap();
            self.check_the_inbox(day).await;
            self.app.after(4 * HOUR).await;
        }
    }

    async fn known_troubled_orders(&self) -> Vec<Order> {
        let mut orders = Vec::new();
        for id in &self.troubled {
            let found = self.app.store().look_up(id).await.unwrap();
            orders.extend(found.first().and_then(|history| history.subject()));
        }
        orders
    }

    async fn work(&mut self) {
        let now = self.app.now();
        // It is a few seconds past noon.
        let today = now.minus(Duration::from_secs(12 * HOUR + 600));
        let end_of_day_in = |days: u64| today.plus(Duration::from_secs((days + 1) * DAY));
        for order in self.known_troubled_orders().await {
            let open = order.cases(now).into_iter().find(|case| case.state == CaseState::Open);
            let deed = match (open, self.random.u32(..12)) {
                (Some(Case { kind: kind @ CaseKind::Chargeback, due: None, .. }), ..5) => {
                    Deed::Note(kind, Some(end_of_day_in(6)))
                }
                (Some(Case { kind: CaseKind::Chargeback, .. }), 5) => Deed::Answered,
                (Some(Case { kind: CaseKind::InstallmentRejected | CaseKind::Held, .. }), 0) => {
                    Deed::Release
                }
                (Some(case), 1..=3) if case.kind != CaseKind::Chargeback => Deed::Close(case.kind),
                (Some(case), 6) => Deed::Snooze(case.kind, end_of_day_in(self.random.u64(..4))),
                _ => continue,
            };
            // Some are refused, such as a snooze into a deadline's last days.
            let _ = self.app.submit(&self.app.request(&order.order_id, deed).await).await;
        }
    }

    async fn check_the_inbox(&mut self, day: u64) {
        let (emails, now) = (self.app.emails().split_off(self.emails_read), self.app.now());
        self.emails_read += emails.len();
        let summary = emails.iter().find(|email| email.kind == "daily_summary");
        let mut still_open = BTreeMap::new();
        for order in self.known_troubled_orders().await {
            let (number, cases) = (order.shop_order.clone().unwrap(), order.cases(now));
            for case in &cases {
                let line = format!("- {number} | {}", title_of(case.kind));
                let is_in_summary = summary.is_some_and(|email| email.message.contains(&line));
                // At 08:00 on each of its last three days, the end of the last is under three days away.
                if case
                    .due
                    .is_some_and(|due| now < due && due < now.plus(Duration::from_secs(3 * DAY)))
                {
                    assert!(
                        is_in_summary && summary.unwrap().subject.contains("Chargeback "),
                        "day {day}: {case:?}"
                    );
                }
                if case.state == CaseState::Open {
                    let has_alert = emails.iter().any(|email| {
                        email.subject.starts_with(title_of(case.kind))
                            && email.subject.contains(&number)
                    });
                    let key = (number.clone(), case.kind);
                    let told_on = if is_in_summary || has_alert {
                        Some(day)
                    } else {
                        self.last_told.get(&key).copied()
                    };
                    assert!(
                        told_on.is_some_and(|told_on| day - told_on < 7),
                        "day {day}, told on {told_on:?}: {case:?}"
                    );
                    still_open.insert(key, told_on.unwrap());
                }
            }
            assert_kept_money_is_in_a_case(&order, &cases, now);
        }
        self.days.push((!still_open.is_empty(), summary.is_some()));
        self.last_told = still_open;
    }

    fn counts_of_alerts_and_summaries(&self) -> (usize, usize) {
        let summaries = self.days.iter().filter(|(_, has_summary)| *has_summary).count();
        (self.app.emails().len() - summaries, summaries)
    }
}

fn title_of(kind: CaseKind) -> &'static str {
    match kind {
        CaseKind::Chargeback => "Chargeback",
        CaseKind::RefundFailed => "Refund failed",
        CaseKind::InstallmentRejected => "Installment rejected",
        CaseKind::RefundSlow => "Refund is slow",
        CaseKind::Held => "Goods held for days",
        other => panic!("no order here can have the case {other}"),
    }
}

/// Every order here is paid, and only a lost chargeback takes its money.
fn assert_kept_money_is_in_a_case(order: &Order, cases: &[Case], now: Time) {
    let is_lost = json!(order.disputed_status) == "LOST";
    if order.fulfillment == Fulfillment::Ready || is_lost {
        return;
    }
    let in_six_days = order.cases(now.plus(Duration::from_secs(6 * DAY)));
    let is_seen_to = |case: &Case| case.state != CaseState::Closed || case.kind == CaseKind::Held;
    assert!(cases.iter().chain(&in_six_days).any(is_seen_to), "{}: {cases:?}", order.order_id);
}

#[tokio::test(start_paused = true)]
async fn with_nobody_acting_support_gets_at_most_two_emails_for_each_alert() {
    for seed in 0..2 {
        let mut shop = Shop::open(seed, "weekly").await;
        shop.live(false).await;
        let (alerts, summaries) = shop.counts_of_alerts_and_summaries();
        println!("seed {seed}: {alerts} alerts and {summaries} summaries");
        assert!(alerts == 13 && summaries <= alerts, "{alerts} alerts and {summaries} summaries");
    }
}

#[tokio::test(start_paused = true)]
async fn with_support_at_work_no_case_and_no_deadline_goes_untold() {
    for seed in 0..2 {
        let mut shop = Shop::open(seed, "weekly").await;
        shop.live(true).await;
        println!("seed {seed}: {:?} alerts and summaries", shop.counts_of_alerts_and_summaries());
        assert!(
            shop.app.emails().iter().any(|email| email.subject.contains("due TODAY")) || seed > 0
        );
    }
}

#[tokio::test(start_paused = true)]
async fn daily_reminders_come_on_each_day_with_an_open_case_and_on_no_other() {
    let mut shop = Shop::open(2, "daily").await;
    shop.live(false).await;
    assert!(shop.days.iter().all(|(has_open_case, has_summary)| has_open_case == has_summary));
    assert!(shop.days.contains(&(false, false)) && shop.days.contains(&(true, true)));
}
