//! XES, the XML format of IEEE 1849, in one pass.

mod keys;
mod tags;
mod traces;

use super::Log;
use super::text::{Text, not_a_log};
use crate::base::source::Diagnostic;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::model::log::Case;
use keys::{Declarations, Keys};
use tags::{Element, Tags};
use traces::Traces;

const LOG: &str = "`<log>`";

pub fn read<'r>(
    log: &Log<'_, 'r>,
    text: Text<'r>,
    take: &mut dyn FnMut(Case) -> bool,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut tags = Tags::new(log, text);
    match tags.child("its XML header")? {
        Some(Element::Log) => {}
        root => return Err(other_xml(log, if root == Some(Element::Other) { &tags.name } else { "" })),
    }
    let mut declarations = Declarations::default();
    if !next_trace(log, &mut tags, &mut declarations)? {
        return end(log, tags).map(|()| Vec::new());
    }
    let keys = Keys::new(log, &declarations)?;
    let mut traces = Traces::new(log, &keys);
    while take(traces.read(&mut tags)?) {
        if !next_trace(log, &mut tags, &mut declarations)? {
            end(log, tags)?;
            return traces.finish();
        }
    }
    Ok(traces.warnings())
}

/// Opens the next trace, unless the log ends first.
fn next_trace(log: &Log, tags: &mut Tags, declarations: &mut Declarations) -> Result<bool, Diagnostic> {
    while let Some(element) = tags.child(LOG)? {
        match element {
            Element::Trace => return Ok(true),
            Element::Global => {
                while tags.child(LOG)?.is_some() {
                    declarations.global_keys.push(canonical(&tags.key));
                    tags.skip(LOG)?;
                }
            }
            Element::Classifier => {
                declarations.classifiers.push((canonical(tags.key.trim()), canonical(&tags.value)));
                tags.skip(LOG)?;
            }
            Element::Event => {
                let message = log.at(tags.line(), "this event is in no trace, so it belongs to no case");
                return Err(Diagnostic::error("bad-log", message).help("put the events of each case in a `<trace>`"));
            }
            Element::Other if tags.name == "events" => return Err(other_xml(log, "events")),
            Element::Other if tags.name == "extension" => tags.skip(LOG)?,
            Element::Other | Element::Log => return Err(misplaced(log, tags, element, LOG)),
            Element::Typed | Element::Textual | Element::Collection => tags.skip(LOG)?,
        }
    }
    Ok(false)
}

/// Reads what follows the log, so that a second log is not overlooked, and the checksum of gzip is compared.
fn end(log: &Log, mut tags: Tags) -> Result<(), Diagnostic> {
    if tags.next()?.is_none() {
        return Ok(());
    }
    let message = log.at(tags.line(), "there is more after the end of the log");
    Err(Diagnostic::error("bad-log", message).help("a file holds one `<log>`: put all traces within it"))
}

/// The error for an element that may hide events or values, which must not be passed over.
fn misplaced(log: &Log, tags: &mut Tags, element: Element, parent: &str) -> Diagnostic {
    let name = if element == Element::Other { tags.name.clone() } else { format!("{element:?}").to_lowercase() };
    let message = format!("XES has no {} within {parent}", show(&format!("<{name}>")));
    Diagnostic::error("bad-log", log.at(tags.line(), message)).help("correct its name, or close the element before it")
}

fn other_xml(log: &Log, element: &str) -> Diagnostic {
    let order = "give the model first, and then the log";
    let (what, help) = match element {
        "pnml" => ("a net in PNML", order),
        "definitions" => ("a BPMN or DMN file", order),
        "WorkflowLog" => ("a log in MXML", "convert it to XES"),
        "events" => ("an object-centric log", "flatten it to one type of object, and save that as XES or CSV"),
        "html" => ("a web page", "download the log itself"),
        "Workbook" => ("a workbook", "save the sheet as CSV in UTF-8"),
        _ => ("XML of another kind", "the outermost element of XES is `<log>`"),
    };
    not_a_log(log, what, help)
}
