//! Imports go one way. No type can show that, so this reads each file's `crate::` paths.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// From the bottom up. A folder may use those in the rows above its own, as the map says.
/// The `rules/` and `steps/` of a folder do no I/O, and so are a lower layer than the rest of it.
const LAYERS: &[&[&str]] = &[
    &["values"],
    &["amwal", "aws"],
    &["words"],
    &["order"],
    &["sales/rules"],
    &["cases"],
    &["ledger/rules", "upgrade/steps"],
    &["store", "merchant_api"],
    &["context"],
    &["upgrade"],
    &["link", "sales"],
    &["notify"],
    &["update"],
    &["delivery", "archive", "people", "ledger"],
    &["desk", "shop", "jobs"],
    &["lambda"],
];

/// The few imports that go upwards: a file or a folder, and what it may use all the same.
const EXCEPTIONS: &[(&str, &str)] = &[
    // An order's item also holds people's work on its cases, and a note of its sale.
    ("order/mod.rs", "cases"),
    ("order/mod.rs", "sales/rules"),
    // An order remembers under which rules its item was written.
    ("order/mod.rs", "upgrade/steps"),
    // A sale passes a hold or a shipment on to its orders as an act.
    ("sales/rules/mod.rs", "cases"),
    ("sales/rules/tests.rs", "story"),
    // The merge's properties include that the ledger adds up.
    ("order/merge/properties.rs", "ledger/rules"),
];

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    // A test at the end of a file may use any layer.
    let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The layer of each path that starts with `crate::`, also inside `crate::{…}`.
fn modules_used_by(code: &str) -> BTreeSet<String> {
    let first_name = |path: &str| {
        let is_in_a_path =
            |character: char| character.is_alphanumeric() || "_:".contains(character);
        let path = path.trim_start().split(|character| !is_in_a_path(character)).next().unwrap();
        let names = Vec::from_iter(path.split("::"));
        let two_names = names[..names.len().min(2)].join("/");
        if LAYERS.concat().contains(&two_names.as_str()) { two_names } else { names[0].to_owned() }
    };
    let mut modules = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        modules.insert(first_name(path));
        if !path.starts_with('{') {
            continue;
        }
        let mut depth = 0;
        for (place, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (character, depth) {
                (_, 0) => break,
                ('{' | ',', 1) => _ = modules.insert(first_name(&path[place + 1..])),
                _ => {}
            }
        }
    }
    modules.remove("");
    modules
}

#[test]
fn each_folder_uses_only_the_layers_below_it() {
    let nested = modules_used_by("use crate::{a::{b, c}, d::e}; crate::f::g()");
    assert_eq!(Vec::from_iter(nested), ["a", "d", "f"]);

    for (height, layer) in LAYERS.iter().enumerate() {
        for folder in *layer {
            for file in files_in(&Path::new("src").join(folder)) {
                let mut allowed =
                    [LAYERS[..height].concat(), vec![folder, "released_paths"]].concat();
                for (place, also_allowed) in EXCEPTIONS {
                    allowed
                        .extend(file.starts_with(format!("src/{place}")).then_some(also_allowed));
                }
                for used in modules_used_by(&code_of(&file)) {
                    assert!(allowed.contains(&used.as_str()), "{} uses {used}", file.display());
                }
            }
        }
    }
}

#[test]
fn every_folder_has_a_layer() {
    let entries =
        fs::read_dir("src").unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let loose = ["internal.rs", "lib.rs", "main.rs", "released_paths.rs", "story.rs"];
    let folders = LAYERS.concat().into_iter().filter_map(|layer| layer.split('/').next());
    let expected = folders.chain(loose).map(str::to_owned);
    assert_eq!(BTreeSet::from_iter(entries), BTreeSet::from_iter(expected));
}

#[test]
fn reading_merging_and_deciding_do_no_io() {
    for file in [
        "src/amwal",
        "src/order",
        "src/sales/rules",
        "src/cases",
        "src/ledger/rules",
        "src/upgrade/steps",
        "src/notify/alert",
    ]
    .map(Path::new)
    .into_iter()
    .flat_map(files_in)
    {
        let code = code_of(&file);
        assert!(!modules_used_by(&code).contains("aws"), "{}", file.display());
        for word in ["async ", "Time::now", "Timestamp::now", "std::fs", "std::env", "std::net"] {
            assert!(!code.contains(word), "{} has {word}", file.display());
        }
    }
}

/// The file that declares each type, where only one file of its folder has a type of that name.
fn homes_of_types(files: &[PathBuf]) -> BTreeMap<String, &PathBuf> {
    let (mut homes, mut ambiguous) = (BTreeMap::new(), Vec::new());
    for file in files {
        let words = words_of(&code_of(file));
        for pair in words.windows(2).filter(|pair| ["struct", "enum", "trait"].contains(&&*pair[0]))
        {
            ambiguous.extend(homes.insert(pair[1].clone(), file).map(|_| pair[1].clone()));
        }
    }
    homes.retain(|name, _| !ambiguous.contains(name));
    homes
}

fn words_of(code: &str) -> Vec<String> {
    let words = code.split(|character: char| !character.is_alphanumeric() && character != '_');
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// A `mod.rs` declares the files beside it, so it is left out.
#[test]
fn no_two_files_import_one_another() {
    for folder in LAYERS.concat() {
        let mut files = files_in(&Path::new("src").join(folder));
        files.retain(|file| file.extension().unwrap() == "rs" && !file.ends_with("mod.rs"));
        let homes = homes_of_types(&files);
        let mut imports = BTreeSet::new();
        for file in &files {
            let text = fs::read_to_string(file).unwrap();
            let own_folder =
                text.split("\nuse super::").skip(1).map(|rest| rest.split(';').next().unwrap());
            for name in own_folder.flat_map(words_of) {
                let sibling = file.with_file_name(format!("{name}.rs"));
                let home =
                    files.iter().find(|other| **other == sibling).or(homes.get(&name).copied());
                imports.extend(home.filter(|home| *home != file).map(|home| (file, home)));
            }
        }
        for (file, home) in &imports {
            assert!(!imports.contains(&(home, file)), "{file:?} and {home:?} import one another");
        }
    }
}
