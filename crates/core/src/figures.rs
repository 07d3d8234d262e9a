//! Counts of cases, and how each operator did. It takes cases one at a time and stays small.

use std::collections::BTreeMap;

use jiff::SignedDuration;

use crate::{case::Case, id::OperatorId};

/// How long people took, in whole seconds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Times(BTreeMap<i64, u32>);

impl Times {
    fn add(&mut self, time: SignedDuration) {
        *self.0.entry(time.as_secs().max(0)).or_default() += 1;
    }

    pub fn count(&self) -> u32 {
        self.0.values().sum()
    }

    /// In seconds. Of two in the middle, the lower.
    pub fn median(&self) -> Option<i64> {
        let (half, mut passed) = (self.count().div_ceil(2), 0);
        self.0.iter().find_map(|(seconds, count)| {
            passed += count;
            (passed >= half).then_some(*seconds)
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OperatorFigures {
    /// The cases that they were alerted to, or took unasked.
    pub alerts: u32,
    /// For each case that they were the first to take, the time from their own alert.
    pub takes: Times,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    pub cases: u32,
    /// Those whose chain ran out at least once.
    pub unanswered: u32,
    /// From a case's first text to someone taking it.
    pub takes: Times,
    pub operators: BTreeMap<OperatorId, OperatorFigures>,
}

impl Figures {
    pub fn add(&mut self, case: &Case) {
        self.cases += 1;
        self.unanswered += u32::from(case.ran_out());
        let take = case.first_take();
        if let Some((_, at)) = take {
            self.takes.add(at - case.about.opened_at);
        }
        for (operator, seat) in case.seats() {
            let taken_at = take.filter(|(taker, _)| *taker == operator).map(|(_, at)| at);
            if seat.was_alerted || taken_at.is_some() {
                let figures = self.operators.entry(operator.clone()).or_default();
                figures.alerts += 1;
                if let Some(at) = taken_at {
                    figures
                        .takes
                        .add(at - if seat.was_alerted { seat.since } else { case.about.opened_at });
                }
            }
        }
    }
}
