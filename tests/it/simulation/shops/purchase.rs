//! What shops really do with numbers and references. Nothing here uses the product's rules.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{event, installment, of_order, sent_earlier};

/// One customer's basket, with all that they did to pay for it.
pub struct Purchase {
    pub index: usize,
    pub attempts: Vec<Attempt>,
    /// The tracking number of each parcel that is with the customer.
    pub parcels: Vec<String>,
    pub is_held: bool,
}

pub struct Attempt {
    pub id: String,
    pub fate: Fate,
    pub webhooks: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Declined,
    Paid,
    Approved,
    WithTheBank,
    Rejected,
    TopUp,
}

impl Purchase {
    /// Neighbours often share a number, a reference or both, and every basket has the same price.
    pub fn draw(index: usize, rng: &mut Rng) -> Self {
        let mut fates = vec![Fate::Declined; [0, 0, 1, 7][rng.usize(..4)]];
        let payments = [Fate::Paid, Fate::Paid, Fate::Approved, Fate::WithTheBank, Fate::Rejected];
        fates.extend((0..1 + rng.usize(..4) / 3).map(|_| payments[rng.usize(..payments.len())]));
        let has_top_up = rng.u8(..5) == 0;
        fates.extend(has_top_up.then_some(Fate::TopUp));

        let number =
            if rng.u8(..4) == 0 { format!("twice{}", index / 3) } else { format!("n{index}") };
        let reference =
            if rng.bool() { format!("link{}", index / 3) } else { format!("cart{index}") };
        // Only the number can tie a top-up to its basket, so it must come at once.
        let (number_is_late, has_number) =
            (!has_top_up && rng.bool(), has_top_up || rng.u8(..4) > 0);
        let (customer_is_late, host) =
            (rng.u8(..3) == 0, ["one.example", "two.example"][rng.usize(..3) / 2]);

        let attempt = |(place, fate): (usize, Fate)| {
            let id = format!("p{index}a{place}");
            let last = match fate {
                Fate::Declined => event("order.failed", json!({ "status": "fail" })),
                Fate::Paid | Fate::TopUp => event("order.success", json!({})),
                Fate::Approved => installment("t", "A"),
                Fate::WithTheBank => installment("t", "P"),
                Fate::Rejected => installment("t", "R"),
            };
            let first = match fate {
                Fate::Paid if place % 2 == 0 => event("order.success", json!({ "taxes": "1" })),
                _ => event("order.created", json!({ "status": "pending" })),
            };
            let named = |payload, is_last: bool| {
                let names = json!({
                    "ref_id": reference,
                    "merchant_order_id": (has_number && (is_last || !number_is_late)).then_some(&number),
                    "client_email": (is_last || !customer_is_late).then(|| format!("c{index}@example.com")),
                    "store_domain": format!("https://{host}/{}/", ["ar", "en"][place % 2]),
                    "total_amount": if fate == Fate::TopUp { "40.00" } else { "250.00" },
                    "created_at": sent_earlier((2000 - 20 * index - place) as u64, json!({}))["timestamp"],
                });
                of_order(&id, payload, names)
            };
            Attempt { webhooks: vec![named(first, false), named(last, true)], id, fate }
        };
        Self {
            index,
            attempts: fates.into_iter().enumerate().map(attempt).collect(),
            parcels: Vec::new(),
            is_held: false,
        }
    }

    pub fn has(&self, order_id: &str) -> bool {
        self.attempts.iter().any(|attempt| attempt.id == order_id)
    }

    pub fn good_payments(&self) -> impl Iterator<Item = &Attempt> {
        self.attempts.iter().filter(|attempt| matches!(attempt.fate, Fate::Paid | Fate::Approved))
    }
}
