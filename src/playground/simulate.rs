//! Random runs and the covering set, as a report or as a log.

use super::job::Job;
use crate::driver::InternalError;
use crate::driver::simulate::{Plan, Simulation};
use crate::lsp::verdicts::MAX_MEMORY_BYTES;
use crate::report::explain::simulation::Told;
use crate::report::simulation::{Format, LogFormat, Output};
use crate::report::{ColorMode, Reporter, html};
use serde::Deserialize;
use serde_json::{Value, json};

/// The most random runs in a report.
const MOST_SHOWN: u64 = 30;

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

    fn runs(&self, task: &RunsTask, simulation: &Simulation) -> Result<Value, InternalError> {
        let plan =
            task.runs.map_or(Plan::Cover, |runs| Plan::Random { runs: runs.min(MOST_SHOWN), only_complete: false });
        let (mut findings, mut room) = (Vec::new(), MAX_MEMORY_BYTES / 8);
        let remarks =
            simulation.simulator(task.seed, task.steps).carry_out(&plan, &|| self.budget(), &mut |number, run| {
                let told = Told { simulation, number, run: &run, script: &[] };
                findings.push(html::simulation::run(told, &self.analysis.sources, &self.budget()).fit(&mut room));
                true
            })?;
        // What a covering set covers comes before its runs.
        let at = if remarks.coverage.is_some() { 0 } else { findings.len() };
        findings.splice(at..at, html::simulation::remarks(self.model, &remarks));
        let more = task.runs.filter(|&runs| runs > MOST_SHOWN && remarks.end.is_none());
        findings.extend(more.map(|runs| html::simulation::left_out(runs - MOST_SHOWN)));
        Ok(json!({ "kind": "page", "html": self.page(&findings, [].into_iter()) }))
    }

    fn log(&self, task: &RunsTask, simulation: &Simulation, format: LogFormat) -> Result<Value, InternalError> {
        let plan = task.runs.map_or(Plan::Cover, |runs| Plan::Random { runs, only_complete: true });
        let on = Reporter { model: self.model, sources: &self.analysis.sources, color: ColorMode::Plain };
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
