//! The catalogue of all that people read. The sentences are in `en.ftl` and `ar.ftl`, and the code
//! has only their names.

mod age;
mod language;
pub(crate) mod link_names;
mod statuses;

use std::{borrow::Cow, fmt, sync::LazyLock};

use fluent_bundle::{FluentArgs, FluentResource, concurrent::FluentBundle};
pub(crate) use language::{LEFT_TO_RIGHT_MARK, Language, embedded};
pub(crate) use statuses::code_in_words;

type Catalogue = FluentBundle<FluentResource>;

/// Each is loaded when its first message is put into words. Most deliveries never do that.
static ENGLISH: LazyLock<Catalogue> =
    LazyLock::new(|| load(Language::English, include_str!("en.ftl")));
static ARABIC: LazyLock<Catalogue> =
    LazyLock::new(|| load(Language::Arabic, include_str!("ar.ftl")));

fn load(language: Language, messages: &str) -> Catalogue {
    let mut catalogue =
        FluentBundle::new_concurrent(Vec::from_iter(language.to_string().parse().ok()));
    // Emails are plain text, where some mail programs would show Fluent's own marks.
    catalogue.set_use_isolating(false);
    for file in [messages, include_str!("english_only.ftl")] {
        let resource = FluentResource::try_new(file.to_owned());
        catalogue
            .add_resource_overriding(resource.unwrap_or_else(|(readable_part, _)| readable_part));
    }
    catalogue
}

/// A message of the catalogue, with the values of its placeholders. `Display` gives its words.
#[derive(Clone)]
pub(crate) struct Message {
    name: &'static str,
    texts: Vec<(&'static str, String)>,
    count: Option<u64>,
}

/// Always give the name as a literal, so that the catalogue's test finds it.
pub(crate) const fn say(name: &'static str) -> Message {
    Message { name, texts: Vec::new(), count: None }
}

#[cfg(test)]
thread_local! {
    /// Whether the test on this thread has put any message into words.
    pub(crate) static HAS_SPOKEN: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

impl Message {
    /// The value stays text, whatever it holds.
    pub fn with(mut self, placeholder: &'static str, value: impl fmt::Display) -> Self {
        self.texts.push((placeholder, value.to_string()));
        self
    }

    /// Fills `$count`, and `$plural`, by which a message chooses its plural form.
    pub fn counting(self, count: u64) -> Self {
        Self { count: Some(count), ..self }
    }

    /// For a message without placeholders.
    pub fn as_str(&self) -> &'static str {
        match self.words() {
            Cow::Borrowed(words) => words,
            Cow::Owned(_) => self.name,
        }
    }

    fn words(&self) -> Cow<'static, str> {
        #[cfg(test)]
        HAS_SPOKEN.set(true);
        let catalogue = match Language::current() {
            Language::English => &ENGLISH,
            Language::Arabic => &ARABIC,
        };
        let pattern = catalogue.get_message(self.name).and_then(|message| message.value());
        let Some(pattern) = pattern else { return self.name.into() };
        let mut values = FluentArgs::new();
        for (placeholder, text) in &self.texts {
            // A placeholder named `code` only chooses between forms of the message, so it gets no
            // direction marks.
            values.set(
                *placeholder,
                if *placeholder == "code" { text.clone() } else { embedded(text) },
            );
        }
        if let Some(count) = self.count {
            values.set("count", count);
            values.set("plural", small_number_with_plural_form_of(count));
        }
        let mut errors = Vec::new();
        let words = catalogue.format_pattern(pattern, Some(&values), &mut errors);
        debug_assert!(errors.is_empty(), "{}: {errors:?}", self.name);
        words
    }
}

/// An Arabic plural goes by the last two digits, so that 167 takes the form of 67. Fluent's own rule
/// looks at the whole number. 101 and 102 take the form of 100, and not that of 1 or 2.
fn small_number_with_plural_form_of(count: u64) -> u64 {
    match count % 100 {
        0..=2 if count >= 100 => 100,
        last_two_digits => last_two_digits,
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.words())
    }
}

impl From<Message> for String {
    fn from(message: Message) -> Self {
        message.words().into_owned()
    }
}
