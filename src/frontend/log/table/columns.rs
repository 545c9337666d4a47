//! Which column of a CSV file holds what.

use crate::base::source::Diagnostic;
use crate::base::text::{closest, few, list};
use crate::frontend::log::{CASE_PREFIX, Log};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::model::log::TIMESTAMP;
use itertools::Itertools;

/// What a column may be for.
pub struct Role {
    noun: &'static str,
    flag: &'static str,
    /// Its usual names as [`folded`] gives them, from the best down. Those in one text are equally good.
    names: &'static [&'static str],
}

pub const CASE: Role = Role {
    noun: "the case",
    flag: "--case-column",
    names: &[
        "caseconceptname",
        "caseid",
        "case caseidentifier casekey casename caseno casenr casenumber",
        "trace traceid instance instanceid processinstance processinstanceid",
    ],
};
pub const ACTIVITY: Role = Role {
    noun: "the activity",
    flag: "--activity-column",
    names: &[
        "conceptname",
        "activity",
        "activityname activitylabel",
        "event eventname task taskname action",
        "activityid step",
    ],
};
const TIME: Role = Role {
    noun: "the time",
    flag: "--time-column",
    names: &[
        "timetimestamp",
        "completetimestamp completetime completiontime endtimestamp endtime",
        "timestamp datetime eventtime eventtimestamp",
        "date time eventdate completedate enddate",
        "starttimestamp starttime startdate",
    ],
};

/// A column whose values are wanted for a field.
pub struct Source {
    pub field: usize,
    pub column: usize,
    pub is_of_case: bool,
}

pub struct Columns {
    pub case: usize,
    pub activity: usize,
    /// None, one, or one for the date and one for the time of day.
    pub time: Vec<usize>,
    pub lifecycle: Option<usize>,
    /// In the order of their fields.
    pub sources: Vec<Source>,
}

/// A name in lower case, with only its letters and digits.
fn folded(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns that pass the first test that any passes.
fn best(names: &[String], tests: &[&dyn Fn(&str) -> bool]) -> Vec<usize> {
    let passing = tests.iter().map(|test| names.iter().positions(|name| test(name)).collect_vec());
    passing.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default()
}

impl Role {
    /// The best columns for it: those with the given name, or else with a usual one.
    pub fn candidates(&self, names: &[String], given: Option<&str>) -> Vec<usize> {
        if let Some(given) = given {
            let given = canonical(given.trim());
            let loose = folded(&given);
            return best(names, &[&|name| name == given, &|name| !loose.is_empty() && folded(name) == loose]);
        }
        let rank = |name: &String| {
            let name = folded(name);
            self.names.iter().position(|usual| usual.split(' ').any(|usual| usual == name))
        };
        let ranks = names.iter().map(rank).collect_vec();
        let top = ranks.iter().flatten().min();
        ranks.iter().positions(|rank| rank.is_some() && rank.as_ref() == top).collect()
    }
}

/// The header of a file.
pub struct Names<'a, 'r> {
    pub log: &'a Log<'a, 'r>,
    pub names: &'a [String],
    pub line: u64,
}

impl Names<'_, '_> {
    pub fn columns(&self) -> Result<Columns, Diagnostic> {
        let options = self.log.options;
        let case = self.only(&CASE, options.case_column.as_deref())?;
        let activity = self.only(&ACTIVITY, options.activity_column.as_deref())?;
        let time = self.time()?;
        let is_wanted = |name: &str| self.log.fields.iter().any(|field| field.key.eq_ignore_ascii_case(name));
        let standard = |name: &str| folded(name) == "lifecycletransition";
        let lifecycle = best(self.names, &[&standard, &|name| folded(name) == "lifecycle" && !is_wanted(name)]);
        let sources = self.sources(&time)?;
        Ok(Columns { case, activity, time, lifecycle: lifecycle.first().copied(), sources })
    }

    fn only(&self, role: &Role, given: Option<&str>) -> Result<usize, Diagnostic> {
        match role.candidates(self.names, given)[..] {
            [column] => Ok(column),
            [] => Err(self.missing(role, given)),
            ref several => Err(self.ambiguous(several, role.noun).help(format!("name one with `{}`", role.flag))),
        }
    }

    fn time(&self) -> Result<Vec<usize>, Diagnostic> {
        let given = self.log.options.time_column.as_deref();
        if self.log.options.ignores_time() {
            return Ok(Vec::new());
        }
        let candidates = TIME.candidates(self.names, given);
        // Spreadsheets keep the date and the time of day apart, as `End Date` and `End Time`.
        let date_beside = |time: usize| {
            let date = format!("{}date", folded(&self.names[time]).strip_suffix("time")?);
            self.names.iter().position(|name| folded(name) == date).map(|date| vec![date, time])
        };
        let pair = candidates.iter().find_map(|&time| date_beside(time));
        match (given, pair) {
            (None, _) if candidates.is_empty() => Ok(Vec::new()),
            (None, Some(pair)) if candidates.iter().all(|column| pair.contains(column)) => Ok(pair),
            (Some(given), _) if candidates.is_empty() && given.contains('+') => {
                given.splitn(2, '+').map(|name| self.only(&TIME, Some(name))).collect()
            }
            _ => Ok(vec![self.only(&TIME, given)?]),
        }
    }

    fn sources(&self, time: &[usize]) -> Result<Vec<Source>, Diagnostic> {
        let keys = self.log.fields.iter().map(|field| canonical(field.key.trim())).collect_vec();
        let is_taken = |name: &str| keys.iter().any(|key| key == name || name.strip_prefix(CASE_PREFIX) == Some(key));
        let mut sources = Vec::new();
        for (field, key) in keys.iter().enumerate() {
            let of_case = format!("{CASE_PREFIX}{key}");
            let wanted = if key.starts_with(CASE_PREFIX) { vec![key] } else { vec![key, &of_case] };
            for name in wanted {
                let words = |name: &str| name.to_lowercase().replace([' ', '_'], "");
                let is_alike = |other: &str| words(other) == words(name) && !is_taken(other);
                let mut columns = best(self.names, &[&|other| other == name, &is_alike]);
                columns.retain(|column| key != TIMESTAMP || !time.contains(column));
                match columns[..] {
                    [] => {}
                    [column] => sources.push(Source { field, column, is_of_case: name.starts_with(CASE_PREFIX) }),
                    _ => return Err(self.ambiguous(&columns, &show(key)).help("rename or delete all but one")),
                }
            }
        }
        Ok(sources)
    }

    fn ambiguous(&self, columns: &[usize], what: &str) -> Diagnostic {
        let columns = list(columns.iter().map(|&column| format!("{} ({})", column + 1, show(&self.names[column]))));
        Diagnostic::error("ambiguous-column", self.log.at(self.line, format!("columns {columns} may each hold {what}")))
    }

    fn missing(&self, role: &Role, given: Option<&str>) -> Diagnostic {
        let named = || self.names.iter().map(String::as_str).filter(|name| !name.is_empty());
        let message = match given {
            Some(given) => format!("there is no column {}, which `{}` names", show(given), role.flag),
            None => format!("no column has one of the usual names for {}", role.noun),
        };
        let error = Diagnostic::error("missing-column", self.log.at(self.line, message));
        if let Some(near) = given.and_then(|given| closest(given, named())) {
            return error.help(format!("did you mean {}?", show(near)));
        }
        if self.names.len() == 1 {
            return error.help("a log has a header and several columns; `--separator` says what stands between them");
        }
        error.help(format!("name it with `{}`; the columns are {}", role.flag, few(named().map(show), 20, "and")))
    }
}
