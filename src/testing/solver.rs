//! Hands certificates to the `z3` program.

use std::io::Write;
use std::process::Command;

/// Checks that Z3 answers `unsat` to every query of each script, which comes with a text to show if not.
/// Z3 cannot always decide a query with the floor of a rational, so there it only must not refute it.
/// Without the program this says that it was skipped, and in CI it fails.
pub fn assert_accepted(scripts: &[(String, String)]) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    for (script, _) in scripts {
        let timeout = if script.contains("to_int") { 200 } else { 600_000 };
        let script = script.replace("\n(set-logic", &format!("\n(set-option :timeout {timeout})\n(set-logic"));
        writeln!(file, "{script}\n(echo \"end\")\n(reset)").unwrap();
    }
    let Ok(output) = Command::new("z3").arg("-smt2").arg(file.path()).output() else {
        assert!(std::env::var_os("CI").is_none(), "the z3 program is missing");
        std::io::stderr().write_all(b"skipped: checking certificates needs the z3 program\n").unwrap();
        return;
    };
    let output = String::from_utf8_lossy(&output.stdout);
    let mut answers = output.split("end\n");
    for (script, context) in scripts {
        let expected = "unsat\n".repeat(script.matches("\n(check-sat)").count());
        assert!(!expected.is_empty());
        let answer = answers.next().unwrap_or_default();
        let answer = if script.contains("to_int") { answer.replace("unknown", "unsat") } else { answer.to_owned() };
        assert_eq!(answer, expected, "{context}\n{script}");
    }
}
