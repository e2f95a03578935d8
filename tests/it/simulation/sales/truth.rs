//! What really happens to a sale. Nothing here uses the product's rules.

use std::cell::{Cell, RefCell};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{dispute, event, installment, of_order, refund, refunds, sent_earlier};

pub const PRICE: u32 = 250;

pub struct TrueSale {
    pub number: usize,
    naming: Naming,
    pub payments: Vec<TruePayment>,
    /// How often a warehouse has sent its goods.
    pub parcels: Cell<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    /// Each attempt has the shop's number, and a reference of its own.
    Number,
    /// A reference alone, which the next such sale has too, for another customer.
    Reference,
    /// One reference, and the number only in each payment's last webhook.
    LateNumber,
}

pub struct TruePayment {
    pub id: String,
    fate: Fate,
    /// Each refund that support has sent.
    pub refunds: RefCell<Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Declined,
    Card,
    Approved,
    Rejected,
    ApprovedThenRejected,
    Disputed,
    DisputeWon,
}

impl TrueSale {
    pub fn draw(number: usize, rng: &mut Rng) -> Self {
        use Fate::*;
        let fates = [
            Declined,
            Declined,
            Card,
            Card,
            Card,
            Approved,
            Rejected,
            Rejected,
            ApprovedThenRejected,
            Disputed,
            DisputeWon,
        ];
        let payment = |attempt| TruePayment {
            id: format!("s{number}p{attempt}"),
            fate: fates[rng.usize(..fates.len())],
            refunds: RefCell::default(),
        };
        let payments = (0..=number % 4 % 3).map(payment).collect();
        let naming = [Naming::Number, Naming::Reference, Naming::LateNumber][number % 3];
        Self { number, naming, payments, parcels: Cell::new(0) }
    }

    /// What the shop would type. It may also be Amwal's id of any payment.
    pub fn name(&self) -> String {
        if self.naming == Naming::Reference {
            self.payments[0].id.clone()
        } else {
            format!("n{}", self.number)
        }
    }

    /// Each payment's webhooks, in their true sequence.
    pub fn webhooks(&self) -> Vec<Value> {
        let mut webhooks = Vec::new();
        for (attempt, payment) in self.payments.iter().enumerate() {
            let paid = event("order.success", json!({}));
            let mut life = vec![event("order.created", json!({ "status": "pending" }))];
            life.extend(match payment.fate {
                Fate::Declined => vec![event("order.failed", json!({ "status": "fail" }))],
                Fate::Card => vec![paid],
                Fate::Approved => vec![installment("t", "P"), installment("t", "A")],
                Fate::Rejected => vec![installment("t", "P"), installment("t", "R")],
                Fate::ApprovedThenRejected => vec![installment("t", "A"), installment("t", "R")],
                Fate::Disputed => vec![paid, dispute("PENDING")],
                Fate::DisputeWon => vec![paid, dispute("PENDING"), dispute("RESOLVED")],
            });
            let last = life.len() - 1;
            for (step, payload) in life.into_iter().enumerate() {
                let payload = self.named(attempt, payload, step == last);
                webhooks.push(sent_earlier(1000 - 10 * attempt as u64 - step as u64, payload));
            }
        }
        webhooks
    }

    /// Amwal's two webhooks for the refunds that a payment has by now.
    pub fn refund_webhooks(&self, attempt: usize) -> [Value; 2] {
        ["P", "R"].map(|status| {
            let sent = self.payments[attempt].refunds.borrow();
            let record = refund(&sent.len().to_string())
                .in_status(status)
                .of(&sent[sent.len() - 1].to_string());
            self.named(attempt, refunds("success", [record]), true)
        })
    }

    fn named(&self, attempt: usize, payload: Value, is_late: bool) -> Value {
        let (number, id) = (self.number, &self.payments[attempt].id);
        let reference = match self.naming {
            Naming::Number => id.clone(),
            Naming::Reference => format!("shared{}", number / 6),
            Naming::LateNumber => format!("cart{number}"),
        };
        let has_number =
            self.naming == Naming::Number || (self.naming == Naming::LateNumber && is_late);
        let names = json!({
            "ref_id": reference,
            "merchant_order_id": has_number.then(|| self.name()),
            "client_email": format!("customer{number}@example.com"),
            "created_at": sent_earlier(1000 - 10 * attempt as u64, json!({}))["timestamp"],
        });
        of_order(id, payload, names)
    }

    /// What the customer is out of pocket. A rejected installment has charged the card too.
    pub fn money_kept(&self) -> u32 {
        self.payments.iter().map(TruePayment::money_kept).sum()
    }

    pub fn has_open_dispute(&self) -> bool {
        self.payments.iter().any(|payment| payment.fate == Fate::Disputed)
    }

    /// Whether it is paid for, when all has happened.
    pub fn is_paid_for(&self) -> bool {
        let is_good = |payment: &&TruePayment| {
            matches!(payment.fate, Fate::Card | Fate::Approved | Fate::DisputeWon)
        };
        self.payments.iter().filter(is_good).any(|payment| payment.money_kept() > 0)
    }
}

impl TruePayment {
    pub fn money_kept(&self) -> u32 {
        if self.fate == Fate::Declined {
            0
        } else {
            PRICE - self.refunds.borrow().iter().sum::<u32>()
        }
    }

    /// Whether a careful person would ship on these webhooks of it alone.
    pub fn looks_good_by(&self, stored: &[Value]) -> bool {
        let own = || {
            stored
                .iter()
                .map(|payload| &payload["data"])
                .filter(|data| data["id"] == self.id.as_str())
        };
        let has = |pointer: &str, value: &str| {
            own().any(|data| data.pointer(pointer) == Some(&json!(value)))
        };
        let bank_agrees =
            has("/installment_tracker/status", "A") || !has("/payment_option", "Installment");
        let is_disputed =
            has("/disputed_status", "PENDING") && !has("/disputed_status", "RESOLVED");
        let is_refunded = has("/refund_tracker/0/amount", &PRICE.to_string());
        has("/status", "success")
            && bank_agrees
            && !has("/installment_tracker/status", "R")
            && !is_disputed
            && !is_refunded
    }
}
