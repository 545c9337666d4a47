//! Folders, threads, statistics, and the reports that cover a whole command.

use crate::support::solvers::Solver;
use crate::support::{Folder, Output};
use insta::assert_snapshot;
use std::fs;

const TINY: &str = "states a\ninitial a\nfinal a\n\nwitness w: true\n";
const NET: &str = include_str!("../../examples/expenses.pnml");
const TILL: &str = "\
var paid: int = 0
states open, closed
initial open
final closed
action pay: open -> open when paid < 2 && paid' == paid + 1
action close: open -> closed
invariant bounded: paid <= 2
property paid_up: F paid > 0
witness overpaid: F paid > 2
";
const STUCK: &str = "states a, b initial a final b action go: a -> a property p: false property q: false";
/// Its search holds ever more memory, and no technique settles it.
const COLLATZ: &str = "
var n, start: int = 0
states pick, run initial pick final any
action choose: pick -> run when n' > 4 && start' == n'
action step: run -> run when n > 1 && n' == (if n % 2 == 0 then n / 2 else 3 * n + 1)
witness cycle: F <step> n == start
";

fn run(folder: &Folder, command: &str) -> Output {
    folder.ddsac(command.split(' '))
}

fn files(output: &Output) -> Vec<String> {
    output.json_lines().iter().map(|line| line["file"].as_str().unwrap().replace('\\', "/")).collect()
}

fn collection() -> Folder {
    Folder::with(&[
        ("m/b.ddsa", TILL),
        ("m/a/z.PNML", NET),
        ("m/a/broken.ddsa", "states a,, b"),
        ("m/c.xml", NET),
        ("m/d.ddsa", STUCK),
        ("m/lib.ddsa", "const limit = 3\n"),
        ("m/log.xml", "<log/>"),
        ("m/notes.txt", "no model"),
        ("m/.git/e.ddsa", TINY),
        ("last.ddsa", TINY),
    ])
}

#[test]
fn a_folder_stands_for_its_models_in_order_and_a_bad_one_stops_nothing() {
    let folder = collection();
    let models = ["m/a/broken.ddsa", "m/a/z.PNML", "m/b.ddsa", "m/c.xml", "m/d.ddsa"];
    for command in ["verify", "sound", "verify --witness true", "check --witness true"] {
        let output = run(&folder, &format!("{command} --format json m last.ddsa"));
        assert_eq!(files(&output), [&models[..], &["last.ddsa"]].concat(), "{command}");
        assert_eq!((output.status, output.stdout.matches("\"errors\":[]").count()), (2, 5), "{command}");
    }
    assert_eq!(files(&run(&folder, "check --format json m")), [&models[..], &["m/lib.ddsa"]].concat());
    assert!(run(&folder, "verify m/lib.ddsa").stderr.contains("error[no-system]"));
    assert_eq!(files(&run(&folder, "verify --format json m/.git")), ["m/.git/e.ddsa"]);
}

#[test]
fn a_folder_of_libraries_does_not_pass_for_verified() {
    let folder = Folder::with(&[("m/lib.ddsa", "const limit = 3\n")]);
    for command in ["verify m", "sound m"] {
        let output = run(&folder, command);
        assert!(output.status == 2 && output.stderr.contains("only libraries"), "{output:#?}");
    }
}

#[test]
fn sound_ends_with_a_tally_of_the_files() {
    let folder = Folder::with(&[("m/a.ddsa", STUCK), ("m/b.ddsa", TILL), ("m/c.ddsa", "states"), ("m/d.ddsa", TINY)]);
    let Output { status, stdout, stderr } = run(&folder, "sound m --stats");
    assert!(stdout.ends_with("0\n\n4 files: 2 sound, 1 unsound, 1 not analysed\n"), "{stdout}");
    assert!(status == 2 && stderr.contains("  analysis\n"), "{stderr}");
    let stdout = run(&folder, "sound m/a.ddsa m/d.ddsa").stdout;
    assert!(stdout.ends_with("d.ddsa is sound\n\n2 files: 1 sound, 1 unsound\n"), "{stdout}");
}

#[test]
fn fmt_takes_only_the_ddsa_files_of_a_folder() {
    let folder = Folder::with(&[("m/deep/a.ddsa", "states   a"), ("m/b.ddsa", "states b\n"), ("m/net.pnml", NET)]);
    let output = run(&folder, "fmt --check m");
    assert_eq!((output.status, &*output.stdout.replace('\\', "/")), (1, "m/deep/a.ddsa:1: not formatted\n"));
    assert_eq!(run(&folder, "fmt m").status, 0);
    assert_eq!(fs::read_to_string(folder.path().join("m/deep/a.ddsa")).unwrap(), "states a\n");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_is_followed_and_one_to_a_folder_is_not() {
    let folder = Folder::with(&[("m/a.ddsa", TINY)]);
    for (target, link) in [("a.ddsa", "b.ddsa"), ("gone", "c.ddsa"), (".", "again"), (".", "again.ddsa")] {
        std::os::unix::fs::symlink(target, folder.path().join("m").join(link)).unwrap();
    }
    let output = run(&folder, "verify --format json m");
    assert_eq!((output.status, files(&output).join(" ")), (2, "m/a.ddsa m/b.ddsa m/c.ddsa".into()));
}

#[test]
fn what_cannot_be_done_is_said_before_any_work() {
    let folder = Folder::with(&[("a.ddsa", TINY), ("net.xml", NET), ("empty/notes.txt", "")]);
    let commands = [
        "verify empty",
        "fmt empty",
        "verify a.ddsa --jobs 0",
        "verify --html a.ddsa net.xml",
        "verify --html net.xml .",
        "verify a.ddsa --html empty",
        "verify a.ddsa --html absent/page.html",
        "verify a.ddsa --html -",
    ];
    let message = |command| {
        let output = run(&folder, command);
        assert_eq!((output.status, &*output.stdout), (2, ""), "{command}");
        format!("$ {command}\n{}", output.stderr)
    };
    assert_snapshot!(commands.map(message).concat());
    assert_eq!(["a.ddsa", "net.xml"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap()), [TINY, NET]);
    assert!(run(&folder, "check - -").stderr.contains("cannot read standard input twice"));
}

#[test]
fn the_number_of_jobs_changes_no_byte() {
    let folder = collection();
    folder.write("m/0.ddsa", include_str!("../../examples/alternating_bit.ddsa"));
    for copy in 0..6 {
        folder.write(&format!("m/copy{copy}/b.ddsa"), [TILL, STUCK][copy % 2]);
    }
    let verify = ["--explain", "--format json --deny-warnings", "--format junit", "--certificate proofs"];
    for flags in verify.map(|flags| format!("verify {flags}")).into_iter().chain(["sound".into()]) {
        let [one, many] = [1, 5].map(|jobs| {
            // Both streams go to one file, so that their order counts too.
            let log = fs::File::create(folder.path().join("log")).unwrap();
            let mut command = crate::support::command();
            command.current_dir(folder.path()).args(format!("{flags} m --html page.html -j {jobs}").split(' '));
            let status = crate::support::finish(command.stdout(log.try_clone().unwrap()).stderr(log)).status;
            (status, ["log", "page.html"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap()))
        });
        assert!(one.1.iter().all(|text| text.contains("copy4")), "{flags}");
        assert_eq!(one, many, "{flags}");
    }
}

#[test]
fn each_claim_gets_all_of_max_memory_on_any_number_of_threads() {
    let folder = Folder::with(&[("m/a.ddsa", COLLATZ), ("m/b.ddsa", COLLATZ), ("m/c.ddsa", COLLATZ)]);
    let [one, many] = [1, 3].map(|jobs| run(&folder, &format!("verify m --max-memory 100K --engine native -j {jobs}")));
    assert_eq!(one.stdout.matches("reached the memory limit").count(), 3, "{one:?}");
    assert_eq!(one, many);
}

#[test]
fn stats_count_the_same_work_on_any_number_of_threads() {
    let folder = Folder::with(&[("till.ddsa", TILL)]);
    let [one, many] = [1, 3].map(|jobs| {
        let output = run(&folder, &format!("verify till.ddsa --stats -j {jobs}"));
        assert_eq!(output.stdout, run(&folder, "verify till.ddsa").stdout);
        let row = |name: &str| output.stderr.lines().find(|line| line.contains(name)).expect(name).to_owned();
        ["reading", "replay", "report", "till.ddsa: paid_up"].into_iter().for_each(|name| drop(row(name)));
        row("forward search").split_whitespace().nth(2).unwrap().parse::<u32>().unwrap()
    });
    assert!(one > 0 && one == many, "{one} and {many} nodes");
}

#[test]
fn junit_has_a_suite_for_each_file_and_a_case_for_each_claim() {
    let folder =
        Folder::with(&[("till.ddsa", TILL), ("stuck.ddsa", STUCK), ("bad.ddsa", "states a,"), ("c.ddsa", COLLATZ)]);
    let output = run(&folder, "verify till.ddsa bad.ddsa --format junit --color always");
    assert_eq!(output.status, 2);
    assert_snapshot!(output.stdout);

    let output = run(&folder, "verify stuck.ddsa c.ddsa --format junit --timeout 0.5");
    let document = roxmltree::Document::parse(&output.stdout).unwrap();
    let element = |name| document.descendants().find(|node| node.has_tag_name(name)).unwrap();
    assert_eq!(["tests", "failures", "errors"].map(|it| element("testsuites").attribute(it).unwrap()), ["3", "0", "1"]);
    assert_eq!((output.status, element("error").attribute("type")), (3, Some("unknown")));
    assert!(element("system-err").text().unwrap().contains("warning["));
}

#[test]
fn the_page_is_whole_even_if_nobody_reads_the_output() {
    let folder = Folder::with(&[("till.ddsa", TILL)]);
    assert_eq!(run(&folder, "verify till.ddsa --html read.html"), run(&folder, "verify till.ddsa"));
    let mut command = crate::support::command();
    command.current_dir(folder.path()).args(["verify", "till.ddsa", "--html", "unread.html"]);
    let closed = std::io::pipe().unwrap().1;
    assert_eq!(crate::support::finish(command.stdout(closed)).status, 1);
    let [read, unread] = ["read.html", "unread.html"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(read, unread);

    let between = |start, end| read.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let data: serde_json::Value = serde_json::from_str(between("application/json\">", "</script>")).unwrap();
    assert_snapshot!(format!("{}\n{:#}", between("<body>\n", "<template>"), data["findings"][1]));
}

/// The browser's view of the same model is tested in `tests/report`.
#[test]
fn names_and_strings_stay_text_in_every_format() {
    const CONTROLS: &str = "\u{1b}[2J\u{9b}\u{202e}";
    let model = include_str!("../report/awkward.ddsa").replace("co`", &format!("co{CONTROLS}`"));
    let model =
        model.replace("<img src=x>", &format!("<img src=x>{CONTROLS}")).replace("'<b>", &format!("'<b>{CONTROLS}"));
    let folder = Folder::with(&[("m.ddsa", &model)]);
    let print = |command: &str| {
        let Output { status, stdout, stderr } = run(&folder, &format!("{command} m.ddsa"));
        assert_eq!(status, 0, "{command}: {stderr}");
        assert!(!(stderr + &stdout).contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{command}: {stdout:?}");
        stdout
    };
    for command in ["verify --explain --stats", "verify --format json", "sound", "summary", "graph --kind product"] {
        print(command);
    }
    assert_snapshot!(print("verify --html page.html --certificate proofs") + &print("graph"));

    let [svg, junit] = ["graph --format svg", "verify --format junit"].map(print);
    let [svg, junit] = [&svg, &junit].map(|text| roxmltree::Document::parse(text).unwrap());
    assert!(svg.descendants().any(|node| node.text() == Some("]]></svg>")));
    assert!(junit.descendants().any(|node| node.attribute("name") == Some("\"></a><b>ends")));

    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    let tags = ["</script>", "</template>", "</svg>", "</a>", "<!--", "<img", "<i>", "\u{1b}", "\u{202e}"];
    assert_eq!(tags.map(|tag| page.matches(tag).count()), [2, 1, 1, 2, 0, 0, 0, 0, 0]);

    let certificate = fs::read_dir(folder.path().join("proofs")).unwrap().next().unwrap().unwrap().path();
    let certificates = [("awkward names".to_owned(), fs::read_to_string(certificate).unwrap())];
    Solver::all().iter().for_each(|solver| solver.must_accept(&certificates));
}
