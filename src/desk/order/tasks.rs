//! What a link can do to an order as it stands, and which one form is open.

use crate::{
    cases::{Case, CaseKind, CaseState},
    desk::{
        Visit,
        form::{ANY_DAY, Form, deeds_about},
    },
    order::{Fulfillment, Order},
    people::{Deed, MAX_PUT_OFF},
    sales::rules::SaleState,
    values::time::DAY,
    words::{Message, say},
};

/// All the tasks of a page.
pub(super) struct Offers {
    tasks: Vec<Deed>,
    /// The next step of each case, and of the goods.
    next_steps: Vec<Deed>,
    open: Option<OpenForm>,
}

/// The tasks of one case, or of the goods.
pub(super) struct Tasks {
    pub open: Option<OpenForm>,
    /// Each of these buttons opens its own form.
    pub others: Vec<OtherTask>,
}

pub(super) struct OtherTask {
    pub task: Deed,
    pub is_next_step: bool,
}

#[derive(Clone)]
pub(super) struct OpenForm {
    pub task: Deed,
    pub typed: Form,
    /// The person has pressed its button, so the cursor waits in its first field.
    pub was_chosen: bool,
    pub needs_a_note: bool,
    pub consequence: Option<Message>,
    /// What the person must confirm first.
    pub question: Option<Message>,
}

/// What all the forms of a page share.
pub(super) struct FormFrame {
    pub address: String,
    /// A button that opens another form is a GET form. Its address is split into this path and the
    /// hidden fields below.
    pub path: String,
    pub query: Vec<(&'static str, String)>,
    pub view: String,
    pub shown_at: String,
    pub today: String,
    pub tomorrow: String,
    pub last_day_to_put_off: String,
}

impl Offers {
    /// `sent` is a form that was just refused.
    pub fn new(visit: &Visit, order: &Order, cases: &[Case], sent: Option<&Form>) -> Self {
        let (mut tasks, mut next_steps) = (Vec::new(), Vec::new());
        for case in cases.iter().filter(|case| visit.link.may_act_on(case)) {
            tasks.extend(
                deeds_about(Some(case.kind)).into_iter().filter(|deed| fits_case(*deed, case)),
            );
            next_steps.extend(next_step_of_case(case));
        }
        tasks.extend(deeds_about(None).into_iter().filter(|deed| fits_goods(*deed, order)));
        tasks.retain(|task| task.is_open_to(visit.link));
        next_steps.push(Deed::Ship);
        next_steps.retain(|task| tasks.contains(task));

        let is_chosen = |task: &&Deed| visit.field("form") == Some(&task.form_name());
        let chosen = tasks.iter().find(is_chosen).copied();
        let sent_task = sent.and_then(Form::button).filter(|task| tasks.contains(task));
        // With several next steps, no form is open, so that all their advice fits the first screen.
        let only_next_step = next_steps.first().copied().filter(|_| next_steps.len() == 1);
        let open = sent_task.or(chosen).or(only_next_step).map(|task| {
            let mut typed = sent.filter(|_| sent_task.is_some()).cloned().unwrap_or_default();
            if typed.filled_in.name.is_empty() {
                typed.filled_in.name = visit.name.to_owned();
            }
            OpenForm {
                task,
                typed,
                was_chosen: chosen.is_some(),
                needs_a_note: task.needs_a_note(true),
                consequence: task.consequence(order),
                question: question_before(task, order),
            }
        });
        Self { tasks, next_steps, open }
    }

    /// The tasks of this case, or with `None` the tasks of the goods.
    pub fn about(&self, case: Option<CaseKind>) -> Tasks {
        let open = self.open.clone().filter(|open| open.task.case() == case);
        let others = self.tasks.iter().filter(|task| task.case() == case && !self.is_open(**task));
        let as_choice = |task: &Deed| OtherTask {
            task: *task,
            is_next_step: open.is_none() && self.next_steps.contains(task),
        };
        let mut others: Vec<OtherTask> = others.map(as_choice).collect();
        others.sort_by_key(|choice| !choice.is_next_step);
        Tasks { open, others }
    }

    pub fn is_open(&self, task: Deed) -> bool {
        self.open.as_ref().is_some_and(|open| open.task == task)
    }
}

impl Tasks {
    pub fn is_empty(&self) -> bool {
        self.open.is_none() && self.others.is_empty()
    }

    pub fn was_chosen(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.was_chosen)
    }
}

fn fits_case(deed: Deed, case: &Case) -> bool {
    match deed {
        Deed::Note(_, None) => true,
        Deed::Reopen(_) => case.state != CaseState::Open,
        Deed::Answered if case.is_answered => false,
        _ => case.state != CaseState::Closed,
    }
}

/// A chargeback ends by the bank's decision, so closing it is never its next step.
fn next_step_of_case(case: &Case) -> Option<Deed> {
    match case.kind {
        _ if case.state != CaseState::Open => None,
        CaseKind::Chargeback if case.is_answered => None,
        CaseKind::Chargeback if case.due.is_none() => Some(Deed::Note(case.kind, Some(ANY_DAY))),
        CaseKind::Chargeback => Some(Deed::Answered),
        kind => Some(Deed::Close(kind)),
    }
}

/// Whether this deed can be done to the order's goods now. A sale is shipped from the page of its
/// main payment, since that page shows the right amounts.
fn fits_goods(deed: Deed, order: &Order) -> bool {
    let (state, is_the_payment_that_stands) = (order.sale_state(), order.sale.listed_as.is_none());
    let may_be_own_purchase =
        order.fulfillment == Fulfillment::Ready && order.may_be_one_of_two_purchases();
    match deed {
        _ if order.unmatched_body_id().is_some() => false,
        Deed::UndoShipment | Deed::CorrectShipment | Deed::TakeGoodsBack => {
            state == SaleState::Shipped
        }
        Deed::ShipAnotherParcel => {
            order.fulfillment == Fulfillment::Ready && order.may_have_another_parcel()
        }
        Deed::Ship => {
            (is_the_payment_that_stands || may_be_own_purchase) && state.awaits_shipment()
        }
        Deed::MarkShippedEarlier => is_the_payment_that_stands && state == SaleState::CheckFirst,
        Deed::Hold => !order.is_held(),
        Deed::Release => order.may_be_released_by_link(),
        _ => true,
    }
}

fn question_before(deed: Deed, order: &Order) -> Option<Message> {
    match deed {
        Deed::Close(CaseKind::Chargeback) => Some(say("form-confirm-closing")),
        Deed::Ship if order.sale.larger_is_not_ready => Some(say("form-confirm-paid-for")),
        Deed::Ship if order.sale_state() == SaleState::CheckFirst => {
            Some(say("form-confirm-shipping"))
        }
        _ => None,
    }
}

impl FormFrame {
    pub fn new(visit: &Visit, pk: &str, order: &Order) -> Self {
        let day_after = |span| visit.now.plus(span).in_riyadh().date().to_string();
        Self {
            address: visit.address_of_order(pk, &[]),
            path: visit.path("order"),
            query: visit.query_of_order(pk),
            view: order.view(visit.now),
            shown_at: visit.now.to_string(),
            today: visit.now.in_riyadh().date().to_string(),
            tomorrow: day_after(DAY),
            last_day_to_put_off: day_after(MAX_PUT_OFF),
        }
    }
}
