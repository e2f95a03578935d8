//! A span of time in words.

use super::say;
use crate::values::time::Time;

impl Time {
    /// How old it is at `now`, roughly and in words, such as `3 days`.
    pub fn age_at(self, now: Self) -> String {
        let age = match now.max(self).distance(self).as_secs() / 60 {
            minutes @ ..60 => say("age-minutes").counting(minutes),
            minutes @ ..2880 => say("age-hours").counting(minutes / 60),
            minutes => say("age-days").counting(minutes / 1440),
        };
        age.into()
    }
}
