//! Amwal's records of an installment request and of each refund, as one delivery has them.

use std::collections::BTreeMap;

use super::{
    InstallmentStatus, RefundStatus,
    fields::{CODE_BYTES, Fields, MESSAGE_BYTES, NotUnderstood, TRACKER_ID_BYTES, note},
    json::{Json, Object},
};
use crate::values::money::Money;

#[derive(Default, PartialEq)]
pub(crate) struct InstallmentRecord {
    pub id: Option<String>,
    pub status: Option<InstallmentStatus>,
    pub message: Option<String>,
}

#[derive(Default, PartialEq)]
pub(crate) struct RefundRecord {
    pub status: Option<RefundStatus>,
    pub amount: Option<Money>,
    pub rrn: Option<String>,
    pub gateway_key_type: Option<String>,
    pub gateway_transaction_id: Option<String>,
}

impl InstallmentRecord {
    /// `None` for an object that has none of a tracker's fields.
    pub(super) fn read(tracker: &Object, not_understood: &mut NotUnderstood) -> Option<Self> {
        let mut fields = Fields::new(tracker, "data.installment_tracker.", not_understood);
        let record = Self {
            id: fields.text("id", TRACKER_ID_BYTES),
            status: fields.code("status"),
            message: fields.text("message", MESSAGE_BYTES),
        };
        if record == Self::default() {
            return None;
        }
        fields.expect("status");
        Some(record)
    }

    /// The id under which the order keeps it.
    pub fn key(&self) -> String {
        self.id.clone().unwrap_or_else(|| "#1".into())
    }
}

impl RefundRecord {
    pub fn is_final(&self) -> bool {
        self.status.as_ref().is_some_and(RefundStatus::is_final)
    }

    /// The refunds by id. If an id comes twice, the later record counts, unless only the earlier
    /// one is final.
    pub(super) fn read_all(
        records: &[Json],
        not_understood: &mut NotUnderstood,
    ) -> BTreeMap<String, Self> {
        let mut refunds = BTreeMap::<String, Self>::new();
        for (position, record) in (1..).zip(records) {
            let read =
                record.object().and_then(|record| Self::read(&record, position, not_understood));
            let Some((id, refund)) = read else {
                note(not_understood, "data.refund_tracker[]".into());
                continue;
            };
            if let Some(earlier) = refunds.get(&id) {
                note(not_understood, "data.refund_tracker[].id".into());
                if earlier.is_final() && !refund.is_final() {
                    continue;
                }
            }
            refunds.insert(id, refund);
        }
        refunds
    }

    /// The refund and its id. `None` for an object that has none of a refund's fields.
    fn read(
        record: &Object,
        position: usize,
        not_understood: &mut NotUnderstood,
    ) -> Option<(String, Self)> {
        let mut fields = Fields::new(record, "data.refund_tracker[].", not_understood);
        let own_id = fields.text("id", TRACKER_ID_BYTES);
        let refund = Self {
            status: fields.code("status"),
            amount: fields.money("amount"),
            rrn: fields.text("rrn", TRACKER_ID_BYTES),
            gateway_key_type: fields.text("gateway_key_type", CODE_BYTES),
            gateway_transaction_id: fields.text("gateway_transaction_id", TRACKER_ID_BYTES),
        };
        if own_id.is_none() && refund == Self::default() {
            return None;
        }
        fields.expect("status");
        fields.expect("amount");
        let id = own_id
            .or_else(|| refund.gateway_transaction_id.clone())
            .or_else(|| refund.rrn.clone())
            .unwrap_or_else(|| format!("#{position}"));
        Some((id, refund))
    }
}
