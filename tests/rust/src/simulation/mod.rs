//! A seeded simulation of the real `app` and `core` under faults.
//!
//! Every call to a port yields to a scheduler, which picks at random what runs next and now and
//! then drops a task where it stands: a crash between any two outside calls. The same seed always
//! plays the same run.

mod checks;
mod faults;
mod model;
mod people;

use std::{
    collections::{BTreeMap, VecDeque},
    sync::{Arc, LazyLock},
    task::{Context, Waker},
};

use axum::Router;
use baton_app::{
    App, Revision, SWEEP_EVERY,
    db::Db,
    ports::{Clock, Wake},
};
use baton_core::{
    settings::Settings,
    time::{from_sort_key, minutes, seconds},
};
use baton_simulator::{Config, Simulator, Webhook};
use faults::Faulty;
use futures_util::{FutureExt, future::LocalBoxFuture};
use jiff::{SignedDuration, Timestamp};
use people::People;
use tower::ServiceExt;

use crate::{ACCOUNT, PUBLIC_URL, TOKEN, TWILIO_URL, World, fakes::Seeded, settings};

static ORGANIZATIONS: LazyLock<[Settings; 2]> = LazyLock::new(|| {
    let together =
        r#"[{ notify = ["primary", "secondary"], ack_timeout = "30s" }, { notify = ["backup"] }]"#;
    [settings::acme(), settings::rival().steps(together)]
        .map(|file| file.with_assistant("max_turns = 3").read())
});

/// What a run did, to show that it tested something.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub texts: usize,
    pub replies: usize,
    /// The assistant's.
    pub answers: usize,
    pub crashes: usize,
    pub faults: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.texts += other.texts;
        self.replies += other.replies;
        self.answers += other.answers;
        self.crashes += other.crashes;
        self.faults += other.faults;
    }
}

/// Plays one run. An error says which promise was broken, and how to play it again.
pub fn run(seed: u64) -> Result<Tally, String> {
    let mut run = Run::new(seed);
    run.play();
    run.drain()
        .and_then(|()| checks::all(&run))
        .map_err(|broken| format!("seed {seed}: {broken}\nreplay it with `make soak SEED={seed}`"))
}

struct Task {
    /// Set for an incoming text. One sender's are posted one at a time, as a person types them.
    sender: Option<String>,
    future: LocalBoxFuture<'static, ()>,
}

struct Run {
    ports: Arc<Faulty>,
    app: App,
    router: Router,
    twilio: Simulator,
    people: People,
    tasks: Vec<Task>,
    /// Twilio's requests, by when each will be made.
    late: BTreeMap<(Timestamp, usize), Webhook>,
    incoming: VecDeque<(String, Webhook)>,
    next_sweep: Timestamp,
    serial: usize,
    crashes: usize,
}

impl Run {
    fn new(seed: u64) -> Self {
        let ports = Arc::new(Faulty::new(seed));
        let clock = ports.clock.clone();
        let config = Config {
            account_sid: ACCOUNT.into(),
            auth_token: TOKEN.into(),
            base_url: TWILIO_URL.into(),
            mail_folder: None,
        };
        let twilio = Simulator::new(config, Arc::new(move || clock.now()));
        ports.internet.serve("127.0.0.1", twilio.router());
        let db =
            Db::new(ports.clone(), ports.clone(), ports.clock.clone(), Arc::new(Seeded::new(seed)));
        let (app, router) = World::assemble(db, ports.clone(), ports.clone(), Arc::default());
        for settings in ORGANIZATIONS.iter() {
            let (text, changed, by, follows, authorship, file) = Default::default();
            let mut own = settings.clone();
            own.assistant.enabled = seed.is_multiple_of(3);
            let revision = Revision { settings: own, text, changed, by, follows, authorship, file };
            finish(app.directory().revise(&revision)).unwrap();
            let channel = &settings.channels[0];
            twilio.add_line(
                channel.address.as_str(),
                &baton_twilio::webhook_url(PUBLIC_URL, &channel.id),
            );
        }
        ports.clock.advance_to(ports.clock.now() + seconds(2));
        let (next_sweep, (people, tasks, late, incoming)) = (ports.clock.now(), Default::default());
        Self {
            ports,
            app,
            router,
            twilio,
            people,
            tasks,
            late,
            incoming,
            next_sweep,
            serial: 0,
            crashes: 0,
        }
    }

    /// People text, amid faults, with anything from a moment to a minute between texts.
    fn play(&mut self) {
        self.ports.start_faults();
        for _ in 0..8 + self.ports.below(16) {
            self.people.act(&self.ports, &self.twilio);
            let pause = [0, 40, 40, 1500, 1500, 20_000, 70_000][self.ports.below(7)];
            let steps = if pause == 0 { self.ports.below(12) } else { usize::MAX };
            self.run_until(self.app.now() + SignedDuration::from_millis(pause + 1), steps);
        }
        self.ports.stop_faults();
    }

    /// Runs without faults until nothing is left to do, jumping the long waits.
    fn drain(&mut self) -> Result<(), String> {
        self.run_until(self.app.now() + minutes(7), usize::MAX);
        for _ in 0..300 {
            let work = self.ports.store.due().into_iter().filter(|(_, key)| key.sk != "catch_up");
            let Some((at, key)) =
                work.filter_map(|(sk, key)| Some((from_sort_key(&sk)?, key))).min()
            else {
                return Ok(());
            };
            self.ports.queue.lose_all();
            self.ports.clock.advance_to(at);
            self.ports.queue.push(Wake { at, key, hops: 0 });
            self.next_sweep = Timestamp::MAX;
            self.run_until(self.app.now() + seconds(1), usize::MAX);
        }
        Err("work is still due long after the faults have stopped".to_owned())
    }

    fn run_until(&mut self, end: Timestamp, steps: usize) {
        for _ in 0..steps {
            self.start_what_is_due();
            if self.tasks.is_empty() {
                let late = self.late.keys().next().map(|(at, _)| *at);
                let next = [self.ports.queue.next_due(), self.twilio.next_due(), late]
                    .into_iter()
                    .flatten()
                    .fold(self.next_sweep, Timestamp::min);
                self.ports.clock.advance_to(next.min(end));
                if next > end && self.incoming.is_empty() {
                    return;
                }
                continue;
            }
            let chosen = self.ports.below(self.tasks.len());
            if self.ports.strikes(8) {
                self.tasks.swap_remove(chosen);
                self.crashes += 1;
            } else if self.tasks[chosen]
                .future
                .poll_unpin(&mut Context::from_waker(Waker::noop()))
                .is_ready()
            {
                self.tasks.swap_remove(chosen);
            } else if self.ports.strikes(30) {
                // Everything in progress stalls, for as long as a slow store might make it.
                self.ports
                    .clock
                    .advance_to(self.app.now() + seconds(1 + self.ports.below(40) as i64));
            }
        }
    }

    fn start_what_is_due(&mut self) {
        let now = self.app.now();
        for wake in self.ports.queue.take_due(now) {
            let app = self.app.clone();
            self.spawn(None, async move { _ = app.work(&wake).await });
        }
        if now >= self.next_sweep {
            let app = self.app.clone();
            self.next_sweep = now + SWEEP_EVERY;
            self.spawn(None, async move { _ = app.sweep().await });
        }
        for webhook in self.twilio.take_webhooks() {
            // It is lost, or comes once or twice.
            for _ in 0..usize::from(!self.ports.strikes(1)) + usize::from(self.ports.strikes(1)) {
                if webhook.url.contains("/webhook/") {
                    let sender = webhook
                        .body
                        .split('&')
                        .find(|field| field.starts_with("From="))
                        .unwrap()
                        .to_owned();
                    self.incoming.push_back((sender, webhook.clone()));
                } else {
                    // Even a healthy carrier's receipt often takes longer than the first retry waits.
                    let delay = if self.ports.strikes(1) {
                        self.ports.below(90) as i64
                    } else {
                        [0, 0, 5][self.ports.below(3)]
                    };
                    self.serial += 1;
                    self.late.insert((now + seconds(delay), self.serial), webhook.clone());
                }
            }
        }
        while let Some(entry) = self.late.first_entry().filter(|entry| entry.key().0 <= now) {
            let webhook = entry.remove();
            self.post(None, webhook);
        }
        while let Some((sender, webhook)) = self.incoming.pop_front_if(|(sender, _)| {
            self.tasks.iter().all(|task| task.sender.as_ref() != Some(sender))
        }) {
            self.post(Some(sender), webhook);
        }
    }

    fn post(&mut self, sender: Option<String>, webhook: Webhook) {
        let request = http::Request::post(webhook.url)
            .header(baton_twilio::signature::HEADER, webhook.signature);
        let answer = self
            .router
            .clone()
            .oneshot(request.body(axum::body::Body::from(webhook.body)).unwrap());
        self.spawn(sender, answer.map(drop));
    }

    fn spawn(&mut self, sender: Option<String>, future: impl Future<Output = ()> + 'static) {
        self.tasks.push(Task { sender, future: future.boxed_local() });
    }
}

/// Runs a future that waits on nothing but the simulation's own ports.
fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut future = std::pin::pin!(future);
    loop {
        if let std::task::Poll::Ready(value) =
            future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        {
            return value;
        }
    }
}
