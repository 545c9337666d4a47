//! Adds the arcs to the transitions.

use super::{End, Reader, Tokens, add};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::pnml::arcs::{self, Kind};
use crate::frontend::pnml::number;
use crate::frontend::xml::{Element, Text};

/// The arc's `name`, if that is a whole number.
fn numeral(arc: Element) -> Option<Text> {
    let is_whole = |name: &Text| number::parse(&name.value).is_some_and(|number| number.is_int());
    let is_plain = |name: &Text| name.value.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    arc.annotation("name").filter(|name| is_plain(name) && is_whole(name))
}

fn bad_arc(arc: Element, message: &str, help: &str) -> Diagnostic {
    Diagnostic::error("bad-arc", message).at(arc.span()).help(help)
}

impl Reader<'_> {
    pub(super) fn arcs(&mut self, arcs: &[Element], names_are_weights: bool) {
        let mut reads = Vec::new();
        for &arc in arcs {
            let ends = (self.end(arc, "source"), self.end(arc, "target"));
            let Ok(kind) = arcs::kind(arc) else {
                self.net.is_whole = false;
                continue;
            };
            let weight = self.weight(arc, names_are_weights).unwrap_or((1, arc.span()));
            let (place, at, is_input) = match ends {
                (End::Place(place), End::Transition(at)) => (place, at, true),
                (End::Transition(at), End::Place(place)) => (place, at, false),
                (End::Broken, _) | (_, End::Broken) => continue,
                (End::Place(_), End::Place(_)) => {
                    self.fail(bad_arc(arc, "this arc joins two places", "put a transition between them"));
                    continue;
                }
                (End::Transition(_), End::Transition(_)) => {
                    self.fail(bad_arc(arc, "this arc joins two transitions", "put a place between them"));
                    continue;
                }
            };
            match kind {
                Kind::Ordinary => {
                    let transition = &mut self.net.transitions[at];
                    let side: &mut Tokens = if is_input { &mut transition.from } else { &mut transition.to };
                    add(side, place, weight).unwrap_or_else(|error| self.fail(error));
                }
                Kind::Inhibitor if is_input => {
                    let limit = (self.threshold(arc, weight), arc.span());
                    let least = self.net.transitions[at].inhibitors.entry(place).or_insert(limit);
                    *least = limit.min(*least);
                }
                Kind::Inhibitor => {
                    let help = "tools differ on what that means; draw it from the place to the transition";
                    self.fail(bad_arc(arc, "this inhibitor arc leads to a place", help));
                }
                Kind::Reset => _ = self.net.transitions[at].resets.insert(place, arc.span()),
                Kind::Read => reads.push((at, place, weight)),
            }
        }
        // A token may be read and taken by one step, so a read arc asks only for what the ordinary arc does not.
        for (at, place, (weight, span)) in reads {
            let transition = &mut self.net.transitions[at];
            let more = (weight.saturating_sub(transition.from.get(&place).map_or(0, |taken| taken.0)), span);
            let back = if transition.resets.contains_key(&place) { (0, span) } else { more };
            let added = add(&mut transition.from, place, more).and(add(&mut transition.to, place, back));
            added.unwrap_or_else(|error| self.fail(error));
        }
    }

    fn weight(&mut self, arc: Element, names_are_weights: bool) -> Option<(u32, Span)> {
        // TAPAAL's `inscription` attribute is an interval, or 1 whatever the `weight` is.
        let is_tapaal = ["inscription", "weight"].iter().all(|name| arc.attribute(name).is_some());
        let inscription =
            if is_tapaal || arcs::interval(arc).is_some() { None } else { self.count(arc, "inscription") };
        inscription.or_else(|| self.count(arc, "weight")).or_else(|| {
            let name = numeral(arc)?;
            if !names_are_weights && name.value != "1" {
                let warning =
                    Diagnostic::warning("arc-name", "a number in an arc's `name` is not taken for its weight");
                self.warn_once(
                    warning.at(name.span).help("give a weight in an `inscription`, or end the file's name in `.pnmlx`"),
                );
            }
            names_are_weights.then(|| self.tokens(&name))
        })
    }

    /// The number of tokens from which on an inhibitor arc blocks.
    fn threshold(&mut self, arc: Element, (weight, span): (u32, Span)) -> u32 {
        let warning = |message: String| Diagnostic::warning("inhibitor-weight", message).at(span);
        if weight == 0 {
            let help = "give it the weight 1, or remove the arc";
            self.warn_once(warning("an inhibitor arc of weight 0 is taken to block from 1 token on".into()).help(help));
        } else if weight > 1 && arc.annotation("arctype").is_some() {
            let help = "ProM and pm4py ignore the weight, and block from the first token on";
            self.warn_once(warning(format!("this inhibitor arc blocks from {weight} tokens on")).help(help));
        }
        weight.max(1)
    }

    fn warn_once(&mut self, warning: Diagnostic) {
        if self.warned.insert(warning.code) {
            self.diagnostics.push(warning);
        }
    }
}
