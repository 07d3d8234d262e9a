//! Questions about a row of bare words. A list is words with spaces between them.

pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub(super) struct Words(pub(super) Vec<String>);

impl Words {
    /// Empty past the end.
    pub(super) fn at(&self, at: usize) -> &str {
        self.0.get(at).map_or("", String::as_str)
    }

    pub(super) fn before(&self, at: usize) -> &str {
        at.checked_sub(1).map_or("", |before| self.at(before))
    }

    pub(super) fn uses(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_in(list, word))
    }

    pub(super) fn has_any(&self, phrases: &[&str]) -> bool {
        let line = format!(" {} ", self.0.join(" "));
        phrases.iter().any(|phrase| line.contains(&format!(" {phrase} ")))
    }

    /// Whether one of `second` comes at most `within` words after one of `first`.
    pub(super) fn follows(&self, first: &str, second: &str, within: usize) -> bool {
        // "My manager" and "in person" name nobody at the business.
        let counts = |at: usize, list: &str| {
            is_in(list, self.at(at))
                && (self.at(at) == "touch" || !is_in("my our mi in en per", self.before(at)))
        };
        (0..self.0.len())
            .filter(|&at| counts(at, first))
            .any(|at| (at + 1..=at + within).any(|next| counts(next, second)))
    }
}
