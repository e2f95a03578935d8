//! What a link can do to an order as it stands, and which one form is open.

use crate::{
    cases::{Case, CaseKind, CaseState},
    desk::{
        Visit,
        form::{Button, Form, Task},
    },
    order::Order,
    people::MAX_PUT_OFF,
    sales::rules::SaleState,
    values::time::{DAY, Time},
    words::{Message, say},
};

/// All the tasks of a page.
pub(super) struct Offers {
    tasks: Vec<Task>,
    /// The next step of each case, and of the goods.
    next_steps: Vec<Task>,
    open: Option<OpenForm>,
}

/// The tasks of one case, or of the goods.
pub(super) struct Tasks {
    pub open: Option<OpenForm>,
    /// Each of these buttons opens its own form.
    pub others: Vec<Choice>,
}

pub(super) struct Choice {
    pub task: Task,
    pub is_next_step: bool,
}

#[derive(Clone)]
pub(super) struct OpenForm {
    pub task: Task,
    pub typed: Form,
    /// The person has pressed its button, so the cursor waits in its first field.
    pub was_chosen: bool,
    pub needs_a_note: bool,
    /// What the person must confirm first.
    pub question: Option<Message>,
}

/// What all the forms of a page share.
pub(super) struct FormFrame {
    pub address: String,
    /// A form that only opens another has its address in these two parts.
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
            let task = |button| Task { button, case: Some(case.kind) };
            tasks.extend(buttons_of_case(case).into_iter().map(task));
            next_steps.extend(next_step_of_case(case).map(task));
        }
        let of_goods =
            buttons_of_goods(order).into_iter().map(|button| Task { button, case: None });
        tasks.extend(of_goods);
        tasks.retain(|task| task.is_open_to(visit.link));
        next_steps.push(Task { button: Button::Ship, case: None });
        next_steps.retain(|task| tasks.contains(task));

        let is_chosen = |task: &&Task| visit.field("form") == Some(&task.to_string());
        let chosen = tasks.iter().find(is_chosen).copied();
        let sent_task = sent.and_then(Form::task).filter(|task| tasks.contains(task));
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
                needs_a_note: task
                    .deed(Time::default())
                    .is_some_and(|deed| deed.needs_a_note(true)),
                question: question_before(task, order),
            }
        });
        Self { tasks, next_steps, open }
    }

    /// Those of the goods, if no case is given.
    pub fn about(&self, case: Option<CaseKind>) -> Tasks {
        let open = self.open.clone().filter(|open| open.task.case == case);
        let others = self.tasks.iter().filter(|task| task.case == case && !self.is_open(**task));
        let as_choice = |task: &Task| Choice {
            task: *task,
            is_next_step: open.is_none() && self.next_steps.contains(task),
        };
        let mut others: Vec<Choice> = others.map(as_choice).collect();
        others.sort_by_key(|choice| !choice.is_next_step);
        Tasks { open, others }
    }

    pub fn is_open(&self, task: Task) -> bool {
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

fn buttons_of_case(case: &Case) -> Vec<Button> {
    let mut buttons = Vec::new();
    if case.kind == CaseKind::Chargeback && !case.is_answered && case.state != CaseState::Closed {
        buttons.push(Button::Answered);
    }
    buttons.push(Button::Note);
    if case.state != CaseState::Closed {
        buttons.extend([Button::Deadline, Button::Snooze, Button::Close]);
    }
    if case.state != CaseState::Open {
        buttons.push(Button::Reopen);
    }
    buttons
}

/// A chargeback ends by the bank's decision, so closing it is never its next step.
fn next_step_of_case(case: &Case) -> Option<Button> {
    match case.kind {
        _ if case.state != CaseState::Open => None,
        CaseKind::Chargeback if case.is_answered => None,
        CaseKind::Chargeback if case.due.is_none() => Some(Button::Deadline),
        CaseKind::Chargeback => Some(Button::Answered),
        _ => Some(Button::Close),
    }
}

/// A sale is shipped from the page of its payment that stands, since that shows the right amounts.
fn buttons_of_goods(order: &Order) -> Vec<Button> {
    if order.unmatched_body_id().is_some() {
        return Vec::new();
    }
    let mut buttons = match order.sale_state() {
        SaleState::Shipped => vec![Button::UndoShipment],
        _ if order.sale.listed_as.is_some() => Vec::new(),
        SaleState::ToShip => vec![Button::Ship],
        SaleState::CheckFirst => vec![Button::Ship, Button::ShippedEarlier],
        SaleState::Waiting | SaleState::Blocked => Vec::new(),
    };
    if !order.is_held() {
        buttons.push(Button::Hold);
    }
    buttons.push(Button::Note);
    buttons
}

fn question_before(task: Task, order: &Order) -> Option<Message> {
    match (task.button, task.case) {
        (Button::Close, Some(CaseKind::Chargeback)) => Some(say("form-confirm-closing")),
        (Button::Ship, _) if order.sale_state() == SaleState::CheckFirst => {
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
