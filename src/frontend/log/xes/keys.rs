//! What each key of a XES log is wanted for.

use crate::base::source::Diagnostic;
use crate::base::text::few;
use crate::frontend::log::value::spelled;
use crate::frontend::log::{CASE_PREFIX, LIFECYCLE_KEY, Log, NAME_KEY, TIME_KEY};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::model::log::TIMESTAMP;
use rustc_hash::FxHashMap;

/// What a log says before its first trace.
#[derive(Default)]
pub struct Declarations {
    /// The name and the keys of each.
    pub classifiers: Vec<(String, String)>,
    pub global_keys: Vec<String>,
}

#[derive(Default)]
pub struct Uses {
    pub is_id: bool,
    pub is_time: bool,
    pub is_lifecycle: bool,
    /// Its positions among the parts of the activity.
    pub parts: Vec<usize>,
    pub event_fields: Vec<usize>,
    pub case_fields: Vec<usize>,
}

pub struct Keys {
    uses: FxHashMap<String, Uses>,
    /// The keys whose values make up the activity.
    pub activity: Vec<String>,
}

impl Keys {
    pub fn new(log: &Log, declarations: &Declarations) -> Result<Self, Diagnostic> {
        let options = log.options;
        let key = |given: &Option<String>, usual| canonical(given.as_deref().unwrap_or(usual).trim());
        let activity = match &options.classifier {
            Some(_) if options.activity_column.is_some() => {
                let message = "`--classifier` and `--activity-column` both say what the activity is";
                return Err(Diagnostic::error("bad-log-option", message).help("give only one of them"));
            }
            Some(name) => declarations.classifier(log, name)?,
            None => vec![key(&options.activity_column, NAME_KEY)],
        };
        let time = (!options.ignores_time()).then(|| key(&options.time_column, TIME_KEY));
        let mut uses: FxHashMap<String, Uses> = FxHashMap::default();
        uses.entry(key(&options.case_column, NAME_KEY)).or_default().is_id = true;
        uses.entry(LIFECYCLE_KEY.into()).or_default().is_lifecycle = true;
        for (part, key) in activity.iter().enumerate() {
            uses.entry(key.clone()).or_default().parts.push(part);
        }
        for (position, field) in log.fields.iter().enumerate() {
            let key = canonical(field.key.trim());
            if let Some(bare) = key.strip_prefix(CASE_PREFIX) {
                uses.entry(bare.into()).or_default().case_fields.push(position);
            }
            let is_time = key == TIMESTAMP && time.as_ref() == Some(&key);
            let uses = uses.entry(key).or_default();
            uses.case_fields.push(position);
            uses.event_fields.extend((!is_time).then_some(position));
        }
        if let Some(time) = time {
            uses.entry(time).or_default().is_time = true;
        }
        Ok(Self { uses, activity })
    }

    pub fn uses(&self, key: &str) -> Option<&Uses> {
        self.uses.get(&*spelled(key.trim()))
    }
}

impl Declarations {
    fn classifier(&self, log: &Log, name: &str) -> Result<Vec<String>, Diagnostic> {
        let name = canonical(name.trim());
        let named = |is_same: fn(&str, &str) -> bool| self.classifiers.iter().find(|it| is_same(&it.0, &name));
        let found = named(|a, b| a == b).or_else(|| named(str::eq_ignore_ascii_case));
        found.map(|(_, keys)| self.split(keys)).filter(|keys| !keys.is_empty()).ok_or_else(|| {
            let others = self.classifiers.iter().filter(|(_, keys)| !self.split(keys).is_empty());
            let help = match few(others.map(|(name, _)| show(name)), 10, "and") {
                names if names.is_empty() => "it declares none; `--activity-column` names any attribute".to_owned(),
                names => format!("`--classifier` may name {names}"),
            };
            Diagnostic::error("bad-log-option", format!("`{}` has no classifier {}", log.name, show(&name))).help(help)
        })
    }

    /// The keys of a classifier. One with spaces is in single quotes, or in older logs known from the global attributes.
    fn split(&self, keys: &str) -> Vec<String> {
        let (mut rest, mut found) = (keys.trim(), Vec::new());
        while !rest.is_empty() {
            let global = || {
                let splits = self.global_keys.iter().filter(|key| !key.is_empty());
                let splits = splits.filter_map(|key| Some((key.as_str(), rest.strip_prefix(key)?)));
                splits.filter(|(_, after)| after.is_empty() || after.starts_with(' ')).max_by_key(|(key, _)| key.len())
            };
            let quoted = rest.strip_prefix('\'').and_then(|inner| inner.split_once('\''));
            let (key, after) = quoted.or_else(global).or_else(|| rest.split_once(' ')).unwrap_or((rest, ""));
            found.push(key.to_owned());
            rest = after.trim_start();
        }
        found
    }
}
