//! Claims that are kept apart from their net: a file that imports it, and `--rules`.

use crate::support::{Folder, Output};

/// A net that takes these steps in order. Its places have neither tokens nor a final marking.
fn sequence(steps: &[&str]) -> String {
    let step = |(at, name): (usize, &&str)| {
        let next = at + 1;
        format!(
            r#"<place id="p{next}"/><transition id="{name}"/><arc source="p{at}" target="{name}"/><arc source="{name}" target="p{next}"/>"#
        )
    };
    format!(
        r#"<pnml><net id="n"><place id="p0"/>{}</net></pnml>"#,
        steps.iter().enumerate().map(step).collect::<String>()
    )
}

const RULES: &str = "const most = 1
/// Nothing leaves unpaid.
property paid_first: precedence(pay, ship)
property once: at_most(most, ship)
";

fn folder() -> Folder {
    let own = "states a, b  initial a  final b  action pay: a -> b  action ship: b -> b  witness own: false";
    let (good, bad) = (sequence(&["pay", "ship"]), sequence(&["ship", "pay"]));
    Folder::with(&[
        ("nets/bad.pnml", &bad),
        ("nets/good.pnml", &good),
        ("nets/own.ddsa", own),
        ("nets/rules.ddsa", RULES),
    ])
}

/// For each file, its claims with their verdicts.
fn verdicts(output: &Output) -> Vec<String> {
    let claim = |it: &serde_json::Value| format!("{} {}", it["name"], it["verdict"]).replace('"', "");
    let file =
        |it: &serde_json::Value| it["claims"].as_array().unwrap().iter().map(claim).collect::<Vec<_>>().join(", ");
    output.json_lines().iter().map(file).collect()
}

#[test]
fn rules_take_the_place_of_each_models_claims() {
    let verify = |flags: &[&str]| {
        folder().ddsac(["verify", "nets", "--rules", "nets/rules.ddsa", "--format", "json"].iter().chain(flags))
    };
    let all = ["paid_first fails, once holds", "paid_first holds, once holds", "paid_first holds, once fails"];
    assert_eq!((verify(&[]).status, verdicts(&verify(&[]))), (1, all.map(String::from).to_vec()));
    assert_eq!(folder().ddsac(["sound", "nets", "--format", "json"]).json_lines().len(), 3);
    assert_eq!(verdicts(&verify(&["--only", "once", "--const", "most=0"])), ["once fails"; 3]);
}

#[test]
fn a_file_that_imports_a_net_holds_its_claims_and_may_say_where_it_ends() {
    let folder = folder();
    folder
        .write("claims.ddsa", format!("import \"nets/good.pnml\"\nimport std.declare\ninitial p0\nfinal p2\n{RULES}"));
    let output = folder.ddsac(["verify", "claims.ddsa", "--format", "json"]);
    assert_eq!(
        (verdicts(&output), output.json()["warnings"].to_string()),
        (vec!["paid_first holds, once holds".into()], "[]".into())
    );
    assert_eq!(folder.ddsac(["sound", "claims.ddsa"]).status, 0);
    assert_eq!(folder.ddsac(["sound", "claims.ddsa", "--final", "p1"]).status, 1);
    folder.write("copy.ddsa", folder.ddsac(["export", "claims.ddsa", "--format", "ddsa"]).stdout);
    assert_eq!(verdicts(&folder.ddsac(["verify", "copy.ddsa", "--format", "json"])), verdicts(&output));
}

#[test]
fn mistakes_in_rules_and_imports_are_named() {
    let folder = folder();
    folder.write("other.pnml", sequence(&["pay"]));
    folder.write("twice.ddsa", "import \"nets/good.pnml\"\nimport \"nets/bad.pnml\"\ninitial p0\nfinal p2");
    folder.write("empty.ddsa", "const most = 1");
    let commands: [&[&str]; 7] = [
        &["verify", "other.pnml", "--rules", "nets/rules.ddsa", "--initial", "p0", "--final", "p1"],
        &["verify", "other.pnml", "--rules", "nets/own.ddsa"],
        &["verify", "other.pnml", "--rules", "nets/good.pnml"],
        &["verify", "other.pnml", "--rules", "empty.ddsa"],
        &["verify", "nets/rules.ddsa"],
        &["verify", "twice.ddsa"],
        &["verify", "nets/own.ddsa", "--final", "a action x: a -> a"],
    ];
    let shown = commands.map(|args| {
        let output = folder.ddsac(args);
        assert_eq!((output.status, output.stderr.matches("error[").count()), (2, 1), "{output:#?}");
        output.stderr
    });
    insta::assert_snapshot!(shown.concat());
}
