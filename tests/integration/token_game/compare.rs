//! Compares what ddsac says of a diagram with what the game says.

use super::diagram::{Diagram, Kind, NodeId};
use super::explore::{Belief, Fault, Graph};
use super::xml;
use ddsac::{Loader, Model, Options, Position, Run, Value, Verdict};
use std::collections::BTreeSet;
use std::time::Duration;

/// On what the two disagree, and how.
#[derive(Debug)]
pub struct Disagreement {
    pub subject: &'static str,
    pub detail: String,
}

/// The sorts of case that a diagram was, for the statistics.
pub type Tags = Vec<&'static str>;

const FAULTS: [(Fault, &str, &[&str]); 3] = [
    (Fault::Unsafe, "unsafe", &["unsafe"]),
    (Fault::CannotComplete, "cannot complete", &["deadlock", "livelock"]),
    (Fault::EndsTwice, "improper completion", &["improper-completion"]),
];

fn require(holds: bool, subject: &'static str, detail: impl FnOnce() -> String) -> Result<(), Disagreement> {
    if holds { Ok(()) } else { Err(Disagreement { subject, detail: detail() }) }
}

fn broken(subject: &'static str, error: impl ToString) -> Disagreement {
    Disagreement { subject, detail: error.to_string() }
}

/// A witness about two labels.
#[derive(Debug, Clone, Copy)]
pub enum Claim {
    Both(NodeId, NodeId),
    InOrder(NodeId, NodeId),
    Without(NodeId, NodeId),
}

impl Claim {
    /// One claim of each form, on labels that the seed chooses.
    pub fn some(diagram: &Diagram, seed: u64) -> Vec<Self> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut labelled = diagram.select(|kind| kind.is_activity() || kind.caught().or(kind.thrown()).is_some());
        let forms = [Self::Both, Self::InOrder, Self::Without].into_iter();
        let pair = |form: fn(_, _) -> Self| {
            rng.shuffle(&mut labelled);
            Some(form(*labelled.first()?, *labelled.get(1)?))
        };
        forms.filter_map(pair).collect()
    }

    fn text(self, diagram: &Diagram) -> String {
        match self {
            Self::Both(a, b) => format!("F {} && F {}", diagram.label(a), diagram.label(b)),
            Self::InOrder(a, b) => format!("F ({} && F {})", diagram.label(a), diagram.label(b)),
            Self::Without(a, b) => format!("F {} && !(F {})", diagram.label(a), diagram.label(b)),
        }
    }

    /// An automaton whose two bits say which of the labels has been seen.
    fn step(self, seen: u8, label: NodeId) -> u8 {
        let (Self::Both(a, b) | Self::InOrder(a, b) | Self::Without(a, b)) = self;
        let counts = !matches!(self, Self::InOrder(..)) || seen != 0;
        seen | u8::from(label == a) | u8::from(label == b && counts) << 1
    }

    fn accepting(self) -> u8 {
        if matches!(self, Self::Without(..)) { 1 } else { 3 }
    }
}

pub fn compare(diagram: &Diagram, claims: &[Claim]) -> Result<Tags, Disagreement> {
    let loader = claims.iter().fold(Loader::new(), |loader, claim| loader.witness(&claim.text(diagram)));
    let model = loader.load_bytes("random.bpmn", xml::write(diagram)).map_err(|error| broken("reading", error))?;
    let graph = Graph::of(diagram);
    if model.warnings().iter().any(|warning| warning.code() == "overlapping-instances") {
        return Ok(if graph.overlaps { vec!["skipped"] } else { vec!["skipped", "warned with no overlap found"] });
    }
    if model.warnings().iter().any(|warning| warning.text().contains("shares a signal from outside")) {
        return Ok(vec!["skipped"]);
    }
    require(!graph.overlaps, "overlap", || "instances overlap, and there is no warning".to_owned())?;
    if !graph.is_whole && !graph.has(Fault::Unsafe) {
        return Ok(vec!["cut short"]);
    }
    let case = Case { diagram, model, graph, options: Options::new().timeout(Duration::from_secs(60)) };
    let mut tags = case.soundness()?;
    if case.graph.is_whole {
        for (&claim, theirs) in claims.iter().zip(case.model.claims()) {
            tags.push(case.claim(claim, theirs)?);
        }
    }
    Ok(tags)
}

struct Case<'a> {
    diagram: &'a Diagram,
    model: Model,
    graph: Graph,
    options: Options,
}

impl Case<'_> {
    fn soundness(&self) -> Result<Tags, Disagreement> {
        let graph = &self.graph;
        let soundness = self.model.sound(&self.options).map_err(|error| broken("internal error", error))?;
        let reports = |kinds: &[&str]| soundness.problems().any(|problem| kinds.contains(&problem.kind()));
        let says = |truth: String| format!("the game says {truth}, and ddsac says:\n{soundness}");
        if !graph.is_whole {
            require(reports(&["unsafe"]), "unsafe", || says("true".to_owned()))?;
            return Ok(vec!["unsafe", "only unsafe"]);
        }
        let mut tags = Vec::new();
        for (fault, subject, kinds) in FAULTS {
            let found = graph.has(fault);
            require(found == reports(kinds), subject, || says(found.to_string()))?;
            tags.extend(found.then_some(subject));
        }
        let mut reported = BTreeSet::new();
        for problem in soundness.problems() {
            let fault = FAULTS.into_iter().find(|(_, _, kinds)| kinds.contains(&problem.kind()));
            if problem.kind() == "dead-action" {
                let message = problem.message();
                reported.extend(message.split(|it: char| !it.is_alphanumeric()).filter_map(|word| self.node(word)));
            } else {
                let (fault, ..) = fault.ok_or_else(|| broken("kind of problem", &soundness))?;
                let run = problem.run().ok_or_else(|| broken("problem without a run", &soundness))?;
                self.replay(run, fault).map_err(|it| broken(it, &soundness))?;
                tags.push("run");
            }
        }
        let can_be_dead = |kind: Kind| kind.is_activity() || kind == Kind::EventSubprocess;
        reported.retain(|&node| can_be_dead(self.diagram.kind(node)));
        let mut dead = BTreeSet::from_iter(self.diagram.select(can_be_dead));
        dead.retain(|activity| !graph.live.contains(activity));
        require(reported == dead, "dead activity", || says(format!("{dead:?}")))?;
        tags.extend((!dead.is_empty()).then_some("dead activity"));
        let verdict = if tags.is_empty() { Verdict::Holds } else { Verdict::Fails };
        require(soundness.verdict() == verdict, "verdict", || says(format!("{verdict:?}")))?;
        tags.extend(tags.is_empty().then_some("sound"));
        Ok(tags)
    }

    /// The run of a problem must be one of the game, and lead to a state with the fault.
    fn replay(&self, run: Run, fault: Fault) -> Result<(), &'static str> {
        let labels = self.labels(run)?;
        let mut ends = self.follow(run, &labels)?;
        // The game notes the fault in the state before the end event occurs again.
        if let (Fault::EndsTwice, [before @ .., _]) = (fault, &labels[..]) {
            ends.extend(self.follow(run, before)?);
        }
        if ends.into_iter().any(|state| self.graph.shows(state, fault)) { Ok(()) } else { Err("end of a run") }
    }

    fn claim(&self, claim: Claim, theirs: ddsac::Claim) -> Result<&'static str, Disagreement> {
        let outcome = theirs.verify(&self.options).map_err(|error| broken("internal error", error))?;
        let holds = self.graph.accepts(|seen, label| claim.step(seen, label), claim.accepting());
        let says = || format!("the game says {holds} of `{}`, and ddsac says:\n{outcome}", claim.text(self.diagram));
        require(outcome.verdict() == if holds { Verdict::Holds } else { Verdict::Fails }, "claim", says)?;
        if !holds {
            return Ok("claim fails");
        }
        let run = outcome.run().ok_or_else(|| broken("witness without a run", &outcome))?;
        let labels = self.labels(run).map_err(|it| broken(it, &outcome))?;
        let ends = self.follow(run, &labels).map_err(|it| broken(it, &outcome))?;
        require(ends.into_iter().any(|state| self.graph.is_complete(state)), "end of a witness", says)?;
        let seen = labels.iter().fold(0, |seen, &(label, _)| claim.step(seen, label));
        require(seen == claim.accepting(), "labels of a witness", says)?;
        Ok("claim holds")
    }

    fn node(&self, label: &str) -> Option<NodeId> {
        (0..self.diagram.nodes.len()).find(|&node| self.diagram.label(node) == label)
    }

    fn labels<'r>(&self, run: Run<'r>) -> Result<Vec<(NodeId, Position<'r>)>, &'static str> {
        let shown = run.positions().filter(|position| !position.is_silent());
        let labelled = shown.filter_map(|position| Some((position.action()?, position)));
        labelled.map(|(label, position)| Ok((self.node(label).ok_or("label in a run")?, position))).collect()
    }

    /// The states to which these steps of a run may lead, with the values that it shows.
    fn follow(&self, run: Run, labels: &[(NodeId, Position)]) -> Result<Belief, &'static str> {
        let mut belief = self.graph.at_start();
        if let Some(start) = run.positions().next() {
            belief.retain(|&state| self.has_values(state, &start));
        }
        for (label, position) in labels {
            belief = self.graph.after(&belief, *label);
            belief.retain(|&state| self.has_values(state, position));
        }
        if belief.is_empty() { Err("run") } else { Ok(belief) }
    }

    fn has_values(&self, state: usize, position: &Position) -> bool {
        let data = self.graph.data(state);
        position.values().all(|entry| match entry {
            ("x", Value::Number(x)) => x.to_fraction().is_some_and(|(above, below)| above.cmp(&below) == data.x),
            ("b", Value::Bool(b)) => b == data.b,
            (name, _) => !["x", "b"].contains(&name),
        })
    }
}
