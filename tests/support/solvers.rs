//! Runs the `z3` and `cvc5` programs. The unit tests use this too.

use std::io::Write;
use std::process::Command;

pub struct Solver(&'static str);

impl Solver {
    /// Where the program is absent this says that the test is skipped, and in CI it fails.
    pub fn find(program: &'static str) -> Option<Self> {
        if Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success()) {
            return Some(Self(program));
        }
        skip(&format!("there is no `{program}` program"));
        None
    }

    pub fn all() -> Vec<Self> {
        ["z3", "cvc5"].into_iter().filter_map(Self::find).collect()
    }

    /// For each script, all that the solver prints. One process serves them all, since starting takes the most time.
    pub fn answers(&self, scripts: &[impl AsRef<str>]) -> Vec<String> {
        const END: &str = "end-of-script";
        let mut file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
        for script in scripts {
            let script = script.as_ref();
            write!(file, "{}(echo \"{END}\")\n(reset)\n", script.strip_suffix("(exit)\n").unwrap_or(script)).unwrap();
        }
        let output = Command::new(self.0).arg(file.path()).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let answers: Vec<_> = stdout.replace('"', "").split_terminator(&format!("{END}\n")).map(String::from).collect();
        assert!(stderr.is_empty() && answers.len() == scripts.len(), "{} printed\n{stderr}{stdout}", self.0);
        answers
    }

    /// Each certificate, which comes with words for a failure, must get nothing but `unsat`, once for each query.
    pub fn must_accept(&self, certificates: &[(String, String)]) {
        let scripts: Vec<_> = certificates.iter().map(|(_, script)| script).collect();
        for ((context, script), answer) in certificates.iter().zip(self.answers(&scripts)) {
            let queries = script.lines().filter(|&line| line == "(check-sat)").count();
            assert!(queries > 0 && answer == "unsat\n".repeat(queries), "{} printed\n{answer}for {context}", self.0);
        }
    }

    /// Each certificate must be well formed, and have a query that is satisfiable.
    pub fn must_reject(&self, scripts: &[String]) {
        for (script, answer) in scripts.iter().zip(self.answers(scripts)) {
            let others: Vec<_> = answer.lines().filter(|&line| line != "unsat").collect();
            let rejects = !others.is_empty() && others.iter().all(|&line| line == "sat");
            assert!(rejects, "{} printed\n{answer}for\n{script}", self.0);
        }
    }
}

pub fn skip(reason: &str) {
    assert!(std::env::var_os("CI").is_none(), "{reason}");
    // Unlike `eprintln!`, this is not hidden when the test passes.
    writeln!(std::io::stderr(), "skipped: {reason}").unwrap();
}
