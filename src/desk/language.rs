//! Which language a request is answered in.

use crate::words::Language;

/// The switch outranks the browser. English is for a browser that asks for neither language.
pub(super) fn choose(switch: Option<Language>, accept_language: &str) -> Language {
    let (mut best, mut best_weight) = (Language::English, 0.0);
    for (language, weight) in accept_language.split(',').filter_map(wish) {
        if weight > best_weight {
            (best, best_weight) = (language, weight);
        }
    }
    switch.unwrap_or(best)
}

/// One entry of the header, such as `ar-SA;q=0.9`. `None` if it is of another language.
fn wish(entry: &str) -> Option<(Language, f32)> {
    let (tag, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
    let language = tag.trim().split('-').next()?.to_ascii_lowercase().parse().ok()?;
    Some((language, weight.trim().strip_prefix("q=")?.parse().ok()?))
}

pub(super) fn switch_in(query: &[(String, String)]) -> Option<Language> {
    query.iter().find(|(field, _)| field == "lang")?.1.parse().ok()
}
