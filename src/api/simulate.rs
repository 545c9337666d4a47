//! Runs of a model, and their forms as text, as JSON and as a log.

use super::{Error, Model, Options, Plan, Run, Verdict};
use crate::base::stack::on_large_stack;
use crate::driver::simulate::{self, Ending, Remarks, Simulated};
use crate::report::html;
use crate::report::simulation::{Format, LogFormat, Output};
use std::fmt;

impl Model {
    /// Makes runs, as `ddsac simulate` does. The limits of the options are those of one run.
    ///
    /// If it is [cancelled](Options::cancelled_by), the result has the runs up to then.
    ///
    /// ```
    /// use ddsac::{Loader, Log, Options, Plan, Verdict};
    ///
    /// let model = Loader::new().load_file("examples/loan.ddsa")?;
    /// let simulation = model.simulate(&Plan::random(5).seed(7).only_complete(true), &Options::new())?;
    /// assert_eq!(simulation.runs().filter(|run| run.is_complete()).count(), 5);
    ///
    /// let replay = model.replay(&Log::bytes("runs.xes", simulation.xes()), &Options::new())?;
    /// assert!(replay.cases().all(|case| case.fits() == Verdict::Holds));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn simulate(&self, plan: &Plan, options: &Options) -> Result<Simulation<'_>, Error> {
        options.searches(|budgets| {
            let (simulation, mut runs) = (simulate::Simulation::new(&self.system, &self.claims), Vec::new());
            let mut simulator = simulation.simulator(plan.seed, plan.steps);
            let plan = plan.on(&simulation).map_err(|error| Error::refusing(&self.sources, error))?;
            let remarks = simulator.carry_out(&plan, &budgets, &mut |number, run| {
                runs.push((number, run));
                true
            })?;
            Ok(Simulation { model: self, options: options.clone(), plan, runs, remarks })
        })
    }
}

/// The runs that a [`Plan`] came to. `Display` gives them as the command line does.
#[derive(derive_more::Debug)]
#[debug("Simulation {{ runs: {}, .. }}", runs.len())]
pub struct Simulation<'a> {
    model: &'a Model,
    options: Options,
    plan: simulate::Plan,
    runs: Vec<Numbered>,
    remarks: Remarks,
}

type Numbered = (u64, Simulated);

impl Simulation<'_> {
    /// [`Verdict::Fails`] if a run breaks a property or an invariant, the given actions cannot go on, or a Declare model
    /// has no run. Otherwise it is [`Verdict::Unknown`] if some run was not found or some claim is unknown on one.
    pub fn verdict(&self) -> Verdict {
        self.with_output(Format::Text, |mut output| {
            self.runs.iter().for_each(|(number, run)| output.note(*number, run));
            Verdict::of(output.standing(&self.remarks))
        })
    }

    /// The runs, in the order in which they were made.
    pub fn runs(&self) -> impl DoubleEndedIterator<Item = SimulatedRun<'_>> + ExactSizeIterator {
        self.runs.iter().map(|numbered| SimulatedRun { simulation: self, numbered })
    }

    /// One line, as `--format json` prints it.
    pub fn json(&self) -> String {
        self.written(Format::Json)
    }

    /// An event log with a case for each run. Random runs that are not [complete](Plan::only_complete) are left out.
    pub fn xes(&self) -> String {
        self.written(Format::Log(LogFormat::Xes))
    }

    /// The same log as [`Self::xes`], with a row for each event.
    pub fn csv(&self) -> String {
        self.written(Format::Log(LogFormat::Csv))
    }

    /// A page that needs no other file, with the first runs to step through.
    pub fn html(&self) -> String {
        self.page(&self.runs, Some(&self.remarks))
    }

    fn written(&self, format: Format) -> String {
        let is_sifted = matches!((format, &self.plan), (Format::Log(_), simulate::Plan::Random { .. }));
        let runs = self.runs.iter().filter(|(_, run)| !is_sifted || run.ending == Ending::Complete);
        self.with_output(format, |mut output| {
            let mut text = output.start();
            self.options.writes(|budgets| text.extend(runs.map(|(number, run)| output.add(*number, run, &budgets()))));
            text + &output.end(&self.remarks, &self.model.name, &self.model.diagnostics)
        })
    }

    fn page(&self, runs: &[Numbered], remarks: Option<&Remarks>) -> String {
        let Model { name, sources, system, diagnostics, .. } = self.model;
        self.with_output(Format::Text, |output| {
            let runs = Vec::from_iter(runs.iter().map(|(number, run)| output.told(*number, run)));
            let reason = remarks.and_then(|remarks| output.reason(remarks));
            self.options.write(|budget| {
                let findings = html::simulation::findings(&runs, reason.as_deref(), sources, &budget.half());
                html::page(&[html::Section::new(name, sources, diagnostics, Some(system), &findings, budget)])
            })
        })
    }

    fn with_output<T>(&self, format: Format, work: impl FnOnce(Output) -> T) -> T {
        on_large_stack(|| {
            let simulation = simulate::Simulation::new(&self.model.system, &self.model.claims);
            work(Output::new(self.model.reporter(), &simulation, &self.plan, format))
        })
    }
}

impl fmt::Display for Simulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.written(Format::Text).trim_end())
    }
}

/// One run of a [`Simulation`]. `Display` gives its table, and what the claims come to on it.
#[derive(Clone, Copy, derive_more::Debug)]
#[debug("SimulatedRun {{ is_complete: {:?}, run: {:?} }}", self.is_complete(), self.run())]
pub struct SimulatedRun<'a> {
    simulation: &'a Simulation<'a>,
    numbered: &'a Numbered,
}

impl<'a> SimulatedRun<'a> {
    /// Its positions and their values.
    pub fn run(&self) -> Run<'a> {
        Run { model: &self.simulation.model.system, trace: &self.numbered.1.trace, is_shortest: false, bindings: &[] }
    }

    /// Whether it is a complete run of the model that takes all the actions which were asked for.
    pub fn is_complete(&self) -> bool {
        self.numbered.1.ending == Ending::Complete
    }

    /// Like [`Simulation::html`], with just this run.
    pub fn html(&self) -> String {
        self.simulation.page(std::slice::from_ref(self.numbered), None)
    }
}

impl fmt::Display for SimulatedRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (simulation, (number, run)) = (self.simulation, self.numbered);
        let write = |mut output: Output| simulation.options.write(|budget| output.add(*number, run, budget));
        f.write_str(simulation.with_output(Format::Text, write).trim())
    }
}
