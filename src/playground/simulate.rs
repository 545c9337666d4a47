//! Random runs and the covering set, as a report or as a log.

use super::job::Job;
use crate::driver::InternalError;
use crate::driver::simulate::{Plan, Simulation};
use crate::lsp::verdicts::MAX_MEMORY_BYTES;
use crate::report::html::simulation::{MOST_RUNS, closing, covering};
use crate::report::simulation::{Format, LogFormat, Output};
use crate::report::{ColorMode, Reporter, html};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
pub(super) struct RunsTask {
    /// Without a number, the runs are the covering set.
    runs: Option<u64>,
    seed: u64,
    steps: Option<usize>,
    /// Without one, the answer is the report.
    format: Option<WireFormat>,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum WireFormat {
    Xes,
    Csv,
}

impl Job<'_> {
    pub(super) fn simulate(&self, task: &RunsTask) -> Result<Value, InternalError> {
        let simulation = Simulation::new(self.model, self.claims);
        match task.format {
            None => self.runs(task, &simulation),
            Some(WireFormat::Xes) => self.log(task, &simulation, LogFormat::Xes),
            Some(WireFormat::Csv) => self.log(task, &simulation, LogFormat::Csv),
        }
    }

    fn reporter(&self) -> Reporter<'_> {
        Reporter { model: self.model, sources: &self.analysis.sources, color: ColorMode::Plain }
    }

    /// Random runs that the page has no room for are not made.
    fn runs(&self, task: &RunsTask, simulation: &Simulation) -> Result<Value, InternalError> {
        let random = |runs: u64| Plan::Random { runs: runs.min(MOST_RUNS as u64), only_complete: false };
        let (plan, mut shown, mut room) = (task.runs.map_or(Plan::Cover, random), Vec::new(), MAX_MEMORY_BYTES / 8);
        let output = Output::new(self.reporter(), simulation, &plan, Format::Text);
        let remarks =
            simulation.simulator(task.seed, task.steps).carry_out(&plan, &|| self.budget(), &mut |number, run| {
                let finding =
                    || html::simulation::run(output.told(number, &run), &self.analysis.sources, &self.budget());
                shown.extend((shown.len() < MOST_RUNS).then(|| finding().fit(&mut room)));
                true
            })?;
        let (runs, reason) =
            (task.runs.filter(|_| remarks.end.is_none()).unwrap_or(remarks.runs), output.reason(&remarks));
        let findings = covering(self.model, &remarks).into_iter().chain(shown).chain(closing(runs, reason.as_deref()));
        Ok(json!({ "kind": "page", "html": self.page(&Vec::from_iter(findings), [].into_iter()) }))
    }

    fn log(&self, task: &RunsTask, simulation: &Simulation, format: LogFormat) -> Result<Value, InternalError> {
        let plan = task.runs.map_or(Plan::Cover, |runs| Plan::Random { runs, only_complete: true });
        let on = self.reporter();
        let mut output = Output::new(on, simulation, &plan, Format::Log(format));
        let mut text = output.start();
        let remarks =
            simulation.simulator(task.seed, task.steps).carry_out(&plan, &|| self.budget(), &mut |number, run| {
                text += &output.add(number, &run, &self.budget());
                true
            })?;
        let warnings = on.sources.allowances.filter(output.warnings(&remarks), None);
        text += &output.end(&remarks, "", &[]);
        Ok(json!({ "kind": "export", "text": text, "warnings": Vec::from_iter(warnings.iter().map(|it| &it.message)) }))
    }
}
