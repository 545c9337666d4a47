//! Random Declare models, and what their rules say of a list of events, by counting positions and with no formula.

use super::pick;
use crate::base::num::Rat;
use dashu_base::Abs;
use fastrand::Rng;
use itertools::Itertools;

pub const ACTIVITIES: [&str; 3] = ["a", "b", "c"];
pub const RESOURCES: [&str; 2] = ["u", "a"];
pub const GREATEST_X: i64 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub activity: &'static str,
    pub x: Option<i64>,
    pub r: Option<&'static str>,
    pub time: Rat,
}

/// Its text, in which `E` stands for its one event, and its meaning.
type Own = (&'static str, fn(&Event) -> bool);
/// The meaning takes the activation and then the target.
type Shared = (&'static str, fn(&Event, &Event) -> bool);

const OWN: [Own; 6] = [
    ("E.x > 0", |e| e.x.is_some_and(|x| x > 0)),
    ("E.x != 1", |e| e.x.is_some_and(|x| x != 1)),
    ("E.r is u", |e| e.r == Some("u")),
    ("E.r not in (u, w)", |e| e.r == Some("a")),
    ("not (E.r is not a)", |e| e.r != Some("u")),
    ("(E.r is a OR 2 * E.x - 1 >= 3)", |e| e.r == Some("a") || e.x == Some(2)),
];

const SHARED: [Shared; 7] = [
    ("same r", |a, t| a.r.is_some() && a.r == t.r),
    ("different r", |a, t| a.r.zip(t.r).is_some_and(|(a, t)| a != t)),
    ("T.x > A.x", |a, t| a.x.zip(t.x).is_some_and(|(a, t)| t > a)),
    ("T.x = A.x + 1", |a, t| a.x.zip(t.x).is_some_and(|(a, t)| t == a + 1)),
    ("(same x or T.r is u)", |a, t| a.x.is_some() && a.x == t.x || t.r == Some("u")),
    ("not (same x and same r)", |a, t| !(a.x.is_some() && a.x == t.x && a.r.is_some() && a.r == t.r)),
    ("A.x < 2", |a, _| a.x.is_some_and(|x| x < 2)),
];

const UNARY: [&str; 9] =
    ["Existence", "Existence2", "Absence", "Absence2", "Absence3", "Exactly1", "Exactly2", "Init", "End"];
const CHOICES: [&str; 2] = ["Choice", "Exclusive Choice"];
const RELATIONS: &str = "Responded Existence, Response, Alternate Response, Chain Response, Precedence, \
    Alternate Precedence, Chain Precedence, Co-Existence, Succession, Alternate Succession, Chain Succession, \
    Not Responded Existence, Not Response, Not Chain Response, Not Precedence, Not Chain Precedence, Not Co-Existence, \
    Not Succession, Not Chain Succession";

#[derive(Clone)]
pub struct Rule {
    template: &'static str,
    activities: [&'static str; 2],
    activation: Option<Own>,
    target: Option<Own>,
    shared: Option<Shared>,
    window: Option<(i64, i64)>,
}

impl Rule {
    pub fn random(rng: &mut Rng) -> Self {
        let template = match rng.u8(..10) {
            0..3 => pick(rng, &UNARY),
            3 => pick(rng, &CHOICES),
            _ => pick(rng, &RELATIONS.split(", ").collect_vec()),
        };
        let (is_unary, is_choice) = (UNARY.contains(&template), CHOICES.contains(&template));
        Self {
            template,
            activities: [pick(rng, &ACTIVITIES), pick(rng, &ACTIVITIES)],
            activation: (rng.u8(..3) == 0).then(|| pick(rng, &OWN)),
            target: (!is_unary && rng.u8(..3) == 0).then(|| pick(rng, &OWN)),
            shared: (!is_unary && !is_choice && rng.u8(..3) == 0).then(|| pick(rng, &SHARED)),
            window: (rng.u8(..4) == 0).then(|| pick(rng, &[(0, 0), (0, 1), (1, 1), (1, 2), (2, 3)])),
        }
    }

    pub fn is_timed(&self) -> bool {
        self.window.is_some()
    }

    pub fn line(&self) -> String {
        let (Self { template, activities: [a, b], .. }, own) =
            (self, |own: Option<Own>, party| own.map(|it| it.0.replace("E.", party)));
        let activation = own(self.activation, "A.").unwrap_or_default();
        let correlation = own(self.target, "T.").into_iter().chain(self.shared.map(|it| it.0.to_owned())).join(" and ");
        let time = self.window.map(|(min, max)| format!("{min},{max},s")).unwrap_or_default();
        match UNARY.contains(template) {
            true => format!("{template}[{a}] |{activation} |{time}"),
            false => format!("{template}[{a}, {b}] |{activation} |{correlation} |{time}"),
        }
    }

    fn is_in_time(&self, one: &Event, other: &Event) -> bool {
        self.window
            .is_none_or(|(min, max)| (Rat::from(min)..=Rat::from(max)).contains(&(&one.time - &other.time).abs()))
    }

    pub fn holds(&self, events: &[Event]) -> bool {
        let [a, b] = self.activities;
        let is =
            |event: &Event, activity, own: Option<Own>| event.activity == activity && own.is_none_or(|it| it.1(event));
        let counts = |event: &Event, activity, own| is(event, activity, own) && self.is_in_time(event, &events[0]);
        let count = events.iter().filter(|event| counts(event, a, self.activation)).count();
        let has_second = events.iter().any(|event| counts(event, b, self.target.or(self.activation)));
        let stem = self.template.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = self.template[stem.len()..].parse().unwrap_or(1);
        match stem {
            "Existence" => return count >= number,
            "Absence" => return count < number,
            "Exactly" => return count == number,
            "Init" => return events.first().is_some_and(|event| counts(event, a, self.activation)),
            "End" => return events.last().is_some_and(|event| counts(event, a, self.activation)),
            "Choice" => return count > 0 || has_second,
            "Exclusive Choice" => return (count > 0) != has_second,
            _ => {}
        }
        let is_back = stem.ends_with("Precedence");
        let is_activation = |at: usize| is(&events[at], if is_back { b } else { a }, self.activation);
        let is_target = |at: usize| is(&events[at], if is_back { a } else { b }, self.target);
        let fit = |at: usize, other: usize| {
            self.shared.is_none_or(|it| it.1(&events[at], &events[other]))
                && self.is_in_time(&events[at], &events[other])
        };
        // Whether an event at `from` may be answered at `to`. Another event that `asks` ends an alternating rule's wait.
        let reaches = |from: usize, to: usize, is_back: bool, asks: &dyn Fn(usize) -> bool| {
            let is_ordered = if is_back { to <= from } else { to >= from };
            match stem {
                _ if stem.ends_with("Existence") => true,
                _ if stem.contains("Chain") => is_ordered && from.abs_diff(to) == 1,
                _ if stem.contains("Alternate") => {
                    is_ordered && !(from.min(to)..=from.max(to)).any(|at| at != from && asks(at))
                }
                _ => is_ordered,
            }
        };
        let all = || 0..events.len();
        let is_answered =
            |from| all().any(|to| is_target(to) && fit(from, to) && reaches(from, to, is_back, &is_activation));
        let is_asked_for =
            |to| all().any(|from| is_activation(from) && fit(from, to) && reaches(to, from, true, &is_target));
        let mut activations = all().filter(|&at| is_activation(at));
        if stem.starts_with("Not") {
            return !activations.any(is_answered);
        }
        let is_mutual = stem.ends_with("Succession") || stem == "Co-Existence";
        activations.all(is_answered) && (!is_mutual || all().filter(|&at| is_target(at)).all(is_asked_for))
    }
}

/// The file of these rules.
pub fn text(rules: &[Rule]) -> String {
    let declarations = ACTIVITIES.map(|name| format!("activity {name}\nbind {name}: x, r\n")).concat();
    let domains = format!("x: integer between 0 and {GREATEST_X}\nr: {}\n", RESOURCES.join(", "));
    declarations + &domains + &rules.iter().map(Rule::line).join("\n")
}

/// As a log may have them: attributes are missing, and times go back.
pub fn logged_events(rng: &mut Rng) -> Vec<Event> {
    let event = |rng: &mut Rng| Event {
        activity: pick(rng, &ACTIVITIES),
        x: (rng.u8(..5) > 0).then(|| rng.i64(0..=GREATEST_X)),
        r: (rng.u8(..5) > 0).then(|| pick(rng, &RESOURCES)),
        time: rng.i64(0..4).into(),
    };
    (0..rng.usize(..6)).map(|_| event(rng)).collect()
}

/// Every list of up to so many events that the model's steps allow, with pauses of up to so many seconds.
pub fn all_runs(length: usize, longest_pause: i64) -> Vec<Vec<Event>> {
    let (mut runs, mut from) = (vec![Vec::<Event>::new()], 0);
    for _ in 0..length {
        for at in std::mem::replace(&mut from, runs.len())..runs.len() {
            let pauses = 0..=if at == 0 { 0 } else { longest_pause };
            for (activity, x, r, pause) in itertools::iproduct!(ACTIVITIES, 0..=GREATEST_X, RESOURCES, pauses) {
                let time = runs[at].last().map_or(Rat::ZERO, |last| last.time.clone()) + Rat::from(pause);
                runs.push([&runs[at][..], &[Event { activity, x: Some(x), r: Some(r), time }]].concat());
            }
        }
    }
    runs
}
