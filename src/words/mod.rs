//! The catalogue of all that people read. The sentences are in `en.ftl`, and the code has only
//! their names.

mod age;
mod statuses;

use std::{borrow::Cow, fmt, sync::LazyLock};

use fluent_bundle::{FluentArgs, FluentResource, concurrent::FluentBundle};

/// It is loaded when the first message is put into words. Most deliveries never do that.
static CATALOGUE: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| {
    let resource = FluentResource::try_new(include_str!("en.ftl").to_owned());
    let mut catalogue = FluentBundle::new_concurrent(Vec::from_iter("en".parse().ok()));
    // Emails are plain text, where the marks that isolate a value would show.
    catalogue.set_use_isolating(false);
    catalogue.add_resource_overriding(resource.unwrap_or_else(|(readable_part, _)| readable_part));
    catalogue
});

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
pub(crate) fn is_loaded() -> bool {
    LazyLock::get(&CATALOGUE).is_some()
}

impl Message {
    /// The value stays text, whatever it holds.
    pub fn with(mut self, placeholder: &'static str, value: impl fmt::Display) -> Self {
        self.texts.push((placeholder, value.to_string()));
        self
    }

    /// Fills `$count`, by which a message can choose its plural form.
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
        let pattern = CATALOGUE.get_message(self.name).and_then(|message| message.value());
        let Some(pattern) = pattern else { return self.name.into() };
        let mut values = FluentArgs::new();
        for (placeholder, text) in &self.texts {
            values.set(*placeholder, text.as_str());
        }
        if let Some(count) = self.count {
            values.set("count", count);
        }
        let mut errors = Vec::new();
        let words = CATALOGUE.format_pattern(pattern, Some(&values), &mut errors);
        debug_assert!(errors.is_empty(), "{}: {errors:?}", self.name);
        words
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
