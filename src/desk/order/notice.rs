//! What became of the form that was just sent.

use super::tasks::Offers;
use crate::{
    desk::{
        Visit,
        form::RefusedForm,
        timeline::{self, Moment, Step},
        words,
    },
    order::Order,
    people::Deed,
    store::History,
};

const MAX_NEWS_SHOWN: usize = 5;

pub(super) enum Notice {
    Saved(String),
    /// An old form was sent again, or an old address was opened.
    SavedEarlier {
        time: String,
    },
    Refused {
        /// The form was to record a shipment. Somebody has a parcel in their hand, so a refusal
        /// must be hard to miss.
        is_of_parcel: bool,
        why: String,
        news: Vec<Step>,
        /// What was typed, if the page no longer has the form to put it back into.
        orphaned_note: Option<String>,
    },
}

impl Notice {
    pub fn of_act(visit: &Visit, order: &Order, history: &History) -> Option<Self> {
        let act_id = visit.field("done")?;
        let act = history.acts.iter().find(|act| act.act_id == act_id)?;
        Some(if order.is_as_left_by(act, visit.now) {
            Self::Saved(words::act(act))
        } else {
            Self::SavedEarlier { time: words::time(act.at) }
        })
    }

    pub fn of_refusal(
        refusal: &RefusedForm,
        order: &Order,
        offers: &Offers,
        moments: &[Moment],
    ) -> Self {
        let (task, filled_in) = (refusal.form.button(), &refusal.form.filled_in);
        let is_of_parcel = task.is_some_and(Deed::sends_goods);
        let says_why_not = task == Some(Deed::Ship) && !order.sale_state().awaits_shipment();
        let is_news =
            |moment: &&Moment| filled_in.shown_at.is_some_and(|shown_at| moment.time() > shown_at);
        let news_count = moments.iter().take_while(is_news).count().min(MAX_NEWS_SHOWN);
        let has_its_form = task.is_some_and(|task| offers.is_open(task));
        Self::Refused {
            is_of_parcel,
            why: if says_why_not { order.meaning().into() } else { refusal.why.clone() },
            news: timeline::as_many_as_fit(&moments[..news_count]),
            orphaned_note: Some(filled_in.note.clone())
                .filter(|note| !has_its_form && !note.is_empty()),
        }
    }
}
