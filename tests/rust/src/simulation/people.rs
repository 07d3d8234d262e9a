//! Customers and operators, who know only what is on their own phones.
//!
//! Each text says what it is, so that the checks need no other record: `<q7 acme>` is a customer's
//! seventh question, and `<r9 acme +12025550150>` is a reply and whom it is for.

use std::collections::BTreeMap;

use baton_core::code::Code;
use baton_simulator::{Behaviour, Incoming, Simulator};

use super::{ORGANIZATIONS, faults::Faulty};
use crate::{BACKUP, PRIMARY, SECONDARY, World};

pub(super) const OPERATORS: [&str; 3] = [PRIMARY, SECONDARY, BACKUP];
const CUSTOMERS: [&str; 4] = ["+12025550150", "+12025550151", "+12025550152", "+12025550153"];

/// A case's code, its customer, and when it was read of.
type Alert = (Code, &'static str, jiff::Timestamp);

#[derive(Default)]
pub(super) struct People {
    /// For each operator and line, the cases that they have read of and not closed.
    known: BTreeMap<(String, String), Vec<Alert>>,
    closed: Vec<(String, Code)>,
    /// How many of Twilio's messages have been read.
    read: usize,
    written: usize,
}

impl People {
    pub(super) fn act(&mut self, ports: &Faulty, twilio: &Simulator) {
        self.read_phones(twilio);
        self.written += 1;
        let settings = &ORGANIZATIONS[usize::from(ports.below(4) == 0)];
        let (org, line, serial) =
            (&settings.organization.id, settings.channels[0].address.to_string(), self.written);
        let (customer, operator) =
            (CUSTOMERS[ports.below(4)], OPERATORS[ports.below(5).saturating_sub(2)]);
        let known = self.known.entry((operator.to_owned(), line.clone())).or_default();
        let case =
            (!known.is_empty()).then(|| known[known.len() - 1 - ports.below(known.len().min(2))]);
        let is_fresh = |read_at| {
            baton_app::ports::Clock::now(&*ports.clock) < read_at + baton_core::time::minutes(5)
        };
        let (from, body) = match (ports.below(24), case) {
            (0, _) => (customer, "STOP".to_owned()),
            (1, _) => (customer, "START".to_owned()),
            (2, _) => {
                let phone = if ports.below(2) == 0 { operator } else { customer };
                return twilio.set_behaviour(
                    phone,
                    Behaviour {
                        fail: Some(30003),
                        times: Some(2),
                        delay_ms: ports.below(9000) as u32,
                        ..Behaviour::default()
                    },
                );
            }
            (3..=11, Some((code, customer, _))) => {
                (operator, format!("#{code} <r{serial} {org} {customer}>"))
            }
            (12..=14, Some((_, customer, read_at))) if is_fresh(read_at) => {
                (operator, format!("<r{serial} {org} {customer}>"))
            }
            (15, Some((code, ..))) => (operator, format!("OK {code}")),
            (16, Some((code, ..))) => (operator, format!("PASS {code}")),
            (17, Some((code, ..))) => (operator, format!("GIVE {code} secondary")),
            (18, Some((code, ..))) => {
                known.retain(|(other, ..)| *other != code);
                self.closed.push((operator.to_owned(), code));
                (operator, format!("DONE {code}"))
            }
            _ => (customer, format!("<q{serial} {org}>")),
        };
        twilio
            .text(Incoming { from: from.to_owned(), to: Some(line), body, ..Incoming::default() })
            .unwrap();
    }

    fn read_phones(&mut self, twilio: &Simulator) {
        // A phone shows a text only once it has arrived.
        let settled = twilio
            .messages(self.read)
            .into_iter()
            .take_while(|it| !matches!(it.status, "queued" | "sent"));
        for message in settled.inspect(|_| self.read += 1).filter(|it| it.status == "delivered") {
            if let Some(customer) =
                CUSTOMERS.into_iter().find(|it| message.body.contains(&format!("{it}: <q")))
                && !self.closed.contains(&(message.to.clone(), World::code_of(&message.body)))
            {
                self.known.entry((message.to, message.from)).or_default().push((
                    World::code_of(&message.body),
                    customer,
                    message.created_at,
                ));
            }
        }
    }
}
