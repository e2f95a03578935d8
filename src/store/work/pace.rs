//! The count of emails in each second of the clock, which all instances of the function share.

use crate::{
    aws::{self, Deadline, Fault, FaultKind},
    store::{
        Store,
        items::attributes::{FORMAT, number},
        keys::Key,
    },
    values::time::{HOUR, Time},
};

/// SNS suspends an email subscription above ten a second. Any span of one second touches two seconds
/// of the clock, so it has at most eight.
const EMAILS_A_SECOND: u32 = 4;

impl Store {
    /// Takes one of the turns of the second that begins at this time. `false` if all are taken.
    pub(crate) async fn take_turn_to_email(
        &self,
        second: Time,
        deadline: Deadline,
    ) -> Result<bool, Fault> {
        let request = self
            .update(Key::system(&format!("PACE#{second}")), second)
            .update_expression(
                "SET #format = :format, expires_at = :expires_at, begins_at = :now ADD turns :one",
            )
            .condition_expression("attribute_not_exists(turns) OR turns < :limit")
            .expression_attribute_names("#format", "format")
            .expression_attribute_values(":format", number(FORMAT))
            .expression_attribute_values(
                ":expires_at",
                number(second.plus(HOUR).timestamp().as_second()),
            )
            .expression_attribute_values(":one", number(1))
            .expression_attribute_values(":limit", number(EMAILS_A_SECOND));
        match aws::call("UpdateItem", deadline, || request.clone().send()).await {
            Ok(_) => Ok(true),
            Err(fault) if fault.kind == FaultKind::ConditionFailed => Ok(false),
            Err(fault) => Err(fault),
        }
    }
}
