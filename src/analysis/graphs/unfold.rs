//! The constraint graph and the product. The first is the product with an automaton that asks for nothing.

use super::classes::Classes;
use super::{Construction, Cut, Edge, Node, NodeId, Size, labels};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::shortest_path;
use crate::base::ids::IndexVec;
use crate::engine::automaton::AutomatonStateId;
use crate::engine::product::search::{Forward, Move, Moves, Origin};
use crate::engine::product::{LocationId, Product};
use crate::engine::symbolic::plan::Tuple;
use crate::engine::symbolic::sets::SetId;
use crate::engine::{self, Answer};
use crate::model::{ActionId, Formula, FormulaKind, Model, Question, TransitionId};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Work spent on looking for an accepted run beyond the cut.
const SEARCH_WORK: u64 = 10_000_000;

/// A location and the sets there.
type Point = (LocationId, Tuple);

pub fn constraint_graph(model: &Model, size: Size, budget: &Budget) -> Construction {
    let mut graph = unfold(model, &Question::any_run(&model.finals), None, size, budget);
    graph.nodes.iter_mut().for_each(|node| node.automaton_state = None);
    graph
}

/// The product, with a shortest accepted path marked. If that leads past the cut, its nodes come before all others.
pub fn product(model: &Model, question: &Question, size: Size, budget: &Budget) -> Construction {
    let mut graph = unfold(model, question, None, size, budget);
    if matches!(graph.cut, Some(Cut::Nodes(_) | Cut::Edges(_))) && !graph.nodes.iter().any(|node| node.accepting) {
        match budget.within(SEARCH_WORK, || engine::find_run(model, question, budget)) {
            Ok(Some(Answer::Run(run))) => {
                let steps: Vec<_> = run.steps.iter().map(|step| step.transition).collect();
                graph = unfold(model, question, Some(&steps), size, budget);
                graph.shortest = Some(steps.len());
            }
            Ok(_) => {}
            Err(stop) => graph.cut = Some(Cut::Stopped(stop)),
        }
    }
    mark_shortest_path(&mut graph);
    graph
}

fn unfold(
    model: &Model,
    question: &Question,
    path: Option<&[TransitionId]>,
    size: Size,
    budget: &Budget,
) -> Construction {
    Construction::build(|graph| {
        let mut product = Product::new(model, question, budget)?;
        product.forgets = false;
        let mut unfolding = Unfolding {
            classes: Classes::new(&mut product),
            product,
            graph,
            points: IndexVec::new(),
            ids: FxHashMap::default(),
            automaton_states: IndexSet::new(),
            size,
            budget,
        };
        unfolding.start(path)?;
        while unfolding.graph.next < unfolding.points.len() {
            unfolding.expand(unfolding.graph.next.into())?;
            unfolding.graph.next += 1;
        }
        Ok(())
    })
}

struct Unfolding<'a> {
    product: Product<'a>,
    classes: Classes,
    graph: &'a mut Construction,
    points: IndexVec<NodeId, Point>,
    /// By the sets after the cutoff.
    ids: FxHashMap<Point, NodeId>,
    automaton_states: IndexSet<AutomatonStateId>,
    size: Size,
    budget: &'a Budget<'a>,
}

impl Unfolding<'_> {
    fn start(&mut self, path: Option<&[TransitionId]>) -> Result<(), Stop> {
        let starts: Vec<Point> = self.successors(None)?.into_iter().map(|(_, point)| point).collect();
        for point in &starts {
            if let Some(node) = self.node(None, point)? {
                self.graph.nodes[node].initial = true;
            }
        }
        if let Some(path) = path {
            for point in self.follow(starts, path)? {
                self.node(None, &point)?;
            }
        }
        Ok(())
    }

    /// The points on a way along the transitions that is accepted.
    fn follow(&mut self, starts: Vec<Point>, path: &[TransitionId]) -> Result<Vec<Point>, Stop> {
        let mut open: Vec<_> = starts.into_iter().map(|point| (0, point)).collect();
        let (mut points, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((depth, point)) = open.pop() {
            if !seen.insert((depth, point.clone())) {
                continue;
            }
            self.budget.hold(256)?;
            points.truncate(depth);
            points.push(point.clone());
            match path.get(depth) {
                Some(&step) => {
                    let successors =
                        self.successors(Some(&point))?.into_iter().filter(|&(via, _)| via == Move::Take(step));
                    open.extend(successors.rev().map(|(_, point)| (depth + 1, point)));
                }
                None if self.accepts(&point)? => return Ok(points),
                None => {}
            }
        }
        unreachable!("the product does not accept a run that the search found")
    }

    /// Where the moves from a point lead, or else those to the first points.
    fn successors(&mut self, from: Option<&Point>) -> Result<Vec<(Move, Point)>, Stop> {
        let from = Origin { at: from.map(|(location, sets)| (*location, &sets[..])), tracked: false };
        let arrivals = Forward.arrivals(&mut self.product, from, self.budget)?;
        Ok(arrivals.into_iter().map(|(via, location, state)| (via, (location, state.sets))).collect())
    }

    fn accepts(&mut self, (location, sets): &Point) -> Result<bool, Stop> {
        self.product.accepts(*location, sets, self.budget)
    }

    fn expand(&mut self, from: NodeId) -> Result<(), Stop> {
        let source = self.points[from].clone();
        let mut drawn = FxHashSet::default();
        for (via, point) in self.successors(Some(&source))? {
            let (Move::Take(transition), Some(to)) = (via, self.node(Some(from), &point)?) else { continue };
            if drawn.insert((transition, to)) && self.graph.admits(Some(from), false, self.size) {
                let action = self.product.model.transitions[transition].action;
                let condition = self.asked(source.0, Some(action), point.0)?;
                let by_cutoff = self.needs_cutoff(&point.1, to)?;
                self.graph.edges.push(Edge {
                    from,
                    to,
                    transition: Some(transition),
                    condition,
                    by_cutoff,
                    on_path: false,
                });
            }
        }
        Ok(())
    }

    /// The node of a point, unless it is new and there is no room for it.
    fn node(&mut self, from: Option<NodeId>, point: &Point) -> Result<Option<NodeId>, Stop> {
        let (location, sets) = point;
        let key = (*location, self.classes.cut(sets, &mut self.product, self.budget)?);
        if let Some(&node) = self.ids.get(&key) {
            return Ok(Some(node));
        }
        if !self.graph.admits(from, true, self.size) {
            return Ok(None);
        }
        let accepting = self.accepts(point)?;
        let accepts_if = if accepting { self.asked(*location, None, *location)? } else { None };
        let constraint = self.product.data.describe(sets, self.budget)?;
        self.budget.hold(1024 + 256 * sets.len())?;
        let (product, at) = (&self.product, &self.product.locations[*location]);
        let number = self.automaton_states.insert_full(at.automaton_state).0;
        self.graph.nodes.push(Node {
            marking: Some(product.markings[at.marking].clone()),
            automaton_state: Some(labels::automaton_state(&product.automaton, at.automaton_state, number)),
            constraint: Some(product.data.atoms.formula(constraint, product.model)),
            accepting,
            accepts_if,
            ..Node::default()
        });
        let node = self.points.push(point.clone());
        self.ids.insert(key, node);
        Ok(Some(node))
    }

    /// What the automaton asks of the data at `from`, to take `action` to `to` or else to end the run.
    fn asked(&mut self, from: LocationId, action: Option<ActionId>, to: LocationId) -> Result<Option<Formula>, Stop> {
        let Product { automaton, locations, .. } = &mut self.product;
        let delta = automaton.delta(locations[from].automaton_state, locations[from].tokens, action);
        let asked = labels::asked(automaton, delta, locations[to].automaton_state, self.budget)?;
        Ok((*asked.kind != FormulaKind::Const(true)).then_some(asked))
    }

    /// Whether the sets differ from those of their node. The cutoffs that hide the difference are recorded.
    fn needs_cutoff(&mut self, sets: &[SetId], node: NodeId) -> Result<bool, Stop> {
        let reached = self.classes.exact(sets, &mut self.product, self.budget)?;
        let shown = self.classes.exact(&self.points[node].1, &mut self.product, self.budget)?;
        for (cutoff, (reached, shown)) in self.classes.cutoffs.iter().zip(reached.iter().zip(&shown)) {
            let new = cutoff.as_ref().filter(|cutoff| reached != shown && !self.graph.cutoffs.contains(cutoff));
            self.graph.cutoffs.extend(new.cloned());
        }
        Ok(reached != shown)
    }
}

fn mark_shortest_path(graph: &mut Construction) {
    let mut leaving: IndexVec<NodeId, Vec<_>> = graph.nodes.iter().map(|_| Vec::new()).collect();
    graph.edges.iter().enumerate().for_each(|(index, edge)| leaving[edge.from].push((index, edge.to)));
    let starts = graph.nodes.indices().filter(|&node| graph.nodes[node].initial);
    let path = shortest_path(starts, |node| leaving[node].iter().copied(), |node| graph.nodes[node].accepting);
    let Some((edges, end)) = path else { return };
    (graph.nodes[end].on_path, graph.shortest) = (true, Some(edges.len()));
    for edge in edges {
        (graph.nodes[graph.edges[edge].from].on_path, graph.edges[edge].on_path) = (true, true);
    }
}
