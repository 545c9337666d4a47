//! Time and priorities, which are refused wherever they can rule out an order of steps.

use super::Findings;
use crate::base::source::Span;
use crate::frontend::pnml::parts::Parts;
use crate::frontend::pnml::{arcs, number};
use crate::frontend::xml::{Element, Text, lists};

const WITHOUT_TIME: &str = "remove the timing, or keep the time in a variable";

/// A property that ProM's and pm4py's stochastic nets give a transition.
pub fn stochastic(transition: Element, key: &'static str) -> Option<Text> {
    let tool = transition.children_named("toolspecific").find(|tool| tool.has("tool", "StochasticPetriNet"))?;
    tool.children().find(|entry| entry.has("key", key)).map(Element::content).or_else(|| tool.annotation(key))
}

fn without_spaces(text: &Text) -> String {
    text.value.split_whitespace().collect()
}

impl Findings {
    pub(super) fn timing(&mut self, span: Span) {
        self.refuse("timed transitions", WITHOUT_TIME, span);
    }

    pub(super) fn time(&mut self, parts: &Parts) {
        self.priorities(&parts.transitions);
        self.delays(&parts.transitions);
        self.timed_arcs(parts);
    }

    /// Priorities matter only where they differ.
    fn priorities(&mut self, transitions: &[Element]) {
        let priority = |&it: &Element| it.annotation("priority").or_else(|| stochastic(it, "priority"));
        let given: Vec<Text> = transitions.iter().filter_map(priority).collect();
        let level = |text: &Text| number::parse(&text.value).map_or(text.value.clone(), |level| level.to_string());
        let mut usual = given.first().map(level);
        if given.len() < transitions.len() && !usual.as_deref().is_some_and(|level| lists("0 1", level)) {
            usual = Some("1".into());
        }
        for text in given.iter().filter(|text| Some(level(text)) != usual) {
            let help = "give all transitions one priority, and say in guards which goes first";
            self.refuse("transition priorities", help, text.span);
        }
    }

    /// An immediate transition goes before a timed one, and a delay with an upper bound before a longer one.
    fn delays(&mut self, transitions: &[Element]) {
        let delay = |&transition: &Element| {
            let timed = transition.annotation("timed").filter(|timed| lists("true", &timed.value));
            timed.or_else(|| {
                stochastic(transition, "distributionType").filter(|it| !lists("immediate undefined", &it.value))
            })
        };
        let timed: Vec<Text> = transitions.iter().filter_map(delay).collect();
        for text in &timed {
            if timed.len() < transitions.len() {
                let help =
                    "an immediate transition goes first; make all of one kind, and say in guards which goes first";
                self.refuse("timed transitions beside immediate ones", help, text.span);
            } else if lists("deterministic uniform", &text.value) {
                self.timing(text.span);
            }
        }
    }

    /// TAPAAL writes its defaults in an untimed net too.
    fn timed_arcs(&mut self, parts: &Parts) {
        let is_any_age = |text: &Text| without_spaces(text).split(':').next() == Some("[0,inf)");
        for interval in parts.arcs.iter().filter_map(|&arc| arcs::interval(arc)).filter(|text| !is_any_age(text)) {
            self.refuse("time intervals on arcs", WITHOUT_TIME, interval.span);
        }
        for invariant in parts.places.iter().filter_map(|place| place.annotation("invariant")) {
            if without_spaces(&invariant) != "<inf" {
                self.refuse("limits on the age of tokens", WITHOUT_TIME, invariant.span);
            }
        }
        let is_plain = parts.features.iter().any(|feature| feature.has("isStochastic", "false"));
        for transition in &parts.transitions {
            if let Some(urgent) = transition.annotation("urgent").filter(|it| !lists("false", &it.value)) {
                self.refuse("urgent transitions", WITHOUT_TIME, urgent.span);
            }
            if let Some(player) = transition.annotation("player").filter(|it| it.value != "0") {
                self.refuse("games of two players", "give every transition to one player", player.span);
            }
            if let Some(distribution) = transition.annotation("distribution").filter(|_| !is_plain) {
                self.timing(distribution.span);
            }
        }
    }
}
