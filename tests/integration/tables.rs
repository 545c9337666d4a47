//! Models with their claims and verdicts, from the files in `tests/cases/language`.
//!
//! There, `=== title` starts a model, `--- const` gives a flag, and `--- warns` lists the codes of all its warnings. A line
//! `holds 2  witness F p` is a claim after its verdict and, if a run decides it, the steps of a shortest one. The verdicts
//! were reasoned out from the models.

use crate::support::solvers::Solver;
use crate::support::{Folder, Output};
use serde_json::Value;
use std::fs;

#[derive(Default)]
struct Case {
    title: String,
    model: String,
    flags: Vec<String>,
    warnings: Vec<String>,
    verdicts: Vec<String>,
}

fn cases(table: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in
        fs::read_to_string(format!("{}/tests/cases/language/{table}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap().lines()
    {
        cases.extend(line.strip_prefix("=== ").map(|title| Case { title: title.into(), ..Case::default() }));
        let case = cases.last_mut().unwrap();
        if let Some(constant) = line.strip_prefix("--- const ") {
            case.flags.push(format!("--const={constant}"));
        } else if let Some(codes) = line.strip_prefix("--- warns ") {
            case.warnings = codes.split(' ').map(String::from).collect();
        } else if line.starts_with("holds ") || line.starts_with("fails ") {
            let (verdict, claim) = line.split_once("  ").unwrap();
            let (kind, formula) = claim.trim_start().split_once(' ').unwrap();
            case.verdicts.push(verdict.into());
            case.model += &format!("{kind} c{}: {formula}\n", case.verdicts.len());
        } else if !line.starts_with("=== ") {
            case.model += &format!("{line}\n");
        }
    }
    cases
}

/// Runs a command, whose words have no spaces, on a model in the file `m.ddsa`.
pub fn run(model: &str, command: &str) -> Output {
    Folder::with(&[("m.ddsa", model)]).ddsac(command.split(' ').chain(["m.ddsa"]))
}

/// The verdicts in a JSON report, each as the tables write it.
pub fn verdicts(output: &Output) -> Vec<String> {
    let describe = |claim: &Value| {
        let steps = claim["trace"].as_array().map_or(String::new(), |trace| format!(" {}", trace.len() - 1));
        format!("{}{steps}", claim["verdict"].as_str().unwrap())
    };
    output.json()["claims"].as_array().unwrap().iter().map(describe).collect()
}

impl Case {
    fn run(&self, folder: &Folder, command: &str) -> Output {
        folder.write("m.ddsa", &self.model);
        folder.ddsac(command.split(' ').chain(self.flags.iter().map(String::as_str)).chain(["m.ddsa"]))
    }
}

pub fn assert_verdicts_and_certificates(table: &str) {
    let mut certificates = Vec::new();
    for case in cases(table) {
        let folder = Folder::with(&[]);
        let output = case.run(&folder, "verify --engine native --certificate proofs --format json");
        assert_eq!(verdicts(&output), case.verdicts, "{}\n{}", case.title, output.stderr);
        assert_eq!(output.codes(), case.warnings, "{}\n{}", case.title, output.stderr);
        for claim in output.json()["claims"].as_array().unwrap().iter().filter(|claim| claim["trace"].is_null()) {
            let script = fs::read_to_string(folder.path().join(claim["certificate"].as_str().unwrap())).unwrap();
            certificates.push((format!("{}: {}", case.title, claim["name"]), script));
        }
    }
    Solver::find("z3").inspect(|z3| z3.must_accept(&certificates));
}

pub fn assert_that_exports_keep_the_verdicts(table: &str) {
    for case in cases(table) {
        let export = case.run(&Folder::with(&[]), "export --format ddsa").stdout;
        assert_eq!(verdicts(&run(&export, "verify --format json")), case.verdicts, "{}\n{export}", case.title);
        assert_eq!(run(&export, "export --format ddsa").stdout, export, "{}", case.title);
    }
}

/// Formatting settles at once and changes no meaning, and every report can be made.
pub fn assert_that_other_commands_take_them(table: &str) {
    for case in cases(table) {
        let folder = Folder::with(&[]);
        let export = case.run(&folder, "export --format ddsa").stdout;
        assert_eq!(folder.ddsac(["fmt", "m.ddsa"]).status, 0, "{}", case.title);
        assert_eq!(folder.ddsac(["fmt", "--check", "m.ddsa"]).status, 0, "{}", case.title);
        let case = Case { model: fs::read_to_string(folder.path().join("m.ddsa")).unwrap(), ..case };
        assert_eq!(case.run(&folder, "export --format ddsa").stdout, export, "{}", case.title);
        let explained = case.run(&folder, "verify --explain --html m.html");
        let fails = case.verdicts.iter().any(|verdict| verdict.starts_with("fails"));
        assert_eq!(explained.status, i32::from(fails), "{}\n{}", case.title, explained.stderr);
        for command in ["summary", "graph"] {
            assert_eq!(case.run(&folder, command).status, 0, "{command}: {}", case.title);
        }
    }
}

/// The data that a web page shows.
pub fn page(model: &str, command: &str) -> Value {
    let folder = Folder::with(&[("m.ddsa", model)]);
    folder.ddsac(command.split(' ').chain(["m.ddsa", "--html", "m.html"]));
    let page = fs::read_to_string(folder.path().join("m.html")).unwrap();
    let (_, data) = page.split_once("application/json\">").unwrap();
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}
