use super::*;
use crate::engine::{self, Answer, ListedInvariant};
use crate::testing;
use crate::testing::render_diagnostics;

/// Attaches the proof of a small claim, after `tamper` has had its way with the invariant.
fn attach(tamper: impl FnOnce(&mut ListedInvariant), budget: &Budget) -> Result<Outcome, InternalError> {
    let (model, claims) = testing::system(
        "var x: int = 0  states a, b  initial a  final b  action up: a -> b when x' > x  invariant i: x >= 0",
    );
    let question = Question { needs_invariant: true, ..Question::of(&model, &claims[0]) };
    let answer = engine::find_run(&model, &question, &Budget::unlimited());
    let Ok(Answer::NoRun { invariant: Some(mut invariant), .. }) = answer else { panic!("the claim holds") };
    let Invariant::Listed(listed) = &mut *invariant else { panic!("the forward search lists its cells") };
    tamper(listed);
    let (mut outcome, proofs) = (Outcome::unknown(String::new()), Proofs { keep: true, certify: true });
    proofs.attach(&mut outcome, (&model, &claims[0]), Some(&invariant), budget).map(|()| outcome)
}

#[test]
#[cfg(has_z3)]
fn a_proof_that_z3_refutes_is_an_internal_error() {
    assert_eq!(attach(|_| {}, &Budget::unlimited()).unwrap().proof.certified, Some(true));
    let InternalError(fault) = attach(|invariant| drop(invariant.cells.pop()), &Budget::unlimited()).unwrap_err();
    assert!(fault.starts_with("Z3 refutes the proof that no run exists: it is false that from location 0"), "{fault}");
}

#[test]
#[cfg(has_z3)]
fn a_check_that_does_not_end_says_so() {
    let outcome = attach(|_| {}, &Budget::new(usize::MAX, &|_| Err(Stop::Timeout))).unwrap();
    assert!(outcome.proof.script.is_some() && outcome.proof.certified == Some(false));
    insta::assert_snapshot!(render_diagnostics(&Default::default(), &outcome.warnings));
}

#[test]
fn a_certificate_that_does_not_fit_says_so() {
    let outcome = attach(|_| {}, &Budget::new(0, &|_| Ok(()))).unwrap();
    assert!(outcome.proof.script.is_none() && outcome.proof.certified == Some(false));
    insta::assert_snapshot!(render_diagnostics(&Default::default(), &outcome.warnings));
}
