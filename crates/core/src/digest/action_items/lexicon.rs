//! The word lists, which the training script also reads.

use std::collections::HashMap;
use std::sync::LazyLock;

type Lists = HashMap<&'static str, &'static str>;

static SPELLINGS: LazyLock<Lists> = LazyLock::new(|| entries("spell"));
static CLASSES: LazyLock<Lists> = LazyLock::new(|| entries("class"));
static ABBREVIATIONS: LazyLock<Lists> = LazyLock::new(|| entries("abbreviation"));

/// The standard words for a shortening such as "lmk".
pub(super) fn spelling(word: &str) -> Option<&'static str> {
    SPELLINGS.get(word).copied()
}

pub(super) fn class(word: &str) -> Option<&'static str> {
    CLASSES.get(word).copied()
}

pub(super) fn is_abbreviation(word: &str) -> bool {
    ABBREVIATIONS.contains_key(word)
}

/// The second and third columns of the lines of `table` whose first column is `kind`.
pub(super) fn rows(table: &'static str, kind: &str) -> Vec<(&'static str, &'static str)> {
    table
        .lines()
        .filter_map(|line| line.strip_prefix(kind)?.strip_prefix('\t')?.split_once('\t'))
        .collect()
}

/// Every entry of one kind, with the name of its list.
fn entries(kind: &str) -> Lists {
    rows(include_str!("words.tsv"), kind)
        .into_iter()
        .flat_map(|(name, entries)| entries.split(' ').map(move |entry| (entry, name)))
        .collect()
}
