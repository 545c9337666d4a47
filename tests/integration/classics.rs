//! The classic infinite-state systems get the verdicts that the names of their claims promise.

use crate::support::classics::claims;
use crate::support::ddsac;

#[test]
fn each_system_has_a_true_and_a_false_claim_and_draws_no_warning() {
    let claims = claims().unwrap();
    let systems: Vec<_> = claims.chunk_by(|a, b| a.path == b.path).collect();
    assert!(systems.len() >= 24);
    for system in systems {
        let path = system[0].path.to_str().unwrap();
        assert!(system.iter().any(|claim| claim.verdict != system[0].verdict), "{path}");
        let output = ddsac(["check", "--deny-warnings", path]);
        assert_eq!(output.status, 0, "{}", output.stderr);
    }
}

#[test]
#[ignore = "slow: one search runs up to the limit on memory"]
fn no_verdict_is_wrong_and_nearly_all_claims_are_settled() {
    let claims = claims().unwrap();
    let mut unknown = Vec::new();
    for claim in &claims {
        // It is the memory limit that ends a hopeless search, at the same point on every machine.
        let flags = ["verify", "--engine", "native", "--format", "json", "--max-memory", "2M", "--timeout", "600"];
        let output = ddsac(flags.map(String::from).into_iter().chain(claim.arguments()));
        match output.status {
            0 | 1 => assert_eq!(output.json()["claims"][0]["verdict"], claim.verdict, "{}", claim.title()),
            3 => unknown.push(claim.title()),
            _ => panic!("{}: {output:#?}", claim.title()),
        }
    }
    assert!(20 * unknown.len() <= claims.len(), "more than 5% are unknown: {unknown:#?}");
}
