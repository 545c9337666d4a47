//! `ddsac verify`

use super::args::{ModelArgs, parse_bytes, parse_seconds};
use super::certificates::Folder;
use super::console::Console;
use super::files::{self, Opened};
use super::select::Selection;
use super::watch::{self, Meter};
use super::{Status, guarded};
use crate::driver::{self, InternalError, Limits, Loaded, Outcome, Proofs, Verdict, Verifier};
use crate::model::{Claim, Model};
use crate::report::stats::Totals;
use crate::report::{self, Detail, Listing, Locator};
use crate::source::Diagnostic;
use crate::stats::Stats;
use clap::{Args, ValueEnum};
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(Args)]
pub struct Verify {
    /// `.ddsa` or PNML files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// Show each step's guard, and the formula, with the values filled in
    #[arg(long)]
    explain: bool,
    /// Give up on a claim after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Give up on a claim once its search holds this much memory, such as `500M` or `2G`
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = parse_bytes, allow_hyphen_values = true)]
    max_memory: usize,
    /// How to print the verdicts; `json` is one object per file
    #[arg(long, default_value = "text")]
    format: Format,
    /// Which engine to use; `native` never calls Z3, and `z3` is a slow second opinion
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// Where no run exists, write the proof to this folder as an SMT-LIB script
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
    /// Where no run exists, have Z3 check the proof
    #[arg(long)]
    certify: bool,
    /// Show on standard error where the time went, with the nodes and inclusion checks
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Engine {
    Auto,
    Native,
    Z3,
}

impl Verify {
    pub fn run(&self, console: &mut Console) -> Status {
        let (started, stats) = (Instant::now(), Stats::default());
        let open = |path: &PathBuf| {
            stats.during("reading", || files::open(path, self.model.request(), self.model.deny_warnings))
        };
        // A misspelt name is reported before any time is spent, so with `--only` every file is loaded first.
        let early: Vec<_> =
            if self.selection.is_everything() { Vec::new() } else { self.files.iter().map(open).collect() };
        let unknown = self.selection.unknown_names(&early);
        if !unknown.is_empty() {
            unknown.iter().for_each(|error| console.complain(error));
            return Status::BadInput;
        }
        let folder = match self.prepare() {
            Ok(folder) => folder,
            Err(error) => {
                console.complain(&error);
                return Status::BadInput;
            }
        };
        let late = self.files[early.len()..].iter().map(open);

        let detail = if self.explain { Detail::Explained } else { Detail::Table };
        let listing = Listing::new(self.files.len() > 1, detail, console.ink);
        let mut session =
            Session { args: self, console, listing, folder, totals: Totals::default(), status: Status::Success };
        for file in early.into_iter().chain(late) {
            if !session.may_go_on() {
                break;
            }
            session.file(file);
        }
        if self.format == Format::Text {
            session.console.print(&session.listing.tally());
        }
        if self.stats {
            session.totals.add(&stats.take());
            session.console.tell(&session.totals.table(started.elapsed(), 1));
        }
        session.status
    }

    /// Checks that the flags can be obeyed, and makes the folder for certificates.
    fn prepare(&self) -> Result<Option<Folder>, Diagnostic> {
        let flags = [(self.engine == Engine::Z3, "--engine z3"), (self.certify, "--certify")];
        flags.into_iter().filter(|&(given, _)| given).try_for_each(|(_, flag)| driver::require_z3(flag))?;
        self.certificate.as_deref().map(Folder::create).transpose()
    }
}

struct Session<'a> {
    args: &'a Verify,
    console: &'a mut Console,
    listing: Listing,
    folder: Option<Folder>,
    totals: Totals,
    status: Status,
}

impl Session<'_> {
    /// To be asked before more work. Once nobody reads the output, the rest is left unknown.
    fn may_go_on(&mut self) -> bool {
        if self.console.is_closed() {
            self.status = self.status.max(Status::Unknown);
        }
        !self.console.is_closed()
    }

    fn file(&mut self, Opened { name, loaded }: Opened) {
        let Loaded { sources, mut diagnostics, system } = loaded;
        let mut locator = Locator::new(&sources);
        if system.as_ref().is_some_and(|(_, claims)| claims.is_empty()) && self.args.selection.is_everything() {
            diagnostics.push(no_claims(&name));
        }
        self.console.diagnose(&mut locator, &diagnostics);

        let mut outcomes = Vec::new();
        match &system {
            Some((model, claims)) => {
                self.listing.start_file(&name);
                self.folder.iter_mut().for_each(|folder| folder.start_file(&name, claims));
                outcomes = self.claims(model, claims, &mut locator, &mut diagnostics);
            }
            None => self.listing.skip_file(),
        }
        if self.args.model.deny_warnings
            && let Some(denial) = files::denial(&name, &diagnostics)
        {
            self.console.complain(&denial);
            diagnostics.push(denial);
        }
        self.status = self.status.max(files::status(&diagnostics));
        if self.args.format == Format::Json {
            let model = system.as_ref().map(|(model, _)| model);
            self.console.print(&report::json::verified(&name, &mut locator, &diagnostics, model, &outcomes));
        }
    }

    /// Settles the chosen claims. What the search has to say is reported, and added to `diagnostics`.
    fn claims<'m>(
        &mut self,
        model: &'m Model,
        claims: &'m [Claim],
        locator: &mut Locator,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<(&'m Claim, Outcome)> {
        let args = self.args;
        let (meter, stats) = (Meter::new(), Stats::default());
        let limits = Limits {
            timeout: args.timeout,
            max_memory: args.max_memory,
            interrupt: watch::interrupt(),
            on_progress: &|now| meter.show(now),
        };
        let proofs = Proofs { keep: self.folder.is_some(), certify: args.certify };
        let engine = match args.engine {
            Engine::Auto => driver::Engine::Auto,
            Engine::Native => driver::Engine::Native,
            Engine::Z3 => driver::Engine::Z3,
        };
        let start = || Verifier::new(model, limits).with_engine(engine).with_proofs(proofs).with_stats(&stats);
        let mut verifier = None;
        let mut outcomes = Vec::new();
        for claim in claims.iter().filter(|claim| args.selection.includes(claim)) {
            if !self.may_go_on() {
                break;
            }
            let verify = || guarded(|| verifier.get_or_insert_with(start).verify(claim));
            let result = meter.during(&claim.name, || stats.during("other", verify));
            let mut outcome = match result.unwrap_or_else(|| Err(InternalError("the search failed".into()))) {
                Ok(outcome) => outcome,
                Err(InternalError(fault)) => {
                    // What it has cached can no longer be trusted.
                    verifier = None;
                    let error = files::internal_error(format!("cannot settle `{}`: {fault}", claim.name));
                    Outcome { warnings: vec![error], ..Outcome::unknown("an internal error".into()) }
                }
            };
            outcome.warnings.extend(self.folder.iter().find_map(|folder| folder.save(claim, &mut outcome.proof).err()));
            self.status = self.status.max(match outcome.verdict {
                Verdict::Holds => Status::Success,
                Verdict::Fails => Status::Fails,
                Verdict::Unknown(_) => Status::Unknown,
            });
            if args.format == Format::Text {
                self.console.print(&stats.during("report", || self.listing.claim(model, locator, claim, &outcome)));
            }
            self.totals.add_claim(&claim.name, &stats.take());
            let new: Vec<_> =
                outcome.warnings.iter().filter(|warning| !diagnostics.contains(warning)).cloned().collect();
            self.console.diagnose(locator, &new);
            diagnostics.extend(new);
            if args.format == Format::Json {
                outcomes.push((claim, outcome));
            }
        }
        outcomes
    }
}

fn no_claims(name: &str) -> Diagnostic {
    Diagnostic::warning("no-claims", format!("`{name}` has no claims, so nothing was verified"))
        .help("give one with `--witness`, `--property` or `--invariant`: `--witness true` asks for any complete run")
        .help("a `.ddsa` file can hold its own, as in `property never_negative: G x >= 0`")
}
