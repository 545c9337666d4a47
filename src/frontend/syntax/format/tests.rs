use super::{Unformatted, WIDTH, format};
use crate::base::source::{FileId, Sources};
use crate::frontend::check::LIBRARIES;
use crate::frontend::syntax::lexer::{Quotes, lex};
use crate::frontend::syntax::parse_module;
use crate::frontend::syntax::token::Tok;
use crate::testing::random::Generator;
use crate::testing::{for_seeds, pick};
use fastrand::Rng;
use itertools::Itertools;

/// The forms that the random models lack.
const OTHER_FORMS: &str = r#"
system `A // system`
import std.math
import "a \"file\".ddsa"
const limit = -2 * - -60 % 7
const same = limit = 3
enum Colour { red, green, `dark blue`, }
def nothing() = "two
lines // of text"
def between(low: int, value, high: rat,) = low <= value < high && value in {1, -2, 3,} && !(value in {})
def sign(v) = if v < 0 then -1 else if v = 0 then 0 else 1
var p, q,: int in -1..(if limit = 3 then 4 else 5) = -1
var r: rat in ..0.5 = any
var s: rat in 0.. = 0
states 注文, b,
initial 2 * 注文 + (limit + 1) * b
final none, b + b,
final any,
action go: 注文 -> b, b -> none, writes p, q, when p' == !q' && min(p, q,) - -1 > 0
property chain: a -> b -> c U d U <go> [go] !<go> -p < 0 <-> WX last <-> true
"#;

fn file() -> FileId {
    Sources::default().add("", "")
}

fn formatted(text: &str) -> String {
    format(file(), text).unwrap_or_else(|refusal| panic!("{refusal:?} on:\n{text}"))
}

/// The tree with its doc comments, but without its spans.
fn tree(text: &str) -> String {
    let tree = format!("{:?}", parse_module(file(), text).0);
    tree.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest)).collect()
}

fn comments(text: &str) -> Vec<&str> {
    text.split(['\n', '\r']).filter_map(|line| Some(line[line.find("note ")?..].trim_end())).collect()
}

/// The same tokens in any spelling, with comments and odd spacing strewn between them.
fn strew(rng: &mut Rng, text: &str) -> String {
    let rarity = pick(rng, &[4, 15, 60, 1000]);
    let (mut strewn, mut notes) = (String::new(), 0);
    let tokens = lex(file(), text, Quotes::SpanLines).tokens;
    for token in tokens.into_iter().map(Some).chain([None]) {
        strewn += pick(rng, &[" ", " ", "   ", "\t", "\u{a0}"]);
        let is_start = token.is_none_or(|token| token.tok.starts_declaration());
        while rng.usize(..if is_start { 2 } else { rarity }) == 0 {
            notes += 1;
            if rng.bool() {
                strewn += &format!("{}note {notes} \" ` é  ", pick(rng, &["//", "// ", "/// ", "//// "]));
            }
            strewn += pick(rng, &["\n", "\n", "\n  ", "\n\n\n", "\r\n", "\r"]);
        }
        let Some(token) = token else { break };
        let written = &text[token.start..token.end];
        strewn += match (token.tok, rng.bool()) {
            (Tok::And, true) => "∧",
            (Tok::Arrow, true) => "→",
            (Tok::Always, true) => "□",
            (Tok::Prime, true) => "′",
            (Tok::Minus, true) => "−",
            (Tok::Le, true) => "≤",
            _ => written,
        };
    }
    strewn
}

#[test]
fn the_tree_and_every_comment_are_kept_and_a_second_run_changes_nothing() {
    for_seeds(60, |rng| {
        let mut generator = Generator::new(rng);
        let mut text = generator.system() + &generator.claim("one") + &generator.claim("two");
        text += &format!("def long = {}\n", generator.formula(5));
        if rng.bool() {
            text += OTHER_FORMS;
        }
        // Long names make heads and lists wrap too.
        let text = text.replace("s1", &format!("s{}", "1".repeat(pick(rng, &[1, 9, 30, 70]))));
        let text = text.replace("a1", &format!("a{}", "1".repeat(pick(rng, &[1, 12, 40]))));
        let text = strew(rng, &text);
        let once = formatted(&text);
        assert_eq!(tree(&once), tree(&text), "{text}");
        assert_eq!(comments(&once), comments(&text), "{text}");
        assert_eq!(formatted(&once), once, "{text}");
        assert!(once.lines().all(|line| line == line.trim_end()), "{once}");
    });
}

#[test]
fn spacing_leaves_no_trace_and_long_lines_are_wrapped() {
    for_seeds(60, |rng| {
        let mut generator = Generator::new(rng);
        let text = generator.system() + &format!("witness long: {}\n", generator.formula(4));
        let once = formatted(&text);
        assert_eq!(formatted(&text.replace(' ', " \t ").replace('(', "( ").replace('\n', " ")), once);
        assert!(once.lines().all(|line| line.len() <= WIDTH), "{once}");
    });
}

#[test]
fn the_tree_of_another_text_differs() {
    assert_eq!(tree("const a = (1 + 2)"), tree("const a=( 1+2 ) // b"));
    assert_ne!(tree("const a = 1 + 2"), tree("const a = 1 - 2"));
    assert_ne!(tree("/// b\nconst a = 1"), tree("// b\nconst a = 1"));
}

#[test]
fn the_standard_library_is_formatted() {
    for (name, text) in LIBRARIES {
        assert_eq!(formatted(text), text, "{name}");
    }
}

#[test]
fn every_pasted_symbol_is_rewritten() {
    let text = "def d=□(a∧b∨¬c→◇x′≤−1↔◊○⟨go⟩y’≥2∧x≠y∧x=“a\\”b”∧⊤∨⊥)";
    let ours =
        "def d = G (a && b || !c -> F x' <= -1 <-> F X <go> y' >= 2 && x != y && x == \"a”b\" && true || false)\n";
    assert_eq!(formatted(text), ours);
}

#[test]
fn line_breaks_keep_their_kind() {
    assert_eq!(formatted("states a\r\n\r\n\r\nconst s = \"x\ny\"\n"), "states a\r\n\r\nconst s = \"x\ny\"\r\n");
    assert_eq!(formatted("\u{feff}\n\n// only this  "), "// only this\n");
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn a_syntax_error_is_refused_and_an_unknown_name_is_not() {
    assert!(
        matches!(format(file(), "witness w: a and b"), Err(Unformatted::SyntaxErrors(errors)) if errors.len() == 1)
    );
    assert_eq!(formatted("witness w:nowhere"), "witness w: nowhere\n");
}

#[test]
fn layouts() {
    let many = |pattern: &str, count: usize, between: &str| {
        (1..=count).map(|number| pattern.replace('#', &number.to_string())).join(between)
    };
    let cases = [
        OTHER_FORMS.to_owned(),
        format!("states {}\nenum E {{{}}}", many("state_#", 20, ","), many("value_#", 20, ",")),
        format!("action a: p -> q writes x when {}", many("variable_#' > #", 9, "&&")),
        format!("action a: p -> q when y' > 0 && ({})", many("first_# > 0 && second_# > 0", 4, "||")),
        format!("action a: {} -> {} when x > 0", many("source_#", 8, "+"), many("target_#", 8, "+")),
        format!("property p: G ({} -> total == {})", many("ready_#", 5, "&&"), many("summand_#", 12, "+")),
        format!("def fee = {} else 0", many("if weight < #00 then price_#", 4, " else ")),
        "action a: p -> q when x > 0 && // why\n y > 0 &&\n// and why\n z > 0".to_owned(),
        "enum E { one, // the first\n three // the last\n // no more\n }".to_owned(),
        "action a:p->q when x\n/// Doc.\naction longer:left->right writes x\naction b:p->q,q->p\n\naction c:p->q"
            .to_owned(),
        "action a:p->q when x\naction b:pp->qq when x\naction c:a_long_sum+of_many_states->q when x".to_owned(),
    ];
    insta::assert_snapshot!(cases.map(|case| formatted(&case)).join("\n"));
}
