//! The cases of a log, checked against a model and its claims.

use super::{Case, Error, InternalError, Log, Message, Model, Options, Verdict};
use crate::base::source::{Diagnostic, Sources};
use crate::base::stack::on_large_stack;
use crate::driver::replay::{self, Failure};
use crate::report::replay::{Example, Summary};
use crate::report::{ColorMode, html, json, terminal};
use std::fmt;
use std::sync::Arc;

impl Model {
    /// Checks each case of the log, as `ddsac replay` does. The limits of the options are those of one case.
    ///
    /// The result keeps the events of every case in memory, with the attributes that the model reads. If it is
    /// [cancelled](Options::cancelled_by) it has the cases up to then, and its verdict is not [`Verdict::Holds`].
    ///
    /// ```
    /// use ddsac::{Loader, Log, Options, Verdict};
    ///
    /// let text = "
    ///     var amount: int = 0
    ///     states open, ordered, done
    ///     initial open
    ///     final done
    ///     action order: open -> ordered when amount' > 0
    ///     action ship: ordered -> done when amount <= 100
    /// ";
    /// let model = Loader::new().load_bytes("shop.ddsa", text)?;
    /// let log = Log::bytes("shop.csv", "case,activity,amount\nA,order,30\nA,ship,\nB,order,500\nB,ship,\n");
    ///
    /// let replay = model.replay(&log, &Options::new())?;
    /// let cases: Vec<_> = replay.cases().map(|case| (case.id(), case.fits(), case.deviation())).collect();
    /// assert_eq!(cases, [("A", Verdict::Holds, None), ("B", Verdict::Fails, Some(2))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replay(&self, log: &Log, options: &Options) -> Result<Replay<'_>, Error> {
        let refuse = |error| Error::refusing(&self.sources, error);
        let (source, cancel) = (log.rereadable().map_err(refuse)?, &options.cancel);
        let mut cases = Vec::new();
        options.searches(|budgets| {
            let replay = self.prepared();
            let read = replay::Log { name: &log.name, open: &|| source.open(cancel), options: &log.options, only: &[] };
            let mut keep = |summary: &Summary, example: &Arc<Example>| {
                cases.push((example.clone(), summary.reason(example)));
                !cancel.is_cancelled()
            };
            let (is_interrupted, on_log) =
                match Summary::gather(&replay, &self.sources, &read, options.threads, &budgets, &mut keep) {
                    Ok((summary, diagnostics)) => (summary.is_interrupted, diagnostics),
                    Err(Failure::BadLog(_)) if cancel.is_cancelled() => (true, Vec::new()),
                    Err(Failure::BadLog(error)) => return Err(refuse(error)),
                    Err(Failure::Internal(fault)) => return Err(fault.into()),
                };
            Ok(Replay {
                model: self,
                options: options.clone(),
                log: log.name.clone(),
                claims: replay.claims().map(|claim| claim.name.clone()).collect(),
                cases,
                is_interrupted,
                warnings: [self.warnings(), &Message::all(&self.sources, &on_log)].concat(),
                diagnostics: [&self.diagnostics[..], &on_log].concat(),
            })
        })
    }

    fn prepared(&self) -> replay::Replay<'_> {
        replay::Replay::new(&self.system, &self.claims, self.declared.as_ref().map(|rules| &rules.system))
    }
}

/// What became of the cases of a log. `Display` gives the counts as the command line does.
#[derive(derive_more::Debug)]
#[debug("Replay {{ log: {log:?}, cases: {}, .. }}", cases.len())]
pub struct Replay<'a> {
    pub(super) model: &'a Model,
    pub(super) options: Options,
    log: String,
    /// The names of those that are judged.
    pub(super) claims: Vec<String>,
    /// Each with the reason why it does not fit.
    cases: Vec<(Arc<Example>, Option<String>)>,
    is_interrupted: bool,
    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Message>,
}

impl Replay<'_> {
    /// [`Verdict::Holds`] if all cases fit and keep every property and invariant, and [`Verdict::Fails`] if one does not.
    /// A claim that is marked `fails` may be broken.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.summed_up(|_, _| {}, |summary| summary.standing()))
    }

    /// The cases, in the order of the log.
    pub fn cases(&self) -> impl DoubleEndedIterator<Item = Case<'_>> + ExactSizeIterator {
        self.cases.iter().map(|(example, reason)| Case { replay: self, example, reason: reason.as_deref() })
    }

    /// The warnings on the model, and then those on the log. The text of `Display` does not have them.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// One line, as `--format json` prints it.
    pub fn json(&self) -> String {
        let mut text = json::replay::opening(&self.model.name, &self.log);
        let closing = self.summed_up(
            |summary, example| text += &json::replay::case(summary, example),
            |summary| json::replay::closing(Some(summary), false, &self.model.sources, &self.diagnostics),
        );
        text + &closing
    }

    /// One row for each case, as `--format csv` prints them.
    pub fn csv(&self) -> String {
        let mut rows = String::new();
        self.summed_up(|summary, example| rows += &summary.csv_row(example), |summary| summary.csv_header()) + &rows
    }

    /// The page that `--html` writes, which needs no other file. The runs that it shows are searched for now.
    pub fn html(&self) -> Result<String, InternalError> {
        self.summed_up(|_, _| {}, |summary| self.page(summary))
    }

    pub(super) fn page(&self, summary: &Summary) -> Result<String, InternalError> {
        let (Model { name, sources, declared, .. }, none) = (self.model, Sources::default());
        let rules = declared.as_ref().map_or(&none, |rules| &rules.sources);
        self.options.write(|budget| {
            Ok(html::page(&[html::replay::section(name, summary, sources, rules, &self.diagnostics, budget)?]))
        })
    }

    /// Counts the cases again, since a summary borrows what is prepared for one replay. `each` sees a case before it counts.
    fn summed_up<T>(&self, mut each: impl FnMut(&Summary, &Example), show: impl FnOnce(&Summary) -> T) -> T {
        self.with_summary(|summary| {
            for (example, _) in &self.cases {
                each(summary, example);
                summary.add(example.clone(), false);
            }
            summary.is_interrupted = self.is_interrupted;
            show(summary)
        })
    }

    /// Hands `work` a summary that has no cases yet.
    pub(super) fn with_summary<T>(&self, work: impl FnOnce(&mut Summary) -> T) -> T {
        on_large_stack(|| work(&mut Summary::new(&self.model.prepared())))
    }
}

impl fmt::Display for Replay<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.summed_up(|_, _| {}, |summary| terminal::replay::summary(summary, false, ColorMode::Plain));
        f.write_str(text.trim_end())
    }
}
