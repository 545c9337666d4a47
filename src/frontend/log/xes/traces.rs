//! A trace of XES as a case.

use super::keys::Keys;
use super::misplaced;
use super::tags::{Element, Tags};
use crate::base::source::Diagnostic;
use crate::frontend::log::activities::{Activities, COMPLETE, Lifecycles};
use crate::frontend::log::date::{self, Time};
use crate::frontend::log::number::{self, COMMA, POINT};
use crate::frontend::log::reading::{Example, Reading};
use crate::frontend::log::value::{Doubt, Notation, is_null, spelled, unread, untyped};
use crate::frontend::log::{LIFECYCLE_KEY, Log};
use crate::frontend::syntax::show;
use crate::model::Value;
use crate::model::log::{Attributes, Case, Event, FieldKind};

const TRACE: &str = "a trace";
const EVENT: &str = "an event";

pub struct Traces<'a, 'r> {
    log: &'a Log<'a, 'r>,
    keys: &'a Keys,
    activities: Activities,
    lifecycles: Lifecycles,
    /// How many have been read.
    count: u64,
    /// The values that make up the activity of the latest event, and its lifecycle.
    parts: Vec<String>,
    transition: String,
    has_ids: bool,
    has_times: bool,
    backwards: Option<Diagnostic>,
    /// One for each field.
    sightings: Vec<Sighting>,
}

/// What the log has shown of a field.
#[derive(Clone, Default)]
struct Sighting {
    is_found: bool,
    /// The first key that differs from its own only in case.
    similar: Option<Example>,
    /// The first value that is not of its kind.
    unread: Option<Example>,
}

impl<'a, 'r> Traces<'a, 'r> {
    pub fn new(log: &'a Log<'a, 'r>, keys: &'a Keys) -> Self {
        let mut lifecycles = Lifecycles::new(log);
        lifecycles.keeps_all |= keys.activity.iter().any(|key| key == LIFECYCLE_KEY);
        Self {
            log,
            keys,
            activities: Activities::default(),
            lifecycles,
            count: 0,
            parts: vec![String::new(); keys.activity.len()],
            transition: String::new(),
            has_ids: false,
            has_times: false,
            backwards: None,
            sightings: vec![Sighting::default(); log.fields.len()],
        }
    }

    /// Reads the open trace to its end.
    pub fn read(&mut self, tags: &mut Tags) -> Result<Case, Diagnostic> {
        self.count += 1;
        let mut case = Case { id: String::new(), attributes: Vec::new(), events: Vec::new() };
        let mut latest = None;
        while let Some(element) = tags.child(TRACE)? {
            match element {
                Element::Event => {
                    case.events.extend(self.event(tags, &mut latest)?);
                    continue;
                }
                Element::Typed | Element::Textual if tags.has_value => match self.keys.uses(&tags.key) {
                    Some(uses) => {
                        if uses.is_id {
                            case.id = spelled(tags.value.trim()).into_owned();
                            self.has_ids = true;
                        }
                        self.values(tags, element, &uses.case_fields, &mut case.attributes)?;
                    }
                    None => self.note_unwanted(tags),
                },
                Element::Typed | Element::Textual | Element::Collection => {}
                _ => return Err(misplaced(self.log, tags, element, TRACE)),
            }
            tags.skip(TRACE)?;
        }
        if case.id.is_empty() {
            case.id = self.count.to_string();
        }
        Ok(case)
    }

    /// Reads the open event, and gives it unless its lifecycle leaves it out. `latest` is the last time of its trace.
    fn event(&mut self, tags: &mut Tags, latest: &mut Option<Time>) -> Result<Option<Event>, Diagnostic> {
        let line = tags.line();
        let (mut time, mut attributes) = (None, Vec::new());
        self.parts.iter_mut().for_each(String::clear);
        self.transition.clear();
        while let Some(element) = tags.child(EVENT)? {
            match element {
                Element::Typed | Element::Textual if tags.has_value => match self.keys.uses(&tags.key) {
                    Some(uses) => {
                        let text = tags.value.trim();
                        uses.parts.iter().for_each(|&part| text.clone_into(&mut self.parts[part]));
                        if uses.is_lifecycle {
                            text.clone_into(&mut self.transition);
                        }
                        if uses.is_time {
                            time = self.notation(element).time(text).map_err(|doubt| self.error(tags, doubt))?;
                            self.has_times = true;
                        }
                        self.values(tags, element, &uses.event_fields, &mut attributes)?;
                    }
                    None => self.note_unwanted(tags),
                },
                Element::Typed | Element::Textual | Element::Collection => {}
                _ => return Err(misplaced(self.log, tags, element, EVENT)),
            }
            tags.skip(EVENT)?;
        }
        if !self.lifecycles.keeps(&self.transition, line) {
            return Ok(None);
        }
        if time.is_some() && time < std::mem::replace(latest, time) && self.backwards.is_none() {
            let message = self.log.at(line, "this event has an earlier time than the one before it");
            let help = "the events of a XES trace are taken in the order of the file; sort the log if that is wrong";
            self.backwards = Some(Diagnostic::warning("event-order", message).help(help));
        }
        let activity = self.activity(line)?;
        Ok(Some(Event { activity: self.activities.name(activity), time: time.map(date::seconds), attributes, line }))
    }

    fn activity(&mut self, line: u64) -> Result<usize, Diagnostic> {
        for (part, key) in self.parts.iter_mut().zip(&self.keys.activity).filter(|(part, _)| part.is_empty()) {
            if key != LIFECYCLE_KEY {
                let message = format!("this event has no {}, which gives its activity", show(key));
                let help = "add it, or say what gives the activity with `--activity-column` or `--classifier`";
                return Err(Diagnostic::error("bad-log", self.log.at(line, message)).help(help));
            }
            part.push_str(COMPLETE);
        }
        Ok(match &self.parts[..] {
            [only] => self.activities.number(only),
            parts => self.activities.number(&parts.join("+")),
        })
    }

    /// A typed number has a decimal point, whatever the options say of numbers in strings.
    fn notation(&self, element: Element) -> Notation<'a> {
        let given = self.log.notation;
        if element == Element::Typed { Notation { decimal: Some(POINT), ..given } } else { given }
    }

    /// Gives the latest attribute's value to each of the fields.
    fn values(
        &mut self,
        tags: &mut Tags,
        element: Element,
        fields: &[usize],
        attributes: &mut Attributes,
    ) -> Result<(), Diagnostic> {
        for &field in fields {
            self.sightings[field].is_found = true;
            let (kind, text) = (self.log.fields[field].kind, tags.value.as_str());
            let mut notation = self.notation(element);
            if notation.decimal.is_none() && matches!(kind, FieldKind::Number | FieldKind::Milliseconds) {
                // One decimal comma puts in doubt every `1.234` that has been given out already.
                if text.contains(',')
                    && matches!(number::read(text.trim()), Some(Reading::Only(COMMA, _) | Reading::Either(..)))
                {
                    return Err(self.error(tags, Doubt::Decimal));
                }
                notation.decimal = Some(POINT);
            }
            let value = match (kind, element) {
                // pm4py writes a missing value of any type as the float `nan`.
                (FieldKind::Text, Element::Typed) if is_null(text.trim()) => Ok(None),
                (FieldKind::Text, Element::Typed) => notation.value(untyped(text.trim()), kind),
                _ => notation.value(text, kind),
            };
            let Some(value) = value.map_err(|doubt| self.error(tags, doubt))? else { continue };
            if kind != FieldKind::Text && matches!(value, Value::String(_)) {
                self.sightings[field]
                    .unread
                    .get_or_insert_with(|| Example { line: tags.line(), text: tags.value.clone() });
            }
            match attributes.binary_search_by_key(&field, |(field, _)| *field) {
                Err(place) => attributes.insert(place, (field, value)),
                Ok(place) if attributes[place].1 == value => {}
                Ok(_) => {
                    let message = format!("{} is given twice, with different values", show(&tags.key));
                    return Err(Diagnostic::error("bad-log", self.log.at(tags.line(), message)).help("delete one"));
                }
            }
        }
        Ok(())
    }

    fn error(&self, tags: &mut Tags, doubt: Doubt) -> Diagnostic {
        let example = Example { line: tags.line(), text: tags.value.clone() };
        doubt.error(self.log, &tags.key, &example)
    }

    fn note_unwanted(&mut self, tags: &mut Tags) {
        for (field, Sighting { similar, .. }) in self.log.fields.iter().zip(&mut self.sightings) {
            if similar.is_none() && field.key.eq_ignore_ascii_case(&tags.key) {
                *similar = Some(Example { line: tags.line(), text: tags.key.clone() });
            }
        }
    }

    /// The warnings about the part that has been read.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let fields = self.log.fields.iter().zip(&self.sightings);
        let unread = fields.filter_map(|(field, it)| unread(self.log, field, &field.key, it.unread.as_ref()?));
        self.lifecycles.warning(self.log).into_iter().chain(self.backwards.clone()).chain(unread).collect()
    }

    /// The warnings about the whole log, or an error for a flag that names an attribute which it does not have.
    pub fn finish(self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (log, options) = (self.log, self.log.options);
        let flags = [
            ("--case-column", &options.case_column, "trace", self.has_ids),
            ("--time-column", &options.time_column, "event", self.has_times || options.ignores_time()),
        ];
        for (flag, key, owner, is_found) in flags {
            if let (Some(key), false) = (key, is_found) {
                let message = format!("no {owner} of `{}` has the attribute {}", log.name, show(key));
                return Err(Diagnostic::error("missing-column", message).help(format!("correct or leave out `{flag}`")));
            }
        }
        let mut warnings = self.warnings();
        for (field, sighting) in log.fields.iter().zip(&self.sightings) {
            let Sighting { is_found: false, similar: Some(similar), .. } = sighting else { continue };
            let message = format!("the log has the attribute {}, but no {}", show(&similar.text), show(&field.key));
            warnings.push(
                Diagnostic::warning("unread-attribute", log.at(similar.line, message))
                    .help("upper and lower case differ in the keys of XES: spell the name as the log does"),
            );
        }
        Ok(warnings)
    }
}
