//! Huge and deep input: accepted below the limits, refused above them, and never a stack overflow.

use super::Case;
use crate::base::source::Sources;
use crate::base::stack::on_large_stack;
use crate::frontend::syntax::parse_formula;
use crate::testing::{each, for_seeds, pick};

fn with_guard(guard: &str) -> Case {
    Case::new(&format!("action go: a -> b when {guard}"))
}

/// `def d0 = …`, and `count` more that each put the one before into `body` for `_`.
fn tower(count: usize, base: &str, body: &str) -> String {
    let floors = (1..=count).map(|n| format!("def d{n} = {}\n", body.replace('_', &format!("d{}", n - 1))));
    format!("def d0 = {base}\n{}action go: a -> b when d{count}", floors.collect::<String>())
}

#[test]
fn a_million_levels_are_refused_on_an_ordinary_stack() {
    for (open, close) in [("(", ")"), ("!", "")] {
        let text = format!("{}x{}", open.repeat(1_000_000), close.repeat(1_000_000));
        let (_, diagnostics) = parse_formula(Sources::default().add("deep", ""), &text);
        assert_eq!(diagnostics.iter().map(|it| it.code).collect::<Vec<_>>(), ["too-deep"]);
    }
}

#[test]
fn a_thousand_levels_pass() {
    on_large_stack(|| {
        let nested = |open: &str, core: &str| with_guard(&format!("{}{core}{}", open.repeat(1_000), ")".repeat(1_000)));
        assert_eq!(nested("(x' > 0 && flag || x' < 0 && !", "flag").codes(), [""; 0]);
        assert_eq!(nested("(flag -> ", "flag").codes(), [""; 0]);
        assert_eq!(Case::new(&tower(4_000, "x' > 0", "!_")).codes(), [""; 0]);
    });
}

#[test]
fn long_lists_are_flat() {
    assert_eq!(with_guard(&vec!["x' > 0"; 50_000].join(" && ")).codes(), [""; 0]);
    assert_eq!(with_guard(&(vec!["x"; 50_000].join(" - ") + " > 0")).codes(), [""; 0]);
    let constants: String = (0..20_000).map(|n| format!("const c{n} = c{} + 1\n", n + 1)).collect();
    assert_eq!(Case::new(&(constants + "const c20000 = 0")).codes(), [""; 0]);
}

#[test]
fn operators_side_by_side_are_no_nesting() {
    let operands = ["!flag", "<a> [a] F -x < -1", "2 * x / 3 % 4 - -y > 0", "(a -> b U c)", "f(!a -> b, x in {1, -2})"];
    let choices = ["(if a then if b then c else d else e)", "g(if a then b else c, a <-> b)", "a == !b", "a R b"];
    for (operand, joint) in operands.into_iter().chain(choices).zip([" && ", " || "].into_iter().cycle()) {
        let (_, diagnostics) = parse_formula(Sources::default().add("wide", ""), &[operand; 5_001].join(joint));
        assert_eq!(diagnostics, [], "{operand}");
    }
    let edges = format!("action go: {}", "2 * a -> 2 * b, ".repeat(5_001));
    let defs = each(5_001, "def d# = !flag\n", "");
    assert_eq!(crate::frontend::syntax::parse_module(Sources::default().add("wide", ""), &(edges + &defs)).1, []);
}

#[test]
fn a_text_of_nothing_but_mistakes_is_not_read_to_its_end() {
    for mistake in ["$ ", "var\n"] {
        let diagnostics = Case::bare(&mistake.repeat(100_000)).check().1.diagnostics;
        assert_eq!(diagnostics.last().unwrap().message, "9001 more messages are not shown", "{mistake}");
    }
}

#[test]
fn past_a_limit_there_is_one_message() {
    let squares: String = (1..20).map(|n| format!("const c{n} = c{0} * c{0}\n", n - 1)).collect();
    let mut imports = Case::new("import \"0\"");
    for n in 0..200 {
        imports = imports.file(&n.to_string(), &format!("import \"{}\"", n + 1));
    }
    let cases = [
        with_guard(&format!("{}flag", "flag -> ".repeat(6_000))),
        Case::new(&tower(20_000, "flag", "!_")),
        Case::new(&tower(60, "flag", "_ && _")),
        Case::new(&format!("def two(p) = p && p action go: a -> b when {}flag{}", "two(".repeat(99), ")".repeat(99))),
        with_guard(&format!("{}flag{}", "(".repeat(99), " in {true, false})".repeat(99))),
        with_guard(&format!("x > {}", "9".repeat(10_001))),
        Case::new(&format!("const c0 = 10\n{squares}")),
        with_guard(&format!("x * {0} * {0} > 0", "9".repeat(10_000))),
        imports,
    ];
    let messages = cases.map(|case| {
        let diagnostics = on_large_stack(|| case.check().1.diagnostics);
        assert_eq!(diagnostics.len(), 1, "{diagnostics:?}");
        format!("[{}] {}\n{:?}\n", diagnostics[0].code, diagnostics[0].message, diagnostics[0].help)
    });
    insta::assert_snapshot!(messages.concat());
    assert_eq!(with_guard(&format!("x > {}", "9".repeat(10_000))).codes(), [""; 0]);
}

#[test]
fn messages_are_capped() {
    let text = each(1_500, "witness w#: unknown#\n", "");
    let diagnostics = Case::new(&text).check().1.diagnostics;
    assert_eq!(diagnostics.len(), 1_001);
    insta::assert_snapshot!(format!("[{}] {}", diagnostics[1_000].code, diagnostics[1_000].message));
}

const PIECES: &str = "system import const enum def var states initial final action witness invariant writes when in \
    any none if then else true last F G X U let -> <-> || && ! = == != < > <= + - * / % ' ( ) ( ) [ ] { } ⟨ , , : : . .. \
    x y flag a b f int floor and not state 0 1 2.5 1e3 \"s\" \" ` “ ‘ é € \\ ; # /* // /// := ++ ..= ^ ^w <> =< \n \n \r";

#[test]
fn any_text_gives_a_system_or_located_errors() {
    let pieces = Vec::from_iter(PIECES.split(' '));
    for_seeds(1_000, |rng| {
        let start = pick(rng, &["", "action go: a -> b when ", "def f(p) = ", "var v: int ", "witness w: "]);
        let text: String = (0..rng.usize(..12)).flat_map(|_| [pick(rng, &pieces), pick(rng, &[" ", ""])]).collect();
        let (sources, checked) = Case::new(&format!("{start}{text}")).witness(&text).check();
        for diagnostic in checked.diagnostics {
            assert!(!diagnostic.labels.is_empty());
            for span in
                diagnostic.labels.iter().map(|label| label.span).chain(diagnostic.fixes.iter().map(|fix| fix.span))
            {
                assert!(sources.get(span.file).text.get(span.range()).is_some(), "{diagnostic:?}");
            }
        }
    });
}
