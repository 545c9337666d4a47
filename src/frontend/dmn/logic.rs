//! The logic of one decision, from XML. A literal expression is a table of one rule and no input.

use super::document::name_of;
use super::effect::literal;
use super::types::{Shape, Types};
use super::{BAD_TABLE, UNSUPPORTED};
use crate::base::source::{Diagnostic, Span};
use crate::base::text::count;
use crate::frontend::expression::{self, Source, Unreadable, build};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Name};
use crate::frontend::xml::{Element, Text, lists};
use crate::model::Type;
use crate::model::decision::Policy;
use indexmap::IndexMap;
use itertools::Itertools;

const BOXED: &str = "context invocation relation list functionDefinition conditional filter for some every";

pub type Entry = Result<Expr, Unreadable>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aggregation {
    List,
    Sum,
    Min,
    Max,
    Count,
}

pub struct Logic {
    pub span: Span,
    pub is_table: bool,
    pub policy: Policy,
    /// There just under [`Policy::Collect`].
    pub aggregation: Option<Aggregation>,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    pub rows: Vec<Row>,
    /// For each name that it reads and the file declares, that its type allows its value.
    pub declared: Vec<(Name, Entry)>,
}

pub struct Input {
    pub subject: Entry,
    pub ty: Option<Type>,
    /// Conditions on the subject.
    pub allowed: Vec<Entry>,
}

pub struct Output {
    /// The only output may have an empty one.
    pub name: String,
    pub span: Span,
    pub ty: Option<Type>,
    /// The allowed values from the highest priority down, if they are a list of constants.
    pub values: Option<Vec<Expr>>,
    pub default: Option<Entry>,
}

pub struct Row {
    pub span: Span,
    pub tests: Vec<Entry>,
    pub results: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub file: &'a str,
    pub language: Option<&'a str>,
    pub known: &'a [String],
    pub types: &'a Types,
}

pub fn read(decision: Element, reader: Reader) -> Result<Logic, Diagnostic> {
    let child = |name| decision.children_named(name).next();
    if let Some(boxed) = decision.children().find(|it| lists(BOXED, it.name())) {
        let message = format!("the logic of this decision is a boxed {}, which is not read", show(boxed.name()));
        let error = Diagnostic::error(UNSUPPORTED, message).at(boxed.span());
        return Err(error.help("write it as a decision table or a literal expression"));
    }
    let shape = child("variable").map(|it| reader.types.of_element(it)).unwrap_or_default();
    let mut logic = match (child("decisionTable"), child("literalExpression")) {
        (Some(table), _) => reader.table(table, &shape)?,
        (None, Some(literal)) => Logic::literal(reader.value(literal), &shape, literal.span()),
        (None, None) => {
            let nothing = Unreadable::new("it has neither a table nor an expression", decision.span());
            Logic::literal(Err(nothing), &shape, decision.span())
        }
    };
    let allowed = |name: &Name| {
        let (subject, tests) = (build::variable(name, false), reader.types.of_input(&name.text).allowed);
        tests.iter().map(|text| (name.clone(), reader.tests(text, None, &subject, ""))).collect_vec()
    };
    logic.declared = logic.names().flat_map(allowed).collect();
    Ok(logic)
}

impl Logic {
    fn literal(value: Entry, shape: &Shape, span: Span) -> Self {
        let outputs = vec![Output { name: String::new(), span, ty: shape.ty, values: None, default: None }];
        let rows = vec![Row { span, tests: Vec::new(), results: vec![value] }];
        let (inputs, declared) = Default::default();
        Self { span, is_table: false, policy: Policy::Unique, aggregation: None, inputs, outputs, rows, declared }
    }

    /// The names in its expressions, each once.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let heads = self.inputs.iter().flat_map(|input| [&input.subject].into_iter().chain(&input.allowed));
        let cells = self.rows.iter().flat_map(|row| row.tests.iter().chain(&row.results));
        let all = heads.chain(cells).chain(self.outputs.iter().flat_map(|output| &output.default));
        all.flatten().flat_map(expression::names).unique_by(|name| &name.text)
    }

    /// The outputs that are written to variables. A list is not.
    pub fn written(&self) -> &[Output] {
        if self.aggregation == Some(Aggregation::List) { &[] } else { &self.outputs }
    }
}

fn bad(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error(BAD_TABLE, message).at(span)
}

fn policy(table: Element) -> Result<(Policy, Option<Aggregation>), Diagnostic> {
    let word = |name| table.attribute(name).filter(|it| !it.value.is_empty()).map(|it| (it.value.to_uppercase(), it));
    let Some((policy, text)) = word("hitPolicy") else { return Ok((Policy::Unique, None)) };
    let aggregation = match (policy.replace('_', " ").as_str(), word("aggregation")) {
        ("UNIQUE", _) => return Ok((Policy::Unique, None)),
        ("ANY", _) => return Ok((Policy::Any, None)),
        ("FIRST", _) => return Ok((Policy::First, None)),
        ("PRIORITY", _) => return Ok((Policy::Priority, None)),
        ("RULE ORDER" | "OUTPUT ORDER", _) | ("COLLECT", None) => Aggregation::List,
        ("COLLECT", Some((aggregation, text))) => match aggregation.as_str() {
            "SUM" => Aggregation::Sum,
            "MIN" => Aggregation::Min,
            "MAX" => Aggregation::Max,
            "COUNT" => Aggregation::Count,
            _ => {
                let error = bad(format!("{} is no aggregation", show(&text.value)), text.span);
                return Err(error.help("write SUM, MIN, MAX or COUNT"));
            }
        },
        _ => {
            let error = bad(format!("{} is no hit policy", show(&text.value)), text.span);
            return Err(error.help("write UNIQUE, FIRST, PRIORITY, ANY, COLLECT, RULE ORDER or OUTPUT ORDER"));
        }
    };
    Ok((Policy::Collect, Some(aggregation)))
}

impl Reader<'_> {
    fn source<'t>(&'t self, text: &'t Text, language: Option<&'t Text>) -> Source<'t> {
        let language = language.map(|it| it.value.as_str()).filter(|it| !it.is_empty()).or(self.language);
        Source { text, file: self.file, language, known: self.known }
    }

    fn value(self, element: Element) -> Entry {
        let text = element.content();
        if text.value.is_empty() {
            return Err(Unreadable::new("it is empty", element.span()));
        }
        self.source(&text, element.attribute("expressionLanguage").as_ref()).value()
    }

    fn tests(self, text: &Text, language: Option<&Text>, subject: &Expr, alias: &str) -> Entry {
        if is_anything(text) {
            Ok(build::truth(true, text.span))
        } else {
            self.source(text, language).tests(subject, alias)
        }
    }

    fn table(self, table: Element, result: &Shape) -> Result<Logic, Diagnostic> {
        let (span, (policy, aggregation)) = (table.span(), policy(table)?);
        let columns = table.children_named("input").collect_vec();
        let inputs = columns.iter().map(|&column| self.input(column)).collect_vec();
        let is_only = table.children_named("output").count() == 1;
        let result = Some(result).filter(|_| is_only && aggregation.is_none());
        let outputs = table.children_named("output").map(|output| self.output(output, result)).collect_vec();
        check_outputs(&outputs, policy, aggregation, span)?;
        // Camunda 7 lets the entries of a column call its value by a name.
        let alias = |column: &Element| column.annotation("inputVariable").map_or("cellInput".to_owned(), |it| it.value);
        let aliases = columns.iter().map(alias).collect_vec();
        let test = |(entry, (input, alias)): (Element, (&Input, &String))| match (entry.content(), &input.subject) {
            (text, Ok(subject)) => self.tests(&text, entry.attribute("expressionLanguage").as_ref(), subject, alias),
            (text, Err(_)) if is_anything(&text) => Ok(build::truth(true, text.span)),
            (_, Err(why)) => Err(why.clone()),
        };
        let row = |(at, rule): (usize, Element)| {
            for (tag, noun, wanted) in [("inputEntry", "input", inputs.len()), ("outputEntry", "output", outputs.len())]
            {
                let found = rule.children_named(tag).count();
                if found != wanted {
                    let found = format!("{found} {noun} {}", if found == 1 { "entry" } else { "entries" });
                    let message = format!("rule {} has {found}, but its table has {}", at + 1, count(wanted, noun));
                    return Err(bad(message, rule.span()).help("give each rule one entry for each column"));
                }
            }
            let tests = rule.children_named("inputEntry").zip(inputs.iter().zip(&aliases)).map(test).collect();
            let results = rule.children_named("outputEntry").map(|entry| self.value(entry)).collect();
            Ok(Row { span: rule.span(), tests, results })
        };
        let rows = table.children_named("rule").enumerate().map(row).try_collect()?;
        Ok(Logic { span, is_table: true, policy, aggregation, inputs, outputs, rows, declared: Vec::new() })
    }

    fn input(self, column: Element) -> Input {
        let expression = column.children_named("inputExpression").next().unwrap_or(column);
        let shape = self.types.of_element(expression);
        let subject = match self.value(expression) {
            Ok(subject) if shape.is_list => Err(Unreadable::new("it is a list", subject.span)),
            subject => subject,
        };
        let texts = column.annotations("inputValues").chain(shape.allowed);
        let allowed = texts.filter_map(|text| Some(self.tests(&text, None, subject.as_ref().ok()?, "")));
        // A variable takes the type of its column, but those of a sum keep their own.
        let computed =
            subject.iter().filter(|it| shape.ty == Some(Type::Int) && !matches!(it.bare().kind, ExprKind::Name(_)));
        let allowed = allowed.chain(computed.map(|it| Ok(build::is_whole(it)))).collect();
        Input { subject, ty: shape.ty, allowed }
    }

    /// `result` is the type of the decision, if that is the type of this output.
    fn output(self, column: Element, result: Option<&Shape>) -> Output {
        let shapes = [Some(self.types.of_element(column)), result.cloned()];
        let mut texts =
            column.annotations("outputValues").chain(shapes.iter().flatten().flat_map(|it| it.allowed.clone()));
        let subject = build::variable(&Name::new("?", column.span()), false);
        let default = column.children_named("defaultOutputEntry").find(|it| !it.content().value.is_empty());
        Output {
            name: name_of(column).unwrap_or_default(),
            span: column.span(),
            ty: shapes.iter().flatten().find_map(|shape| shape.ty),
            values: texts.next().and_then(|text| listed(&self.tests(&text, None, &subject, "").ok()?)),
            default: default.map(|entry| self.value(entry)),
        }
    }
}

fn is_anything(tests: &Text) -> bool {
    ["", "-"].contains(&tests.value.as_str())
}

/// The constants of unary tests that are a list of such.
fn listed(tests: &Expr) -> Option<Vec<Expr>> {
    let value = |test: &Expr| match &test.kind {
        ExprKind::Compare(_, links) if let [(Comparison::Eq, value)] = &links[..] => {
            literal(value).map(|_| value.clone())
        }
        _ => None,
    };
    if let ExprKind::Or(parts) = &tests.kind { parts.iter().map(value).collect() } else { Some(vec![value(tests)?]) }
}

fn check_outputs(
    outputs: &[Output],
    policy: Policy,
    aggregation: Option<Aggregation>,
    table: Span,
) -> Result<(), Diagnostic> {
    let is_aggregated = aggregation.is_some_and(|it| it != Aggregation::List);
    match outputs {
        [] => return Err(bad("this table has no output", table).help("add an output column")),
        [_, second, ..] if is_aggregated => {
            let error = bad("a table that aggregates can have only one output", second.span);
            return Err(error.help("remove the aggregation, or make one table for each output"));
        }
        _ if policy == Policy::Priority && outputs.iter().all(|output| output.values.is_none()) => {
            return Err(bad("this table has the hit policy PRIORITY, but no output lists its values", table)
                .help("list them in `outputValues`, from the highest priority down"));
        }
        [_] => return Ok(()),
        _ => {}
    }
    let mut named = IndexMap::new();
    for output in outputs {
        let help = "where a table has several outputs, give each a `name` of its own";
        if output.name.is_empty() {
            return Err(bad("this output has no name", output.span).help(help));
        }
        if let Some(first) = named.insert(&output.name, output.span) {
            let error = bad(format!("two outputs have the name {}", show(&output.name)), output.span);
            return Err(error.label(first, "the first").help(help));
        }
    }
    Ok(())
}
