//! From text through the checker, and back to text in the model's own language.

use super::*;
use crate::base::source::{FileId, Sources};
use crate::frontend::check::{Input, Origin, Request, check};
use crate::frontend::syntax::parse_module;
use crate::frontend::syntax::tree::ItemKind;
use crate::model::print::Printer;
use crate::model::{Model, Type};
use crate::testing::{for_seeds, pick};

const FRAME: &str = "action step when true\n";

fn text(value: &str) -> Text {
    Text { value: value.to_owned(), span: Span::new(FileId::new(0), FRAME.len()..FRAME.len() + value.len()) }
}

fn parse(value: &str, language: Option<&str>) -> Parsed {
    read(&text(value), &format!("{FRAME}{value}"), language)
}

/// The model with these variables and one action with this guard. The checker must have no error.
fn checked(variables: &Variables, guard: Expr, value: &str) -> Model {
    let mut sources = Sources::default();
    let (mut module, diagnostics) = parse_module(sources.add("m.ddsa", format!("{FRAME}{value}")), FRAME);
    let ItemKind::Action(action) = &mut module.items[0].kind else { panic!("the frame is an action") };
    (action.guard, module.is_net) = (Some(guard), true);
    module.items.extend(variables.items());
    let input = Input { module, diagnostics, origin: Origin::default(), request: Request::default() };
    let checked = check(&mut sources, input, &mut |_: &Origin, _: &str| Err("no such file".into()));
    checked.system.unwrap_or_else(|| panic!("{value}: {:#?}", checked.diagnostics)).0
}

fn printed(model: &Model) -> String {
    Printer::new(model).formula(model.transitions[0].guard.as_ref().unwrap())
}

fn outcome(parsed: Parsed, value: &str) -> String {
    let mut variables = Variables::default();
    match parsed.and_then(|it| variables.admit_condition(&it).map(|()| it)) {
        Ok(condition) => printed(&checked(&variables, condition, value)),
        Err(why) if why.is_prose => "prose".to_owned(),
        Err(why) => why.reason,
    }
}

fn assert_read(language: Option<&str>, cases: &[(&str, &str)]) {
    let found = cases.iter().map(|(value, _)| (*value, outcome(parse(value, language), value))).collect_vec();
    assert_eq!(found.iter().zip(cases).filter(|(found, case)| found.1 != case.1).collect_vec(), []);
}

#[test]
fn feel_keeps_its_meaning() {
    assert_read(
        None,
        &[
            ("= a or b and not(c)", "a || b && !c"),
            ("=x - y - 2 * z / 4 >= -.5", "x - y - 2 * z / 4 >= -0.5"),
            ("=Vacation  Approval = \"Ap\\\"proved\"", "`Vacation Approval` == \"Ap\\\"proved\""),
            ("=order.`net total` > 1e2 // cents", "`order.net total` > 100"),
            ("=x between 1 and 5 and ok", "x >= 1 && x <= 5 && ok"),
            ("=x in (1..5]", "x > 1 && x <= 5"),
            ("=x in (< 0, ]1..2[, (3))", "x < 0 || x > 1 && x < 2 || x == 3"),
            ("=s in [\"a\", \"b\"]", "s in {\"a\", \"b\"}"),
            ("=if ok then x > 1 else false", "if ok then x > 1 else false"),
            ("=string = \"a\" and int > 0", "string == \"a\" && int > 0"),
        ],
    );
}

#[test]
fn juel_keeps_its_meaning() {
    assert_read(
        None,
        &[
            ("${a || b and not c}", "a || b && !c"),
            ("#{x ge 1 == y lt 2}", "x >= 1 <-> y < 2"),
            ("${!a eq b}", "!a <-> b"),
            ("${(ok ? x : y) div 2 ne 1}", "(if ok then x else y) / 2 != 1"),
            ("${a.b.equals('x') || \"y\".equals(c)}", "`a.b` == \"x\" || \"y\" == c"),
            ("${execution.getVariable('my x').equals('a')}", "`my x` == \"a\""),
        ],
    );
}

#[test]
fn unmarked_text_is_read_only_if_it_is_formal() {
    let prose =
        ["yes", "true", "approved", "Is complete", "amount is high", "x > 5 and paid", "paid = yes", "It's late"];
    assert_read(None, &prose.map(|value| (value, "prose")));
    assert_read(
        Some("http://www.w3.org/1999/XPath"),
        &[
            ("Service Level == 'Premium'", "`Service Level` == \"Premium\""),
            ("x > 5 && !(y = 2)", "x > 5 && !(y == 2)"),
            ("not(bpmn:getDataObject('approved'))", "!approved"),
            ("x / 2 > 1", "it divides, and its language may round the result"),
            ("!a == b", "prose"),
        ],
    );
    assert_read(
        Some("https://www.omg.org/spec/DMN/20191111/FEEL/"),
        &[("approved", "approved"), ("Done?", "prose"), ("Yes", "prose"), ("Is complete", "prose")],
    );
}

#[test]
fn what_cannot_be_verified_says_why() {
    assert_read(
        None,
        &[
            ("=is defined(x)", "it calls `is defined`"),
            ("=x != null", "it speaks of a missing value"),
            ("${empty x}", "it speaks of a missing value"),
            ("=some r in risks satisfies r = 1", "it works on a list"),
            ("=x in allowed", "it works on a list"),
            ("=x * y > 1", "it multiplies two values that can vary"),
            ("=1 / x > 1", "it divides by a value that can vary"),
            ("=x / (1 - 1) > 1", "it divides by zero"),
            ("${x % 2 == 0}", "it takes a remainder"),
            ("${x.equals(1)}", "it calls `equals` on what may not be a string"),
            ("${a} && ${b}", "`}` is not expected here"),
            ("=s < \"b\"", "it puts strings in order"),
            ("=x > 1 and x", "it takes `x` for a Boolean, which is a number"),
            ("=x == 1", "FEEL writes `=` for `==`"),
            ("=1 < x < 3", "`<` is not expected here"),
            ("=", "it ends too early"),
            (&format!("={}x{}", "(".repeat(9_000), ")".repeat(9_000)), "it has more than 250 levels"),
            (&format!("=x{} > 1", " * 2".repeat(9_000)), "it has more than 250 levels"),
            (&format!("=x{} > 1", " * 1e999".repeat(20)), "it has a number with too many digits"),
            (&format!("={}x{}", "(".repeat(40), " in (true, false))".repeat(40)), "it is too long"),
        ],
    );
}

#[test]
fn unary_tests_speak_of_their_subject() {
    let known = ["Years in job".to_owned()];
    for (value, expected) in [
        ("not(1, [3..4))", "!(x == 1 || x >= 3 && x < 4)"),
        ("not(? > 5) and cell > 0", "!(x > 5) && x > 0"),
        ("<= limit + 1, -3", "x <= limit + 1 || x == -3"),
        ("> Years in job", "x > `Years in job`"),
        ("y > 5", "it is a condition that does not name the input as `?`"),
    ] {
        let (text, file) = (text(value), format!("{FRAME}{value}"));
        let subject = build::variable(&Name::new("x", text.span), false);
        let tests = Source { text: &text, file: &file, language: None, known: &known }.tests(&subject, "cell");
        assert_eq!(outcome(tests, value), expected);
    }
}

#[test]
fn a_clash_changes_nothing() {
    let mut variables = Variables::default();
    let mut admit = |value| variables.admit_condition(&parse(value, None).unwrap()).is_ok();
    assert_eq!(["=a = b", "=a > 1 and c and b", "=b", "=a > 1"].map(&mut admit), [true, false, true, false]);
    let types = variables.used().into_iter().map(|it| (it.name.text, it.ty)).collect_vec();
    assert_eq!(types, [("a".to_owned(), Type::Bool), ("b".to_owned(), Type::Bool)]);
}

#[test]
fn a_declaration_never_blocks_a_computed_value() {
    let (mut variables, span) = (Variables::default(), text("").span);
    for name in ["kept", "counted", "halved", "copied"] {
        for (min, max) in [(0, 5), (1, 9)] {
            let whole = Declaration::new(Some(Type::Int), span);
            variables.declare(name, Declaration { min: Some(min.into()), max: Some(max.into()), ..whole });
        }
    }
    for (target, value) in [("counted", "=kept + 10"), ("copied", "=halved"), ("halved", "=kept / 2")] {
        variables.admit_value(&Name::new(target, span), &parse(value, None).unwrap()).unwrap();
    }
    assert!(variables.domain(&Name::new("kept", span), true).is_none());
    let model = checked(&variables, variables.domain(&Name::new("counted", span), true).unwrap(), "=kept + 10");
    assert_eq!(printed(&model), "counted' >= 0 && counted' <= 9");
    let found = model.vars.iter().map(|var| (var.name.as_str(), var.ty, var.max.clone())).collect_vec();
    let (int, rat) = (Type::Int, Type::Rat);
    assert_eq!(
        found,
        [("counted", int, None), ("kept", int, Some(9.into())), ("copied", rat, None), ("halved", rat, None)]
    );
}

#[test]
fn a_table_limits_only_what_nothing_else_tests() {
    let (mut variables, allowed) = (Variables::default(), parse("=x > 0", None).unwrap());
    let x = names(&allowed)[0];
    variables.admit_entry(&allowed).unwrap();
    variables.expect(x, allowed.clone());
    assert_eq!(printed(&checked(&variables, variables.domain(x, true).unwrap(), "=x > 0")), "x' > 0");
    variables.admit_condition(&parse("=x < 0", None).unwrap()).unwrap();
    assert!(variables.domain(x, true).is_none());
}

#[test]
fn the_checker_takes_whatever_is_admitted() {
    let operands =
        ["x", "y", "ok", "0", "2", "1.5", "\"é\"", "true", "(x)", "(1 - 1)", "(x > y)", "[1..2]", "not(ok)", "-y"];
    let operators =
        ["+", "-", "*", "/", "<", "!=", "=", "==", "and", "or", "in", "between", "?", ":", "then", "else", "é'"];
    let mut admitted = 0;
    for_seeds(4_000, |rng| {
        let mut inner = format!("{}{}", pick(rng, &["", "", "", "if "]), pick(rng, &operands));
        (0..rng.usize(..5)).for_each(|_| inner += &format!(" {} {}", pick(rng, &operators), pick(rng, &operands)));
        for value in [format!("={inner}"), format!("${{{inner}}}"), inner] {
            let mut variables = Variables::default();
            if let Ok(condition) = parse(&value, None).and_then(|it| variables.admit_condition(&it).map(|()| it)) {
                checked(&variables, condition, &value);
                admitted += 1;
            }
        }
    });
    assert!(admitted > 500 || crate::testing::is_one_seed(), "{admitted}");
}
