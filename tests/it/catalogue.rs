//! The catalogue has every message that the code names, and no other, in both languages.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use fluent_bundle::FluentResource;

use crate::layers::files_in;

/// Each message's text, by its name.
fn messages_in(files: &[&str]) -> BTreeMap<String, String> {
    let read = |file| fs::read_to_string(format!("src/words/{file}.ftl")).unwrap();
    let text: String = files.iter().map(read).collect();
    FluentResource::try_new(text.clone()).map_err(|(_, errors)| errors).unwrap();
    let mut messages = BTreeMap::new();
    for entry in text.replace("\n ", " ").lines().filter(|line| !line.starts_with('#')) {
        if let Some((name, words)) = entry.split_once(" = ") {
            assert!(messages.insert(name.to_owned(), words.to_owned()).is_none(), "{name} twice");
        }
    }
    messages
}

fn placeholders_of(words: &str) -> BTreeSet<&str> {
    words.split('$').skip(1).filter_map(|rest| rest.split(' ').next()).collect()
}

/// Each name that a file says, with that file's text.
fn uses() -> Vec<(String, String)> {
    let mut uses = Vec::new();
    for file in files_in(Path::new("src")) {
        let code = fs::read_to_string(file).unwrap();
        for after in code.split("say(\"").skip(1) {
            uses.push((after.split('"').next().unwrap().to_owned(), code.clone()));
        }
    }
    uses
}

#[test]
fn no_message_is_missing_or_unused_and_each_placeholder_gets_a_value() {
    let (messages, uses) = (messages_in(&["en", "english_only"]), uses());
    for name in messages.keys() {
        assert!(uses.iter().any(|(used, _)| used == name), "{name} is not used");
    }
    for (name, code) in &uses {
        let words = messages.get(name).unwrap_or_else(|| panic!("{name} is missing"));
        for placeholder in placeholders_of(words) {
            let is_counted =
                ["count", "plural"].contains(&placeholder) && code.contains(".counting(");
            assert!(
                is_counted || code.contains(&format!("\"{placeholder}\",")),
                "{name}: ${placeholder}"
            );
        }
    }
}

#[test]
fn arabic_has_the_same_messages_placeholders_and_numbers_as_english() {
    let (english, arabic) = (messages_in(&["en"]), messages_in(&["ar"]));
    assert_eq!(Vec::from_iter(english.keys()), Vec::from_iter(arabic.keys()));
    let numbers_of = |words: &str| {
        let numbers = words.split(|character: char| !character.is_numeric());
        BTreeSet::from_iter(numbers.filter(|number| !number.is_empty()).map(str::to_owned))
    };
    for (name, words) in &english {
        assert_eq!(placeholders_of(words), placeholders_of(&arabic[name]), "{name}");
        assert_eq!(numbers_of(words), numbers_of(&arabic[name]), "{name}");
    }
}
