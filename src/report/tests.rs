//! What is said of runs that the tests spell out, so that nothing here depends on which run a search finds.

use super::explain::notes::notes;
use super::explain::reasons::{Extent, Fact, Reasons, Subject};
use super::{ColorMode, Detail};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Sources, Span};
use crate::driver::{Outcome, Verdict};
use crate::model::samples::{FREE, Sample, formula, script};
use crate::model::{ClaimKind, Evaluator, Run, Trace, replay};
use crate::report::Reporter;
use crate::testing::for_seeds;
use crate::testing::render_diagnostics;
use insta::assert_snapshot;

const ORDER: &str = r#"
import std.declare
enum Tier { basic, gold }
var tier: Tier = gold
var price, due, paid: rat = 0
var country: string = ""
var express: bool = false
def net(amount: rat) = if tier == gold then amount * 0.9 else amount
def settled = paid >= due
states cart, placed, billing, packing, billed, packed, shipped, cancelled
initial cart
final shipped, cancelled
action order: cart -> placed writes country when price' > 0
action split: placed -> billing + packing when country in {"DE", "IT"}
action bill: billing -> billed
  when due' == net(price) + 4.9 && (!express || price > 100)
action pay: billed -> billed when paid < paid' <= due
action pack: packing -> packed
action ship: billed + packed -> shipped when settled
action cancel: placed -> cancelled, billed + packing -> cancelled
"#;

const CANCELLED: &str = "; order price=50 country=DE; split; bill due=499/10; pay paid=1/3; cancel";
const SHIPPED: &str = "; order price=50 country=DE; split; bill due=499/10; pay paid=1; pay paid=499/10; pack; ship";

fn shown(text: &str, kind: ClaimKind, formula: &str, script: &str, detail: Detail) -> String {
    let sample = Sample::new(text, kind, formula);
    let run = sample.run(script);
    replay::shows(&sample.model, &sample.claim, &run).unwrap();
    let verdict = if kind == ClaimKind::Witness { Verdict::Holds } else { Verdict::Fails };
    text_of(&sample, &Outcome { verdict, shortest: true, ..outcome(run.into()) }, detail)
}

/// A witness's run, which may not be the shortest.
pub fn outcome(trace: Trace) -> Outcome {
    Outcome { verdict: Verdict::Holds, run: Some(trace), ..Outcome::unknown(String::new()) }
}

pub fn text_of(Sample { sources, model, claim }: &Sample, outcome: &Outcome, detail: Detail) -> String {
    Reporter { model, sources, color: ColorMode::Plain }.entry(claim, outcome, detail, &Budget::unlimited()).text
}

#[test]
fn a_run_with_its_guards_and_formula() {
    assert_snapshot!(shown(ORDER, ClaimKind::Property, "G (cancelled -> paid == 0)", CANCELLED, Detail::Explained));
}

#[test]
fn notes_for_every_operator_and_template() {
    let mut text = format!("{SHIPPED}\n");
    for formula in [
        "F (shipped && settled && !express)",
        "F (0 < paid < due && country != \"IT\" && country in {\"DE\", \"FR\"})",
        "F cancelled",
        "F cancel",
        "G paid <= due",
        "G (pay -> paid > 0)",
        "G [pay] paid > 1",
        "G [pay] paid > 0",
        "G (bill -> F ship)",
        "G (bill -> F cancel)",
        "G (cancel -> X cancelled)",
        "G (billed -> G price == 50)",
        "G (shipped -> X true)",
        "G (shipped -> F paid == 0)",
        "F <pack> <ship> last",
        "<order> <bill> true",
        "X X X settled",
        "WX cart",
        "paid == 0 U billed",
        "paid == 0 U shipped",
        "X (price > 0 U cancelled)",
        "price >= 0 W cancelled",
        "billed R paid == 0",
        "shipped R paid == 0",
        "F packed <-> F cancelled",
        "if express then F cancel else G !cancel",
        "F cancel || G settled",
        "F G settled",
        "G F settled",
        "true",
        "existence(cancel)",
        "absence(pay)",
        "at_most_once(pay)",
        "exactly_once(pack)",
        "starts_with(split)",
        "ends_with(pack)",
        "ends_with(cancel)",
        "exclusive_choice(pay, pack)",
        "responded_existence(pay, cancel)",
        "response(pay, ship)",
        "response(pack, pay)",
        "response(cancel, pay)",
        "precedence(pay, ship)",
        "precedence(pack, pay)",
        "alternate_response(pay, ship)",
        "alternate_precedence(bill, pay)",
        "chain_response(pay, pack)",
        "chain_precedence(bill, pay)",
        "not_coexistence(pay, pack)",
        "not_succession(pay, ship)",
        "not_chain_succession(pay, pay)",
        "succession(bill, ship) && at_most_once(bill)",
        "G (billed -> response(pay, bill))",
    ] {
        let sample = Sample::new(ORDER, ClaimKind::Witness, formula);
        let run = sample.run(SHIPPED);
        let met = replay::satisfies(&run, &sample.model, &sample.claim.formula);
        let reasons = Reasons::find(&sample.model, &sample.claim, &run, Evaluator::on_run(&sample.model, &run));
        text += &format!("\n{formula}  is {met}\n");
        for (row, sentences) in notes(&sample.model, &sample.sources, &reasons, met, &run.clone().into()) {
            sentences.iter().for_each(|sentence| text += &format!("  {row}  {sentence}\n"));
        }
    }
    assert_snapshot!(text);
}

#[test]
fn a_long_run_keeps_its_ends_and_its_noted_rows() {
    let counter = "var n: int = 0 states s initial s final s action up: s -> s when n' == n + 1";
    let script: String = (1..=200).map(|n| format!("; up n={n}")).collect();
    assert_snapshot!(shown(counter, ClaimKind::Witness, "F (n == 77 && F n == 200)", &script, Detail::Table));
}

#[test]
fn a_wide_model_lists_its_changes() {
    let names = |from, to| (from..to).map(|i| format!("amount_{i}")).collect::<Vec<_>>();
    let (all, written) = (names(0, 60).join(", "), names(0, 14));
    let model =
        format!("var {all}: int = 0 states s initial s final s action set: s -> s writes {}", written.join(", "));
    let script = format!("; set amount_1=5; set {}=7; set", written.join("=7 "));
    assert_snapshot!(shown(&model, ClaimKind::Invariant, "amount_3 < amount_59 + 1", &script, Detail::Table));
}

#[test]
fn wide_characters_line_up_and_control_characters_are_spelled_out() {
    let model = "var 金額: int = 0 var note: string = \"\" states 受付, `a\u{1b}[2J` initial 受付 final `a\u{1b}[2J`
action 承認する: 受付 -> `a\u{1b}[2J` writes note when 金額' > 0";
    let text = shown(
        model,
        ClaimKind::Witness,
        "F `a\u{1b}[2J`",
        "; 承認する 金額=12345 note=\u{7}\u{202e}",
        Detail::Explained,
    );
    assert!(!text.contains(['\u{1b}', '\u{7}', '\u{202e}']));
    assert_snapshot!(text);
}

#[test]
fn a_long_line_is_cut_around_its_labels_and_keeps_its_columns() {
    let mut sources = Sources::default();
    let file = sources.add("net.pnml", format!("<a>\n{0}<first/>{0}<second/>{0}", "<é/>".repeat(500)));
    let error = Diagnostic::error("twice", "there are two")
        .label(Span::new(file, 5012..5021), "this one")
        .label(Span::new(file, 2504..2512), "and this one")
        .help("keep one");
    assert_snapshot!(render_diagnostics(&sources, &[error]));
}

fn is_so(sample: &Sample, fact: &Fact, run: &Run) -> bool {
    let n = run.steps.len();
    let action = |step: usize| run.steps.get(step).map(|step| sample.model.transitions[step.transition].action);
    let column = Evaluator::on_run(&sample.model, run).truth(fact.part.formula);
    let mut positions = match fact.extent {
        Extent::Here => fact.position..fact.position + 1,
        Extent::Onwards => fact.position..n + 1,
        Extent::Since(from) => from..fact.position + 1,
        Extent::Before(from) => from..fact.position,
    };
    positions.all(|i| {
        fact.truth
            == match fact.subject {
                Subject::Formula => column[i],
                Subject::Next(next) => action(i) == Some(next),
                Subject::Taken(taken) => action(i - 1) == Some(taken),
                Subject::Silent => action(i).is_some_and(
                    |next| matches!(fact.part.kind(), crate::model::FormulaKind::Silent(all) if all.contains(&next)),
                ),
                Subject::End => i == n,
            }
    })
}

#[test]
fn the_facts_noted_are_so_and_any_formula_can_be_shown() {
    for_seeds(400, |rng| {
        let (formula, script) = (formula(rng, 4), script(rng, 9));
        let sample = Sample::new(FREE, ClaimKind::Witness, &formula);
        let run = sample.run(&script);
        for fact in Reasons::find(&sample.model, &sample.claim, &run, Evaluator::on_run(&sample.model, &run)).facts {
            assert!(is_so(&sample, &fact, &run));
            // What is quoted must mean what the fact is about.
            if fact.subject == Subject::Formula {
                let quoted = fact.part.quote(&sample.model, &sample.sources);
                if !quoted.contains('…') {
                    let read = Sample::new(FREE, ClaimKind::Witness, quoted.trim_matches('`'));
                    assert_eq!(
                        Evaluator::on_run(&read.model, &run).truth(&read.claim.formula),
                        Evaluator::on_run(&sample.model, &run).truth(fact.part.formula)
                    );
                }
            }
        }
        let met = replay::satisfies(&run, &sample.model, &sample.claim.formula);
        shown(FREE, if met { ClaimKind::Witness } else { ClaimKind::Property }, &formula, &script, Detail::Explained);
    });
}
