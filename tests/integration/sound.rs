//! `ddsac sound`: the suite's verdicts, the report on each kind of problem, and giving up.

use crate::support::Folder;
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// It has every kind of problem that a bounded model can have.
const FLAWED: &str = "\
var amount: int in 0..100 = 0
states new, billing, packing, billed, packed, queried, done
initial new
final done
action order: new -> billing + packing when amount' > 0
action bill:  billing -> billed when amount != 50
action pack:  packing -> packed
action ship:  billed + packed -> done when amount < 90
action query: billed + packed -> queried when amount >= 90
action chase: queried -> queried
action clear: queried -> done when amount < 95
action gift:  billed -> done when amount == 1
action waive: billing -> billed when amount == 0
";

const LEAKING: &str = "\
var sent: int = 0
states open, letters, closed
initial open
final closed
action remind: open -> open + letters when sent' == sent + 1
action close:  open -> closed
";

/// It is sound if every Collatz sequence reaches 1.
const OPEN: &str = "\
var n: int in 1.. = any
states run, one
initial run
final one
action step: run -> run when n > 1 && n' == (if n % 2 == 0 then n / 2 else 3 * n + 1)
action stop: run -> one when n == 1
";

fn sound(model: &str, flags: &[&str]) -> crate::support::Output {
    Folder::with(&[("m.ddsa", model)]).ddsac(["sound", "m.ddsa"].iter().chain(flags))
}

/// The distinct values of a key among the problems of one kind, or of all, sorted.
fn distinct(file: &Value, key: &str) -> Vec<String> {
    let values = file["problems"].as_array().unwrap().iter().filter_map(|problem| problem[key].as_str());
    values.map(String::from).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_suite_gets_its_verdicts() {
    let Some(suite) = crate::support::suite() else { return };
    let rows = crate::support::rows::soundness_rows(&suite).unwrap();
    assert!(!rows.is_empty());
    for row in rows {
        let output = crate::support::ddsac(["sound", "--format", "json", suite.join(&row.file).to_str().unwrap()]);
        let file = output.json();
        assert_eq!((&file["verdict"], &file["reason"]), (&json!(row.verdict), &Value::Null), "{}", row.file);
        assert_eq!(output.status, i32::from(row.verdict == "unsound"), "{}", row.file);
        assert_eq!((distinct(&file, "kind"), distinct(&file, "action")), (row.kinds, row.dead), "{}", row.file);
        if row.file == "nets/casino.pnmlx" {
            assert_eq!(distinct(&file, "message"), ["stuck in p2 when age <= 18"]);
        }
    }
}

#[test]
#[ignore = "slow: 703 nets"]
fn ibms_process_models_get_their_verdicts() {
    let (Some(suite), folder) = (crate::support::suite(), Folder::with(&[])) else { return };
    let mut expected = crate::support::workflows::unpack(&suite, folder.path()).unwrap();
    expected.sort();
    let files = folder.ddsac(["sound", "--safe", "--first", "--format", "json", "."]).json_lines();
    let verdict =
        |file: &Value| (file["file"].as_str().unwrap().replace("./", ""), file["verdict"].as_str().unwrap().to_owned());
    assert!(expected.len() == 703 && files.iter().map(verdict).eq(expected));
}

/// Two branches that meet without a join, and after them a step that takes both tokens.
const MERGING: &str = "\
states new, left, right, met, done
initial new
final done
action split: new -> left + right
action one:   left -> met
action other: right -> met
action close: 2 * met -> done
";

#[test]
fn two_tokens_on_a_state_are_a_problem_only_on_request() {
    assert_eq!(sound(MERGING, &[]).status, 0);
    let json = sound(MERGING, &["--safe", "--format", "json"]).json();
    insta::assert_snapshot!(sound(MERGING, &["--safe"]).stdout + &json["problems"].to_string());
}

#[test]
fn the_first_problem_is_enough_on_request() {
    let file = sound(FLAWED, &["--first", "--format", "json"]).json();
    assert_eq!((&file["verdict"], file["problems"].as_array().unwrap().len()), (&json!("unsound"), 1));
    assert!(file["reason"].as_str().unwrap().contains("--first"));
    assert_eq!(sound(MERGING, &["--first"]).stdout, "✓ m.ddsa is sound\n");
}

#[test]
fn a_folder_ends_with_a_table() {
    let good = "states a initial a final a";
    let files = [("a.ddsa", FLAWED), ("b.ddsa", LEAKING), ("c.ddsa", MERGING), ("d.ddsa", "states"), ("e.ddsa", good)];
    let output = Folder::with(&files).ddsac(["sound", "--safe", "."]).stdout;
    insta::assert_snapshot!(output.split_once("e.ddsa is sound\n").unwrap().1);
}

#[test]
fn each_kind_of_problem_is_shown_with_its_run_and_source() {
    for (name, model) in [("bounded", FLAWED), ("unbounded", LEAKING)] {
        let output = sound(model, &[]);
        assert_eq!((output.status, &*output.stderr), (1, ""));
        insta::assert_snapshot!(name, output.stdout);
        let output = sound(model, &["--format", "json"]);
        assert_eq!(output.status, 1);
        let file = output.json();
        let first_of_kind = file["problems"].as_array().unwrap().chunk_by(|one, next| one["kind"] == next["kind"]);
        let lines: Vec<_> = first_of_kind.map(|kind| kind[0].to_string()).collect();
        insta::assert_snapshot!(format!("{name}_json"), lines.join("\n"));
    }
}

#[test]
fn a_condition_can_be_pasted_into_a_guard() {
    let mut mended = FLAWED.to_owned();
    for problem in sound(FLAWED, &["--format", "json"]).json()["problems"].as_array().unwrap() {
        if let (Some(marking), Some(condition)) = (problem["marking"].as_str(), problem["condition"].as_str()) {
            mended += &format!("action cancel: {marking} -> done when {condition}\n");
        }
    }
    let file = sound(&mended, &["--format", "json"]).json();
    assert_eq!(distinct(&file, "kind"), ["dead-action", "improper-completion"]);
}

#[test]
fn only_the_first_problems_of_a_kind_are_shown_in_full() {
    let ends: String = (0..15).map(|n| format!("states s{n} action go{n}: start -> s{n}\n")).collect();
    let model = format!("states start initial start final start\n{ends}");
    let (brief, all) = (sound(&model, &[]).stdout, sound(&model, &["--all"]).stdout);
    assert_eq!([&brief, &all].map(|text| text.matches("no step is possible").count()), [3, 15]);
    assert!(brief.ends_with("deadlock: stuck in s12\n… and 2 more; `--all` shows each in full\n\n"), "{brief}");
}

#[test]
fn the_status_is_the_gravest_of_all_files() {
    let files = [("good.ddsa", "states a initial a final a"), ("flawed.ddsa", FLAWED), ("bad.ddsa", "states")];
    let folder = Folder::with(&files);
    assert_eq!(folder.ddsac(["sound", "good.ddsa"]).stdout, "✓ good.ddsa is sound\n");
    assert_eq!(folder.ddsac(["sound", "flawed.ddsa", "good.ddsa"]).status, 1);
    let output = folder.ddsac(["sound", "--format", "json", "bad.ddsa", "flawed.ddsa", "good.ddsa"]);
    let verdicts: Vec<_> = output.json_lines().iter().map(|file| file["verdict"].clone()).collect();
    assert_eq!((output.status, json!(verdicts)), (2, json!(["unknown", "unsound", "sound"])));
}

#[test]
fn a_limit_gives_unknown_and_keeps_the_problems_found() {
    for (flag, value, why) in [("--timeout", "0.3", "timed out"), ("--max-memory", "100K", "reached the memory limit")]
    {
        let output = sound(OPEN, &[flag, value, "--format", "json"]);
        let file = output.json();
        assert_eq!((output.status, &file["verdict"], &file["problems"]), (3, &json!("unknown"), &json!([])));
        assert!(file["reason"].as_str().unwrap().starts_with(why), "{file}");
    }
    let output = sound(&format!("{OPEN}states lost action lose: run -> lost when n == 27"), &["--timeout", "2"]);
    assert_eq!(output.status, 1);
    assert!(output.stdout.starts_with("✗ m.ddsa is unsound: 1 deadlock\n  there may be more problems: "), "{output:?}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_other_files_unknown() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = Folder::with(&[("good.ddsa", "states a initial a final a"), ("open.ddsa", OPEN)]);
    let mut command = crate::support::command();
    command.current_dir(folder.path()).args(["sound", "good.ddsa", "open.ddsa"]).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "✓ good.ddsa is sound");
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert!(lines.next().unwrap().starts_with("? open.ddsa is unknown: interrupted"));
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_graph_of_the_model_marks_the_problems() {
    let folder = Folder::with(&[("m.ddsa", FLAWED)]);
    let graph = folder.ddsac(["graph", "m.ddsa", "--problems", "--format", "json"]).json();
    let marked = graph["nodes"].as_array().unwrap().iter().filter(|node| node["witness"] == true);
    let marked: Vec<_> = marked.map(|node| node["label"].as_str().unwrap().replace('\n', " / ")).collect();
    insta::assert_snapshot!(format!("{}\n\n{:#}", marked.join("\n"), graph["notes"]));
    let red = |flags: &[&str]| {
        let args = ["graph", "m.ddsa", "--format", "svg"];
        folder.ddsac(args.iter().chain(flags)).stdout.contains("#c62828")
    };
    assert_eq!((red(&["--problems"]), red(&[])), (true, false));
    let output = folder.ddsac(["graph", "m.ddsa", "--problems", "--kind", "constraints"]);
    assert_eq!((output.status, &*output.stdout), (2, ""));
    assert!(output.stderr.starts_with("error[conflicting-flags]: `--problems` colours only"), "{output:?}");
}
