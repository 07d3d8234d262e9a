//! Scores a sentence with the trained weights.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::features::{damping, features};
use super::text::Token;

/// Whole numbers, so that their sum does not depend on its order.
static WEIGHTS: LazyLock<HashMap<&'static str, i32>> = LazyLock::new(|| {
    include_str!("weights.tsv")
        .lines()
        .filter_map(|line| {
            let (name, weight) = line.split_once('\t')?;
            Some((name, weight.parse().ok()?))
        })
        .collect()
});

/// Above zero when the sentence reads like a request or a proposal.
pub(super) fn score(tokens: &[Token]) -> f64 {
    let mut seen = HashSet::new();
    let mut sum = 0_i32;
    features(tokens, &mut |name: &str| {
        if let Some((&known, &weight)) = WEIGHTS.get_key_value(name)
            && seen.insert(known)
        {
            sum += weight;
        }
    });
    let bias = WEIGHTS.get("(bias)").copied().unwrap_or_default();
    f64::from(sum) / damping(tokens) + f64::from(bias)
}
