//! `ddsac graph`

use super::args::{parse_count, parse_seconds};
use super::console::Console;
use super::files::{self, Opened};
use super::progress::{self, Meter};
use super::select::OneFile;
use super::{Status, sound};
use crate::analysis::graphs::{Cut, Size};
use crate::analysis::soundness::Options;
use crate::api::clock;
use crate::base::budget::{Budget, Stop};
use crate::base::source::Diagnostic;
use crate::base::text::count;
use crate::driver::{self, Loaded, Subject};
use crate::model::diagram::Diagram;
use crate::model::{Claim, Model};
use crate::report::graph;
use clap::{Args, ValueEnum};
use std::num::NonZeroUsize;
use std::time::Duration;

/// What a graph, the search for its problems, or its picture may hold.
const MAX_MEMORY: usize = 2 << 30;

#[derive(Args)]
pub struct Graph {
    /// What to draw
    #[arg(long, default_value = "model")]
    kind: Kind,
    /// In a graph of the model, colour the states and guards at which `ddsac sound` finds problems
    #[arg(long)]
    problems: bool,
    /// The format to print
    #[arg(long, default_value = "dot")]
    format: Format,
    /// Cut the graph at this many nodes, or at five times as many edges
    #[arg(long, value_name = "N", default_value = "100", value_parser = parse_count, allow_negative_numbers = true)]
    max_nodes: NonZeroUsize,
    /// Cut the graph after building it for this long; a picture gets as long again for its layout
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, allow_negative_numbers = true)]
    timeout: Duration,
    #[command(flatten)]
    pub input: OneFile,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The states and actions, with their guards
    Model,
    /// The markings that runs reach, each with what is then known of the data
    Constraints,
    /// The automaton of one claim
    Automaton,
    /// The product of the model and that automaton, with a shortest accepted path
    Product,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For Graphviz
    Dot,
    /// A finished picture
    Svg,
    /// Nodes and edges, for programs
    Json,
}

impl Graph {
    pub fn run(&self, console: &mut Console) -> Status {
        let Opened { name, loaded: Loaded { sources, mut diagnostics, system } } = self.input.open();
        let (mut drawn, mut has_run_out) = (None, false);
        if let Some((model, claims)) = &system {
            drawn = self.build(model, claims, &mut diagnostics).and_then(|graph| {
                diagnostics.extend(cut(&graph));
                has_run_out = matches!(graph.cut, Some(Cut::Stopped(_)));
                let (text, stop) = self.write(model, &graph);
                has_run_out |= stop.is_some();
                diagnostics.extend(stop.map(|stop| unfinished_picture(&graph, text.is_some(), stop)));
                text
            });
            diagnostics = sources.allowances.filter(diagnostics, None);
            diagnostics.extend(files::denial(&name, &diagnostics).filter(|_| self.input.model.deny_warnings));
        }
        console.diagnose(&sources, &diagnostics);
        let status = files::status(&diagnostics);
        drawn.iter().filter(|_| status == Status::Success).for_each(|text| console.print(text));
        status.max(if has_run_out { Status::Unknown } else { Status::Success })
    }

    /// Building the graph gets one such budget, and its picture another.
    fn budget(&self) -> Budget<'static> {
        clock::budget(self.timeout, MAX_MEMORY, &|_| clock::unless_set(progress::interrupt()))
    }

    fn build(&self, model: &Model, claims: &[Claim], diagnostics: &mut Vec<Diagnostic>) -> Option<graph::Graph> {
        let stem = self.input.file.file_stem().filter(|&stem| stem != "-");
        let size = Size { nodes: if self.diagram(model).is_some() { usize::MAX } else { self.max_nodes.get() } };
        let name = stem.map_or("the model".into(), |stem| stem.to_string_lossy());
        let claim = match self.kind {
            Kind::Model => return self.model(model, &name, size).map_err(|error| diagnostics.push(error)).ok(),
            _ if self.problems => {
                let error = Diagnostic::error("conflicting-flags", "`--problems` colours only a graph of the model");
                diagnostics.push(error.help("leave out `--kind`, or use `--kind model`"));
                return None;
            }
            Kind::Constraints => None,
            Kind::Automaton | Kind::Product => Some(first(claims, diagnostics)?),
        };
        let (model, claim) = &driver::lowered(model, claim).map_err(|error| diagnostics.push(error)).ok()?;
        let subject = match (claim, self.kind) {
            (None, _) => Subject::Constraints,
            (Some(claim), Kind::Automaton) => Subject::Automaton(claim),
            (Some(claim), _) => Subject::Product(claim),
        };
        Some(graph::construction(model, &name, subject, &driver::draw(model, subject, size, &self.budget())))
    }

    fn model(&self, model: &Model, name: &str, size: Size) -> Result<graph::Graph, Diagnostic> {
        let meter = Meter::default();
        let watcher = |now| clock::unless_set(progress::interrupt()).map(|()| meter.show(now));
        let budget = clock::budget(self.timeout, MAX_MEMORY, &watcher);
        let mut graph = graph::model(model, name, size, true, &budget);
        if self.problems {
            let found =
                meter.during(name, || driver::guarded_search(|| driver::soundness(model, Options::default(), &budget)));
            graph::mark_problems(&mut graph, model, &found.map_err(|fault| sound::failure(name, fault))?);
        }
        Ok(graph)
    }

    /// The diagram that the picture shows as the user drew it, and so in full.
    fn diagram<'a>(&self, model: &'a Model) -> Option<&'a Diagram> {
        graph::drawable(model).filter(|_| matches!((self.kind, self.format), (Kind::Model, Format::Svg)))
    }

    /// The text, if there is any, and what has kept a picture from being as good as it can be.
    fn write(&self, model: &Model, graph: &graph::Graph) -> (Option<String>, Option<Stop>) {
        let picture = || match self.diagram(model) {
            Some(diagram) => {
                let caption = Vec::from_iter([&graph.title].into_iter().chain(&graph.notes).cloned());
                graph::diagram_svg(diagram, &caption, &graph.marks, &self.budget())
            }
            None => graph::svg(graph, &self.budget()),
        };
        match self.format {
            Format::Dot => (Some(graph::dot(graph)), None),
            Format::Json => (Some(graph::json(graph)), None),
            Format::Svg => match picture() {
                Ok(picture) => (Some(picture.svg), picture.plain),
                Err(stop) => (None, Some(stop)),
            },
        }
    }
}

fn unfinished_picture(graph: &graph::Graph, is_drawn: bool, stop: Stop) -> Diagnostic {
    let (nodes, edges) = (count(graph.nodes.len(), "node"), count(graph.edges.len(), "edge"));
    let diagnostic = match stop {
        Stop::Work => Diagnostic::error("graph-too-large", format!("{nodes} and {edges} are too many to lay out")),
        _ if is_drawn => Diagnostic::warning("graph-cut", format!("the layout is plain: {stop}")),
        _ => Diagnostic::warning("graph-cut", format!("{nodes} and {edges} could not be laid out: {stop}")),
    };
    let more_time = if stop == Stop::Timeout { "raise `--timeout`, " } else { "" };
    diagnostic.help(format!("{more_time}lower `--max-nodes`, or use `--format dot` or `--format json`"))
}

/// The claim to draw.
fn first<'a>(claims: &'a [Claim], diagnostics: &mut Vec<Diagnostic>) -> Option<&'a Claim> {
    match claims {
        [] => diagnostics.push(
            Diagnostic::error("no-claim-to-draw", "this kind of graph belongs to a claim, and there is none")
                .help("give one with `--witness`, `--property` or `--invariant`, or use `--kind constraints`"),
        ),
        [_] => {}
        [first, second, ..] => {
            let message =
                format!("a graph shows one claim, so this is `{}`, the first of {}", first.name, claims.len());
            let help = format!("choose one with `--only`, such as `{}`", second.name);
            diagnostics.push(Diagnostic::warning("several-claims", message).help(help));
        }
    }
    claims.first()
}

fn cut(graph: &graph::Graph) -> Option<Diagnostic> {
    let warning = Diagnostic::warning("graph-cut", format!("the graph is {}", graph.cut_text()?));
    Some(warning.help(match graph.cut? {
        Cut::Nodes(_) | Cut::Edges(_) if graph.kind == "model" || graph.kind == "automaton" => {
            "raise `--max-nodes` to see more of it"
        }
        Cut::Nodes(_) | Cut::Edges(_) => "raise `--max-nodes` to see more of it; it may have no end",
        Cut::Stopped(Stop::Timeout) => "raise `--timeout` to see more of it",
        Cut::Stopped(Stop::Interrupted) => "let it run for longer to see more of it",
        Cut::Stopped(_) => "draw a smaller model or a simpler claim",
    }))
}
