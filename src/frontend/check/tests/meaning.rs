//! What correct models mean.

use super::Case;
use crate::base::num::ratio;
use crate::model::{Finals, Formula, Type, Value, quote_name, quote_string};

const PRELUDE: &str = "import std.math import std.declare import std.patterns
    var p, q, s: bool = any
    enum Size { small, large } var size: Size = small
    action go: a -> b writes x action on: b -> a\n";

fn claim(formula: &str) -> Formula {
    Case::new(PRELUDE).witness(formula).system().1.remove(0).formula
}

fn with_guard(defs: &str, guard: &str) -> Case {
    Case::new(&format!("action first: a -> b when {guard}\n{defs}\n{PRELUDE}"))
}

fn guard(defs: &str, guard: &str) -> Formula {
    with_guard(defs, guard).system().0.transitions[0].guard.clone().unwrap()
}

fn written(defs: &str, guard: &str) -> Vec<String> {
    let model = with_guard(defs, guard).system().0;
    model.transitions[0].writes.iter().map(|&var| model.vars[var].name.clone()).collect()
}

fn initial_value(case: &Case) -> Value {
    case.system().0.vars[0].initial.clone().unwrap()
}

fn number(numerator: i32, denominator: i32) -> Value {
    Value::Number(ratio(numerator.into(), denominator.into()))
}

#[test]
fn precedence_and_associativity() {
    for (plain, explicit, other) in [
        ("if p then q else q <-> s", "if p then q else (q <-> s)", "(if p then q else q) <-> s"),
        ("p <-> q -> s", "p <-> (q -> s)", "(p <-> q) -> s"),
        ("p -> q -> s", "p -> (q -> s)", "(p -> q) -> s"),
        ("p || q -> s", "(p || q) -> s", "p || (q -> s)"),
        ("p || q && s", "p || (q && s)", "(p || q) && s"),
        ("p && q U s", "p && (q U s)", "(p && q) U s"),
        ("p U q R s W p", "p U (q R (s W p))", "((p U q) R s) W p"),
        ("!p U q", "(!p) U q", "!(p U q)"),
        ("F p && q", "(F p) && q", "F (p && q)"),
        ("F p == q", "F (p == q)", "(F p) == q"),
        ("!p == q", "!(p == q)", "(!p) == q"),
        ("p == !q && s", "(p == (!q)) && s", "p == !(q && s)"),
        ("F <go> <on> true", "F (<go> (<on> true))", "F (<on> (<go> true))"),
        ("<go>-x > 0", "<go> ((-x) > 0)", "<go> (x > 0)"),
        ("[go] x < y U q", "([go] (x < y)) U q", "[go] (x < y U q)"),
        ("x<-1", "x < (-1)", "x < 1"),
        ("x--1 > 0", "x - (-1) > 0", "x - 1 > 0"),
        ("x + y * 2 > 0", "x + (y * 2) > 0", "(x + y) * 2 > 0"),
        ("-x % 3 == 0", "(-x) % 3 == 0", "-(x % 3) == 0"),
        ("x * 2 % 3 == 0", "(x * 2) % 3 == 0", "x * (2 % 3) == 0"),
        ("0 < x <= y == 9", "0 < x && x <= y && y == 9", "0 < x && x <= y"),
        ("x + 1 in {1, y,}", "x + 1 == 1 || x + 1 == y", "x == 1 || x == y"),
        ("size != small", "!(size == small)", "size == small"),
    ] {
        assert_eq!(claim(plain), claim(explicit), "{plain}");
        assert_ne!(claim(plain), claim(other), "{plain}");
    }
}

#[test]
fn pasted_symbols_mean_their_plain_spellings() {
    assert_eq!(
        claim("□(¬p ∧ q ∨ ⊥ → ◇◊○⟨go⟩⊤) ↔ −x ≤ 1 ∧ x ≥ 0 ∧ x ≠ y ∧ x = 1 ∧ name = “é”"),
        claim("G (!p && q || false -> F F X <go> true) <-> -x <= 1 && x >= 0 && x != y && x == 1 && name == \"é\"")
    );
    assert_eq!(guard("", "x′ > y’ && flag'=!flag"), guard("", "x' > y' && flag' == !flag"));
}

#[test]
fn words_of_other_languages_are_ordinary_names() {
    let text = "var and, not, always, floor: int = 0  def next(or) = or + 1  states state, int
        action until: state -> int when not' > and && always < next(floor(floor / 2))";
    assert_eq!(Case::new(text).codes(), [""; 0]);
}

#[test]
fn layout_carries_no_meaning() {
    let words = "/// doc\n def d =<go> true var n , : int in 0 .. 9 = any states s , t , initial s final t , none , \
        action go : s -> t , writes n , when n ' > 1 // note\n witness w : d";
    let expected = Case::bare(words).system().1.remove(0).formula;
    let one_per_line = words.replace(' ', "\n").replace("/\n", "/ ");
    for text in [
        one_per_line.replace('\n', "\r\n"),
        one_per_line.replace('\n', "\r"),
        format!("\u{feff}{}", words.replace(' ', "\u{a0}")),
    ] {
        assert_eq!(Case::bare(&text).system().1[0].formula, expected);
    }
}

#[test]
fn names_and_strings_survive_quoting() {
    for name in [
        "plain",
        "größe",
        "状態",
        "_1",
        "final",
        "F",
        "as",
        "two words",
        "1st",
        "a`b\\c\"d",
        "two\nlines",
        " x",
        "x'",
        "//",
    ] {
        let case = Case::new(&format!("var {}: string = {}", quote_name(name), quote_string(name)));
        assert_eq!(case.system().0.vars[0].name, name);
        assert_eq!(initial_value(&case), Value::String(name.into()));
    }
    assert_eq!(quote_name("größe"), "größe");
    assert_eq!(Case::new("var caf\u{e9}: bool = any witness w: cafe\u{301} && `cafe\u{301}`").codes(), [""; 0]);
}

#[test]
fn ranges_have_constant_ends() {
    let text = "const n = 3 var v0: int in 0..100 = any var v1: int in ..5 = 0 var v2: real in 0.. = 0
        var v3: rat in -1.5..2*n = any var v4: int in -1.5..n/2 = 4/4";
    let model = Case::new(text).system().0;
    let end = |end: &Option<_>| end.as_ref().map(crate::base::num::plain).unwrap_or_default();
    let ranges: Vec<_> = model.vars.iter().take(5).map(|var| format!("{}..{}", end(&var.min), end(&var.max))).collect();
    assert_eq!(ranges, ["0..100", "..5", "0..", "-1.5..6", "-1..1"]);
    assert_eq!((model.vars[2].ty, &model.vars[0].initial), (Type::Rat, &None));
}

#[test]
fn sums_of_states() {
    let model =
        Case::bare("const n = 2 states a, b initial a + n * b + a final none final any action go: none -> 3 * a")
            .system()
            .0;
    assert_eq!(model.initial.iter().map(|(_, count)| count).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(model.finals, Finals::Any);
    assert!(model.transitions[0].from.is_empty());
}

#[test]
fn constants_fold_exactly() {
    for (text, value) in [
        ("7 / 2", number(7, 2)),
        ("-7 % 3", number(2, 1)),
        ("1 - 2 - 3", number(-4, 1)),
        ("12 / 2 / 3", number(2, 1)),
        ("0.1 + 0.2", number(3, 10)),
        ("floor(-0.5) * 10 + ceil(-1.5)", number(-11, 1)),
        ("clamp(12, 0, 9) + abs(-1) + min(1, 2)", number(11, 1)),
        ("if (1 < 2 -> \"a\" != \"a\") || 3 in {1, 2} || (true <-> false) then 1 else 2", number(2, 1)),
        ("if later && 1 <= 1 && 2 >= 2 && 2 > 1 then 1 else 2", number(1, 1)),
    ] {
        let case = Case::new(&format!("import std.math var v: rat = k const k = {text} const later = !false"));
        assert_eq!(initial_value(&case), value, "{text}");
    }
    assert_eq!(guard("", "(1 + 2) * x > x * max(1, 2)"), guard("", "3 * x > 2 * x"));
}

#[test]
fn a_prime_writes_wherever_it_stands() {
    assert_eq!(written("", "0 * x' == 0"), ["x"]);
    assert_eq!(written("", "x' in {}"), ["x"]);
    assert_eq!(written("def up(v) = increases(v) def twice(u, v) = up(u) && up((v))", "twice(y, r)"), ["y", "r"]);
    assert_eq!(written("def first_of(u, _v) = u", "first_of(x' > 0, y' > 0 && F a)"), ["x"]);
}

#[test]
fn a_prime_in_only_a_branch_that_constants_rule_out_writes_nothing() {
    for folded in ["true || x' > 0", "if true then y > 0 else x' > 0", "y == (if true then 1 else x')"] {
        assert_eq!(with_guard("", folded).codes(), [""; 0], "{folded}");
        assert_eq!(written("", folded), [""; 0], "{folded}");
    }
}

#[test]
fn the_branch_rule() {
    for fine in [
        "x' > 0 || x' < -5",
        "x' > 0 && (x' < 5 || y > 0)",
        "if x' > 0 then p else q",
        "if p then x' == 1 else unchanged(x)",
        "x' == (if p then 1 else y)",
        "x' > 0 -> x' < 5",
        "!(x' > 0 || y' > 0)",
        "flag' == (p || q)",
        "flag' == (x' > 0 && y' > 0)",
        "max(x', y') < clamp(0, 0, r')",
        "x' in {1, 2}",
    ] {
        assert_eq!(with_guard("", fine).codes(), [""; 0], "{fine}");
    }
    for wrong in [
        "p || x' > 0",
        "x' > 0 || x' < 0 || p",
        "p -> x' > 0",
        "x' > 0 -> p",
        "!!(p || x' > 0)",
        "q <-> (p || x' > 0)",
        "name == (if p then name' else \"\")",
    ] {
        assert!(with_guard("", wrong).check().1.system.is_none(), "{wrong}");
        assert_eq!(with_guard("", wrong).codes(), ["partly-primed"], "{wrong}");
    }
    assert_eq!(Case::new("action go: a -> b writes x when flag || x' > 0").codes(), [""; 0]);
}

#[test]
fn defs_are_hygienic() {
    assert_eq!(guard("def above(v) = v > x  def f(x) = above(x + y)", "f(r)"), guard("", "r + y > x"));
    assert_eq!(guard("def f(x, y) = x' == y", "f(y, x)"), guard("", "y' == x"));
    assert_eq!(guard("def double(v) = 2 * v", "double(x + 1) > 0"), guard("", "2 * (x + 1) > 0"));
    let case = Case::new("import \"lib\" const k = 1 var v: int = get + k").file("lib", "const k = 10 def get = k");
    assert_eq!(initial_value(&case), number(11, 1));
    assert_eq!(with_guard("def f(v: rat) = v % 2", "f(x) == 0").codes(), ["type-mismatch"]);
}

#[test]
fn imports_hide_and_share() {
    let hides = Case::new("import std.math import \"lib\" var v: int = abs(-1)").file("lib", "def abs(n) = 7 + n");
    assert_eq!(initial_value(&hides), number(6, 1));
    let diamond = Case::new("import \"left\" import \"right\" var v: bool = l == rr")
        .file("left", "import \"base\" const l = small const clash = 1")
        .file("right", "import \"base\" const rr = small const clash = 2")
        .file("base", "enum Size { small }");
    assert_eq!(initial_value(&diamond), Value::Bool(true));
    let system = Case::new("import \"other\" var v: int = k")
        .file("other", "const k = 3 var x: int = 0 def d = x > 0 states a initial a");
    assert_eq!(initial_value(&system), number(3, 1));
}

#[test]
fn a_library_passes_only_where_allowed() {
    let mut case = Case::bare("import std.math const k = abs(-1) def f(v) = v > k");
    assert_eq!(case.codes(), ["no-system"]);
    case.allow_library = true;
    assert_eq!(case.check().1.diagnostics, []);
}

#[test]
fn flags_replace_claims_and_constants() {
    let case =
        Case::new("def done = b action go: a -> b witness own: G a -> b").witness("response(go, done)").witness("a");
    assert_eq!(case.system().1.iter().map(|claim| claim.name.as_str()).collect::<Vec<_>>(), ["claim1", "claim2"]);
    assert_eq!(case.codes(), [""; 0]);
    let base = || {
        Case::new("import \"lib\" const k = 2 * n var v: rat = k")
            .file("lib", "import \"deep\" const n = d + 0.0")
            .file("deep", "const d = 1")
    };
    assert_eq!(initial_value(&base()), number(2, 1));
    assert_eq!(initial_value(&base().constant("n=-1/4")), number(-1, 2));
    assert_eq!(initial_value(&base().constant("d=5")), number(10, 1));
    assert_eq!(initial_value(&base().constant("k = n + 7")), number(8, 1));
    assert_eq!(base().constant("n=k").codes(), ["recursion"]);
}

#[test]
fn misleading_formulas_warn_and_their_recommended_spellings_do_not() {
    let codes = |formula: &str| Case::new(PRELUDE).witness(formula).codes();
    for (formula, code) in [
        ("p && G q -> s", "always-before-arrow"),
        ("F G (q) -> s", "always-before-arrow"),
        ("F (go && abs(x) > 1)", "value-before-action"),
        ("response(go && x > 0, on)", "value-before-action"),
        ("G (X p)", "always-next"),
        ("G (q && X p)", "always-next"),
    ] {
        assert_eq!(codes(formula), [code], "{formula}");
    }
    for formula in [
        "(G p) -> q",
        "G (p -> q)",
        "G p && q -> s",
        "G [go] x <= 30",
        "G (<go> true -> x <= 30)",
        "G (go -> X x <= 30)",
        "G (go -> y <= 30) && G (on -> x <= 30)",
        "G WX p",
        "G (p -> X q)",
        "universal(X p) && chain_response(go, on)",
        "occurs_between(p, go, x > 0) && absent_after(x > 0, go) && precedes(go, x > 0) && chain_precedence(x > 0, go)",
    ] {
        assert_eq!(codes(formula), [""; 0], "{formula}");
    }
}

/// The model that the reference opens with, and each later snippet added to it.
#[test]
fn the_reference_has_only_correct_examples() {
    let page = include_str!("../../../../docs/language.md");
    let mut blocks = page.split("```ddsa\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let model = blocks.next().unwrap();
    assert_eq!(Case::bare(model).check().1.diagnostics, []);
    for block in blocks {
        assert_eq!(Case::bare(&format!("{model}{block}")).codes(), [""; 0], "{block}");
    }
}
