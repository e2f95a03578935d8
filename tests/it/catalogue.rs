//! The catalogue has every message that the code names, and no other.

use std::{collections::BTreeMap, fs, path::Path};

use fluent_bundle::FluentResource;

use crate::layers::files_in;

/// Each message's text, by its name.
fn messages() -> BTreeMap<String, String> {
    let text = fs::read_to_string("src/words/en.ftl").unwrap();
    FluentResource::try_new(text.clone()).map_err(|(_, errors)| errors).unwrap();
    let mut messages = BTreeMap::new();
    for entry in text.replace("\n ", " ").lines().filter(|line| !line.starts_with('#')) {
        if let Some((name, words)) = entry.split_once(" = ") {
            assert!(messages.insert(name.to_owned(), words.to_owned()).is_none(), "{name} twice");
        }
    }
    messages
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
    let (messages, uses) = (messages(), uses());
    for name in messages.keys() {
        assert!(uses.iter().any(|(used, _)| used == name), "{name} is not used");
    }
    for (name, code) in &uses {
        let words = messages.get(name).unwrap_or_else(|| panic!("{name} is missing"));
        for placeholder in words.split('$').skip(1).filter_map(|rest| rest.split(' ').next()) {
            let is_counted = placeholder == "count" && code.contains(".counting(");
            assert!(
                is_counted || code.contains(&format!("\"{placeholder}\",")),
                "{name}: ${placeholder}"
            );
        }
    }
}
