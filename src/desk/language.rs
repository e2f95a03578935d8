//! Which language a request is answered in.

use fluent_langneg::accepted_languages;

use crate::words::Language;

/// `switch` is the language that the person chose on a page. Without it, the answer is in the first
/// of our languages that the browser's `Accept-Language` names, or else in English.
pub(super) fn choose(switch: Option<Language>, accept_language: &str) -> Language {
    let wishes = accepted_languages::parse(accept_language);
    let of_browser = wishes.iter().find_map(|wish| wish.language.as_str().parse().ok());
    switch.or(of_browser).unwrap_or(Language::English)
}

pub(super) fn switch_in(query: &[(String, String)]) -> Option<Language> {
    query.iter().find(|(field, _)| field == "lang")?.1.parse().ok()
}
