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

#[cfg(test)]
mod tests {
    use crate::words::{Language, say};

    #[test]
    fn days_have_all_six_arabic_forms_and_both_english_ones() {
        for (count, arabic, english) in [
            (0, "0 يوم", "0 days"),
            (1, "يوم واحد", "1 day"),
            (2, "يومين", "2 days"),
            (7, "7 أيام", "7 days"),
            (11, "11 يومًا", "11 days"),
            (100, "100 يوم", "100 days"),
            (101, "101 يوم", "101 days"),
            (202, "202 يوم", "202 days"),
            (103, "103 أيام", "103 days"),
            (167, "167 يومًا", "167 days"),
        ] {
            let words = || say("age-days").counting(count).to_string();
            assert_eq!(
                (Language::Arabic.speak_now(words), words()),
                (arabic.into(), english.into())
            );
        }
    }
}
