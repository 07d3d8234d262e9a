//! Decides what an operator's text asks for.

use jiff::Timestamp;

use super::{Answer, Desk, RECENT, Slip};
use crate::{
    case::{Event, Standing},
    code::Code,
    command::{self, Command, Reading, Until},
    compose::Content,
    id::OperatorId,
    inbound::Inbound,
    phrases::{self, Consent},
    reaction::Reaction,
    roster::Off,
    settings::Settings,
    time::{after, hours, minutes, seconds},
};

/// Everything that bears on the meaning of one text.
pub struct Scene<'a> {
    pub settings: &'a Settings,
    pub now: Timestamp,
    pub inbound: &'a Inbound,
    pub desk: &'a Desk,
    pub slips: &'a [Slip],
    /// Whether the desk has more slips than were read.
    pub overflowing: bool,
    pub opted_out: bool,
    /// The case of the message that the text quotes, if it quotes one that is known.
    pub quoted: Option<Code>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Intent {
    /// Do nothing, for this reason.
    Ignore(&'static str),
    OptOut,
    OptIn,
    SetOff(Option<Off>),
    OnCase(Code, Request),
    OnJob(Code, Progress),
    /// Keep the reply, and ask which case it is for.
    Keep(Content),
    Answer(Answer),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    Started,
    Arriving(Timestamp),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Take,
    Reply {
        content: Content,
        coded: bool,
    },
    /// Send the kept text.
    SendKept(Content),
    Pass,
    Give(OperatorId),
    Close,
    /// They wrote about a case that has left them: say where it is.
    Explain,
}

impl Request {
    /// The words that it would send.
    pub fn words(&self) -> Option<&Content> {
        match self {
            Self::Reply { content, .. } | Self::SendKept(content) => Some(content),
            _ => None,
        }
    }

    /// Whether it moves the case, which no machine's answer would keep doing.
    pub fn changes_hands(&self, is_holder: bool) -> bool {
        match self {
            Self::Take => !is_holder,
            Self::Pass | Self::Give(_) | Self::Close => true,
            Self::Reply { .. } | Self::SendKept(_) | Self::Explain => false,
        }
    }

    pub fn into_event(self, operator: OperatorId) -> Option<Event> {
        let by = Some(operator.clone());
        Some(match self {
            Self::Take => Event::Take { by: operator },
            Self::Reply { content, coded } => Event::Reply { by, content, coded },
            Self::SendKept(content) => Event::Reply { by, content, coded: true },
            Self::Pass => Event::Pass { by },
            Self::Give(to) => Event::Give { by, to },
            Self::Close => Event::Close { by },
            Self::Explain => return None,
        })
    }
}

/// By then, what the operator saw when they wrote may no longer hold.
const STALE_AFTER: jiff::SignedDuration = minutes(10);

pub fn interpret(scene: &Scene<'_>) -> Intent {
    match read(scene) {
        // The carrier acted on these at once, however late Baton hears of them.
        intent @ (Intent::OptOut | Intent::OptIn | Intent::Ignore(_)) => intent,
        _ if scene.now > after(scene.written_at(), STALE_AFTER)
            || scene.inbound.arrival.may_be_repeat =>
        {
            Intent::Answer(Answer::Stale(scene.content(&scene.inbound.arrival.body)))
        }
        intent => intent,
    }
}

fn read(scene: &Scene<'_>) -> Intent {
    let (arrival, body) = (&scene.inbound.arrival, &scene.inbound.arrival.body);
    let reading = command::read(body, &scene.settings.operators);
    if let Reading::Coded(digits, words) = &reading {
        return with_code(digits, |code| scene.coded(code, words));
    }
    if let Some(reaction) = Reaction::parse(body) {
        return scene.reaction(&reaction);
    }
    if phrases::is_auto_reply(body) {
        return Intent::Ignore("an automatic reply");
    }
    let is_yes = phrases::bare_words(body) == "yes";
    match (scene.inbound.consent(), reading) {
        (Some(Consent::Stop), _) => Intent::OptOut,
        (Some(Consent::Start), _) if scene.opted_out || !is_yes => Intent::OptIn,
        (Some(Consent::Help), _) => Intent::Answer(Answer::Help),
        // With a picture or a location, `Done` is its caption.
        (_, Reading::Command(command))
            if arrival.media.is_empty() && arrival.location.is_none() =>
        {
            scene.command(command)
        }
        _ => scene.uncoded(),
    }
}

fn with_code(digits: &str, then: impl FnOnce(Code) -> Intent) -> Intent {
    Code::parse(digits).map_or_else(|| Intent::Answer(Answer::UnknownCode(digits.to_owned())), then)
}

impl Scene<'_> {
    fn written_at(&self) -> Timestamp {
        self.inbound.written_at()
    }

    /// `words`, with whatever else came in the text.
    fn content(&self, words: &str) -> Content {
        let body = self.inbound.words_from(words, &self.settings.wording);
        Content { body, media: self.inbound.attachments.clone() }
    }

    /// The cases of that standing of which the operator knew when they wrote.
    fn codes(&self, standing: Standing) -> Vec<Code> {
        let known = self.slips.iter().filter(|slip| slip.seat.since <= self.written_at());
        known.filter(|slip| slip.seat.standing == standing).map(|slip| slip.code).collect()
    }

    /// The cases that the operator could have in mind.
    fn in_mind(&self) -> impl Iterator<Item = &Slip> {
        self.slips.iter().filter(|slip| match slip.seat.standing {
            Standing::Waiting => true,
            Standing::Holding if slip.is_conversation => true,
            Standing::Holding | Standing::Released => {
                after(slip.seat.touched_at, RECENT) > self.written_at()
            }
            // A text that is routed late may have been written before they closed it.
            Standing::ClosedByThem => {
                // The carrier's time is to the second, and has been rounded up.
                self.inbound
                    .arrival
                    .written_at
                    .is_some_and(|at| after(slip.seat.touched_at, seconds(1)) >= at)
            }
            Standing::Awaited | Standing::Uninvolved => false,
        })
    }

    fn last_told_of(&self) -> Option<&Slip> {
        let known = self.slips.iter().filter(|slip| slip.seat.knows_the_case());
        known.max_by_key(|slip| slip.seat.told_at)
    }

    fn coded(&self, code: Code, words: &str) -> Intent {
        let content = self.content(words);
        let request = match (content.is_empty(), self.kept_for(code)) {
            (false, _) => Request::Reply { content, coded: true },
            _ if self.inbound.missing_media() > 0 => return Intent::Ignore("its media was lost"),
            (true, Some(kept)) => Request::SendKept(kept),
            (true, None) => Request::Take,
        };
        Intent::OnCase(code, request)
    }

    /// The kept text, unless it was written before the operator had heard of this case.
    fn kept_for(&self, code: Code) -> Option<Content> {
        let kept = self.desk.kept.as_ref().filter(|kept| self.written_at() < kept.expires_at)?;
        let known = |slip: &Slip| slip.seat.knows_the_case() && slip.seat.since <= kept.written_at;
        self.slips.iter().any(|slip| slip.code == code && known(slip)).then(|| kept.content.clone())
    }

    fn reaction(&self, reaction: &Reaction) -> Intent {
        let Some(code) = reaction.code().filter(|_| reaction.is_like) else {
            return Intent::Ignore("a reaction");
        };
        let is_a_list =
            self.slips.iter().any(|slip| slip.code != code && reaction.mentions(slip.code));
        match self.slips.iter().find(|slip| slip.code == code) {
            Some(slip) if slip.seat.is_open() && !is_a_list => Intent::OnCase(code, Request::Take),
            Some(slip)
                if slip.seat.standing == Standing::Released && reaction.quotes_alert(slip) =>
            {
                Intent::OnCase(code, Request::Take)
            }
            _ => Intent::Ignore("a like of something other than an alert"),
        }
    }

    fn command(&self, command: Command) -> Intent {
        let (waiting, held) = (self.codes(Standing::Waiting), self.codes(Standing::Holding));
        let either = |first: &[Code], second: &[Code]| {
            if first.is_empty() { second.to_vec() } else { first.to_vec() }
        };
        match command {
            Command::Take { code: None, could_be_reply }
                if waiting.is_empty()
                    && self.quoted.is_none_or(|code| {
                        self.last_told_of().is_some_and(|slip| slip.code == code)
                    }) =>
            {
                self.ok_with_nothing_waiting(could_be_reply)
            }
            Command::Take { code, .. } => self.on_case(code, "OK", &waiting, Request::Take),
            Command::Pass(code) => {
                self.on_case(code, "PASS", &either(&waiting, &held), Request::Pass)
            }
            Command::Done(None)
                if self.quoted.is_none() && held.is_empty() && !waiting.is_empty() =>
            {
                Intent::Answer(Answer::WhichCase("DONE", waiting))
            }
            Command::Done(code) => self.on_case(code, "DONE", &held, Request::Close),
            Command::Give { code, to: Some(to) } => {
                self.on_case(code, "GIVE", &[held, waiting].concat(), Request::Give(to))
            }
            Command::Give { to: None, .. } => Intent::Answer(Answer::UnknownOperator),
            Command::Go(digits) => {
                with_code(&digits, |code| Intent::OnJob(code, Progress::Started))
            }
            Command::Eta(digits, until) => {
                match until.resolve(self.written_at(), self.settings.zone()) {
                    // A time that has just passed would come round again tomorrow.
                    Some(at)
                        if !matches!(until, Until::Clock { day: None, .. })
                            || at < after(self.written_at(), hours(11)) =>
                    {
                        with_code(&digits, |code| Intent::OnJob(code, Progress::Arriving(at)))
                    }
                    _ => with_code(&digits, |code| Intent::Answer(Answer::EtaUnclear(code))),
                }
            }
            Command::List => Intent::Answer(Answer::List),
            Command::Help => Intent::Answer(Answer::Help),
            Command::On => Intent::SetOff(None),
            Command::Off(None) => Intent::SetOff(Some(Off { until: None })),
            Command::Off(Some(until)) => {
                match until.resolve(self.written_at(), self.settings.zone()) {
                    Some(until) => Intent::SetOff(Some(Off { until: Some(until) })),
                    None => Intent::Answer(Answer::OffUnclear),
                }
            }
            Command::OffUnclear => Intent::Answer(Answer::OffUnclear),
        }
    }

    /// Applies `request` to the case that was typed, quoted, or the only one that fits.
    fn on_case(
        &self,
        typed: Option<String>,
        verb: &'static str,
        fitting: &[Code],
        request: Request,
    ) -> Intent {
        match (typed, self.quoted, fitting) {
            (Some(digits), ..) => with_code(&digits, |code| Intent::OnCase(code, request)),
            (None, Some(code), _) => Intent::OnCase(code, request),
            (None, None, &[code]) if !self.overflowing => Intent::OnCase(code, request),
            (None, None, []) => self.too_late().unwrap_or(Intent::Answer(Answer::NothingOpen)),
            (None, None, _) => Intent::Answer(Answer::WhichCase(verb, fitting.to_vec())),
        }
    }

    fn ok_with_nothing_waiting(&self, could_be_reply: bool) -> Intent {
        match self.last_told_of() {
            Some(slip) if slip.seat.standing == Standing::Holding => {
                let is_last = self.desk.answered_at.is_none_or(|at| at < slip.seat.told_at);
                if could_be_reply && is_last && slip.seat.told_follow_up {
                    self.uncoded()
                } else {
                    Intent::OnCase(slip.code, Request::Take)
                }
            }
            Some(slip) if slip.seat.standing == Standing::Released => {
                Intent::OnCase(slip.code, Request::Explain)
            }
            _ => self.on_case(None, "OK", &self.codes(Standing::Holding), Request::Take),
        }
    }

    /// For a text that can only be about a case that has left the operator.
    fn too_late(&self) -> Option<Intent> {
        let slip = self.last_told_of().filter(|slip| slip.seat.standing == Standing::Released)?;
        Some(Intent::OnCase(slip.code, Request::Explain))
    }

    fn uncoded(&self) -> Intent {
        let body = &self.inbound.arrival.body;
        let content = self.content(body);
        if content.is_empty() {
            return Intent::Ignore("nothing to send");
        }
        if let Some(code) = self.quoted {
            return Intent::OnCase(code, Request::Reply { content, coded: true });
        }
        // `417` alone answers "which?" as well as `#417` does.
        let alone =
            Code::parse(&phrases::bare_words(body)).filter(|_| !body.contains(['$', '€', '£']));
        if let Some((code, kept)) = alone.and_then(|code| Some((code, self.kept_for(code)?))) {
            return Intent::OnCase(code, Request::SendKept(kept));
        }
        let mut held = self.codes(Standing::Holding);
        held.retain(|code| {
            self.slips.iter().any(|slip| slip.code == *code && slip.is_conversation)
        });
        match held[..] {
            [code] if !self.could_be_about_another_than(code) => {
                Intent::OnCase(code, Request::Reply { content, coded: false })
            }
            _ if self.slips.iter().any(|slip| slip.seat.is_open()) => Intent::Keep(content),
            _ => self.too_late().unwrap_or(Intent::Answer(Answer::NoCase)),
        }
    }

    fn could_be_about_another_than(&self, code: Code) -> bool {
        let arrival = &self.inbound.arrival;
        let distraction =
            self.desk.distraction.filter(|(_, at)| after(*at, RECENT) > self.written_at());
        let mut named =
            command::possible_codes(&arrival.body).enumerate().filter_map(|(index, digits)| {
                // A number at the start is usually a house or a price, so it must be a case of theirs.
                Code::parse(digits)
                    .filter(|code| index > 0 || self.slips.iter().any(|it| it.code == *code))
            });
        self.overflowing
            || arrival.quotes.is_some()
            || self.in_mind().any(|slip| slip.code != code)
            || distraction.is_some_and(|(other, _)| other != Some(code))
            || named.any(|other| other != code)
    }
}
