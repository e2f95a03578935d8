//! The language that messages are put into, and how a value keeps its direction in Arabic.

use std::fmt::Display;

/// The invisible marks of Unicode's bidirectional algorithm.
pub(crate) const LEFT_TO_RIGHT_MARK: char = '\u{200e}';
const RIGHT_TO_LEFT_MARK: char = '\u{200f}';

/// It is English unless some work is done [`Language::speak`]ing another.
#[derive(Clone, Copy, Debug, Default, PartialEq, strum::Display, strum::EnumString)]
pub(crate) enum Language {
    #[default]
    #[strum(serialize = "en")]
    English,
    #[strum(serialize = "ar")]
    Arabic,
}

tokio::task_local! {
    static LANGUAGE: Language;
}

impl Language {
    pub fn current() -> Self {
        LANGUAGE.try_with(|language| *language).unwrap_or_default()
    }

    /// Every message that `work` puts into words is in this language. Nothing that is stored may be
    /// written so, since `amwalctl` and older releases read it.
    pub fn speak<Work: Future>(self, work: Work) -> impl Future<Output = Work::Output> {
        LANGUAGE.scope(self, work)
    }

    /// The same, for work that waits for nothing.
    pub fn speak_now<Words>(self, work: impl FnOnce() -> Words) -> Words {
        LANGUAGE.sync_scope(self, work)
    }

    pub fn other(self) -> Self {
        match self {
            Self::English => Self::Arabic,
            Self::Arabic => Self::English,
        }
    }

    /// As HTML names it.
    pub fn direction(self) -> &'static str {
        match self {
            Self::English => "ltr",
            Self::Arabic => "rtl",
        }
    }
}

/// A value as it must stand among words of the current language.
///
/// Among Arabic words, `250.00 SAR` would show as `SAR 250.00`, and `2026-05-01` as `01-05-2026`.
/// The inner marks prevent that, and the outer ones keep two values from changing places. These
/// old marks are used because every mail program knows them. A plain number needs none.
pub(crate) fn embedded(value: impl Display) -> String {
    let value = value.to_string();
    let is_arabic = |character| matches!(character, '\u{621}'..='\u{64a}');
    let needs_no_marks =
        value.bytes().all(|byte| byte.is_ascii_digit()) || value.contains(is_arabic);
    if Language::current() == Language::English || needs_no_marks {
        return value;
    }
    format!(
        "{RIGHT_TO_LEFT_MARK}{LEFT_TO_RIGHT_MARK}{value}{LEFT_TO_RIGHT_MARK}{RIGHT_TO_LEFT_MARK}"
    )
}
