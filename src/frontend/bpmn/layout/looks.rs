//! What the elements of a file look like, wherever they are drawn.

use crate::frontend::xml::Element;
use crate::model::layout::{
    Activity, ActivityKind, Bounds, Connector, Direction, Event, Figure, Gateway, Label, Line, Position, Repetition,
    Shape, Trigger,
};
use rustc_hash::FxHashMap;

const ACTIVITIES: [(&str, ActivityKind); 12] = [
    ("task", ActivityKind::Task),
    ("userTask", ActivityKind::User),
    ("manualTask", ActivityKind::Manual),
    ("serviceTask", ActivityKind::Service),
    ("scriptTask", ActivityKind::Script),
    ("businessRuleTask", ActivityKind::BusinessRule),
    ("sendTask", ActivityKind::Send),
    ("receiveTask", ActivityKind::Receive),
    ("callActivity", ActivityKind::Call),
    ("subProcess", ActivityKind::Subprocess),
    ("transaction", ActivityKind::Transaction),
    ("adHocSubProcess", ActivityKind::AdHoc),
];
const EVENTS: [(&str, Position); 5] = [
    ("startEvent", Position::Start),
    ("intermediateCatchEvent", Position::Catch),
    ("boundaryEvent", Position::Boundary),
    ("intermediateThrowEvent", Position::Throw),
    ("endEvent", Position::End),
];
const TRIGGERS: [(&str, Trigger); 10] = [
    ("messageEventDefinition", Trigger::Message),
    ("timerEventDefinition", Trigger::Timer),
    ("errorEventDefinition", Trigger::Error),
    ("escalationEventDefinition", Trigger::Escalation),
    ("cancelEventDefinition", Trigger::Cancel),
    ("compensateEventDefinition", Trigger::Compensation),
    ("conditionalEventDefinition", Trigger::Conditional),
    ("linkEventDefinition", Trigger::Link),
    ("signalEventDefinition", Trigger::Signal),
    ("terminateEventDefinition", Trigger::Terminate),
];
const GATEWAYS: [(&str, Gateway); 5] = [
    ("exclusiveGateway", Gateway::Exclusive { is_marked: true }),
    ("parallelGateway", Gateway::Parallel),
    ("inclusiveGateway", Gateway::Inclusive),
    ("eventBasedGateway", Gateway::EventBased),
    ("complexGateway", Gateway::Complex),
];

/// The elements of a file, by their ids.
pub struct Index<'a>(FxHashMap<String, Element<'a>>);

fn look_up<T: Copy>(table: &[(&str, T)], element: Element) -> Option<T> {
    table.iter().find(|(name, _)| element.is(name)).map(|&(_, found)| found)
}

pub fn is_flow_node(element: Element) -> bool {
    look_up(&ACTIVITIES, element).is_some()
        || look_up(&EVENTS, element).is_some()
        || look_up(&GATEWAYS, element).is_some()
}

/// Whether an attribute of the type `xsd:boolean` is there and has this value.
pub fn says(element: Element, attribute: &str, value: bool) -> bool {
    let spellings = if value { ["true", "1"] } else { ["false", "0"] };
    spellings.iter().any(|spelling| element.has(attribute, spelling))
}

pub fn name(element: Element) -> String {
    element.attribute("name").map(|name| name.value).unwrap_or_default()
}

impl<'a> Index<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let mut elements = FxHashMap::default();
        let mut open = vec![root];
        while let Some(element) = open.pop() {
            if let Some(id) = element.attribute("id") {
                elements.entry(id.value).or_insert(element);
            }
            // Tools repeat the ids of elements in both of these.
            open.extend(element.children().rev().filter(|it| !it.is("extensionElements") && !it.is("BPMNDiagram")));
        }
        Self(elements)
    }

    /// A reference may have a namespace prefix.
    fn get(&self, id: &str) -> Option<Element<'a>> {
        self.0.get(id).or_else(|| self.0.get(id.split_once(':')?.1)).copied()
    }

    /// The element that an attribute refers to.
    pub fn follow(&self, element: Element, attribute: &str) -> Option<Element<'a>> {
        self.get(&element.attribute(attribute)?.value)
    }

    /// The element as a shape that is nowhere yet, if it is drawn as one.
    pub fn shape(&self, element: Element) -> Option<Shape> {
        let label = Label { text: self.text(element), bounds: None };
        let host = self.follow(element, "attachedToRef").map(Element::span);
        Some(Shape { span: element.span(), figure: self.figure(element)?, bounds: Bounds::default(), label, host })
    }

    fn figure(&self, element: Element) -> Option<Figure> {
        let data = |direction| {
            let object = self.follow(element, "dataObjectRef").unwrap_or(element);
            Figure::DataObject { is_collection: says(object, "isCollection", true), direction }
        };
        let has_nodes = |process: &Element| process.children().any(is_flow_node);
        Some(match element.name() {
            "participant" => {
                let process = self.follow(element, "processRef").filter(has_nodes).map(Element::span);
                Figure::Pool { process, is_horizontal: true }
            }
            "lane" => Figure::Lane { is_horizontal: true },
            "dataObject" | "dataObjectReference" => data(None),
            "dataInput" => data(Some(Direction::Input)),
            "dataOutput" => data(Some(Direction::Output)),
            "dataStore" | "dataStoreReference" => Figure::DataStore,
            "textAnnotation" => Figure::Annotation,
            "group" => Figure::Group,
            _ => (look_up(&ACTIVITIES, element).map(|kind| Figure::Activity(activity(element, kind))))
                .or_else(|| look_up(&EVENTS, element).map(|position| Figure::Event(self.event(element, position))))
                .or_else(|| look_up(&GATEWAYS, element).map(Figure::Gateway))?,
        })
    }

    fn event(&self, element: Element, position: Position) -> Event {
        let referred = element.children_named("eventDefinitionRef").filter_map(|it| self.get(&it.content().value));
        let triggers: Vec<_> = element.children().chain(referred).filter_map(|it| look_up(&TRIGGERS, it)).collect();
        let trigger = match triggers[..] {
            [] => None,
            [only] => Some(only),
            _ if says(element, "parallelMultiple", true) => Some(Trigger::ParallelMultiple),
            _ => Some(Trigger::Multiple),
        };
        let is_interrupting = !says(element, "cancelActivity", false) && !says(element, "isInterrupting", false);
        Event { position, trigger, is_interrupting }
    }

    fn text(&self, element: Element) -> String {
        if element.is("textAnnotation") {
            return element.content().value;
        }
        if let Some(category) = self.follow(element, "categoryValueRef") {
            return category.content().value;
        }
        let referred = ["dataObjectRef", "dataStoreRef"].into_iter().filter_map(|it| self.follow(element, it));
        let text = [element].into_iter().chain(referred).map(name).find(|it| !it.is_empty()).unwrap_or_default();
        let state = element.children_named("dataState").map(name).find(|it| !it.is_empty() && !text.contains(it));
        state.map(|state| format!("{text}\n[{state}]")).unwrap_or(text)
    }

    /// The element as a line that has no way yet, if it is drawn as one.
    pub fn line(&self, element: Element) -> Option<Line> {
        let condition = element.children_named("conditionExpression").next();
        let condition = condition.map(|it| it.content().value).unwrap_or_default();
        let source = self.follow(element, "sourceRef");
        let default = source.and_then(|source| self.follow(source, "default"));
        let connector = match element.name() {
            "sequenceFlow" if default.is_some_and(|flow| flow.span() == element.span()) => Connector::Default,
            "sequenceFlow" if !condition.is_empty() && source.is_some_and(|it| look_up(&GATEWAYS, it).is_none()) => {
                Connector::Conditional
            }
            "sequenceFlow" => Connector::Sequence,
            "messageFlow" => Connector::Message,
            "association" => Connector::Association {
                is_directed: ["One", "Both"].iter().any(|direction| element.has("associationDirection", direction)),
            },
            "dataInputAssociation" | "dataOutputAssociation" => Connector::Association { is_directed: true },
            _ => return None,
        };
        let label = Label { text: name(element), bounds: None };
        let ends = source.zip(self.follow(element, "targetRef")).map(|(source, target)| [source.span(), target.span()]);
        Some(Line { span: element.span(), connector, points: Vec::new(), ends, label, condition })
    }
}

fn activity(element: Element, kind: ActivityKind) -> Activity {
    let repetition = element.children().find_map(|child| match child.name() {
        "standardLoopCharacteristics" => Some(Repetition::Loop),
        "multiInstanceLoopCharacteristics" if says(child, "isSequential", true) => Some(Repetition::Sequential),
        "multiInstanceLoopCharacteristics" => Some(Repetition::Parallel),
        _ => None,
    });
    Activity {
        kind: if says(element, "triggeredByEvent", true) { ActivityKind::EventSubprocess } else { kind },
        is_expanded: false,
        repetition,
        is_for_compensation: says(element, "isForCompensation", true),
    }
}
