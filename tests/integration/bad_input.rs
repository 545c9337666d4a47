//! Bad input of any kind gets a message that says where, and exit status 2.

use crate::support::Folder;
use insta::assert_snapshot;

const HEAD: &str = "var x, y: int = 0\nstates a\ninitial a\nfinal a\n";

fn net(arc: &str) -> String {
    format!(
        r#"<pnml><net id="n">
<place id="p"><initialMarking><text>1</text></initialMarking><finalMarking><text>1</text></finalMarking></place>
<transition id="t"/>
{arc}
</net></pnml>"#
    )
}

#[test]
fn every_command_locates_every_kind_of_fault() {
    let model = |line: &str| format!("{HEAD}{line}\n");
    let signal = r#"<arc id="a" source="p" target="t"><arctype><text>signal</text></arctype></arc>"#;
    for (file, text, place) in [
        ("syntax.ddsa", model("action go: a -> a when x' > > 1"), "syntax.ddsa:5:"),
        ("types.ddsa", model("action go: a -> a when x' == \"one\""), "types.ddsa:5:"),
        ("product.ddsa", model("action go: a -> a when x' == x * y"), "product.ddsa:5:"),
        ("cycle.ddsa", model("import \"lib/one.ddsa\""), "two.ddsa:1:"),
        ("missing.ddsa", model("import \"absent.ddsa\""), "missing.ddsa:5:"),
        ("folder.ddsa", model("import \"lib\""), "folder.ddsa:5:"),
        ("deep.ddsa", model(&format!("witness w: {}a", "(!".repeat(200_000))), "deep.ddsa:5:"),
        ("broken.pnml", net("<arc id=>"), "broken.pnml:4:"),
        ("nowhere.pnml", net(r#"<arc id="a" source="t" target="nowhere"/>"#), "nowhere.pnml:4:"),
        ("signal.pnml", net(signal), "signal.pnml:4:"),
        ("empty.pnml", String::new(), "empty.pnml:1:"),
    ] {
        let folder = Folder::with(&[
            (file, &text),
            ("lib/one.ddsa", "import \"two.ddsa\""),
            ("lib/two.ddsa", "import \"one.ddsa\""),
        ]);
        for command in [&["verify"][..], &["check"], &["export", "--format", "ddsa"]] {
            let output = folder.ddsac(command.iter().chain(&[file]));
            assert_eq!((output.status, &*output.stdout), (2, ""), "{file}: {}", output.stderr);
            assert!(output.stderr.contains("error[") && output.stderr.contains(place), "{file}: {}", output.stderr);
            assert!(output.stderr.len() < 5000, "{file} gets {} bytes of messages", output.stderr.len());
        }
    }
}

#[test]
fn files_that_cannot_be_read_as_text() {
    let folder = Folder::with(&[("models/shop.ddsa", HEAD), ("net.ddsa", &net(""))]);
    folder.write("net.pnml.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xab\xcd");
    folder.write("mixed.ddsa", b"states gr\xc3\xbcn,\n  sch\xf6n\n");
    folder.write("latin.ddsa", b"states gr\xfcn\ninitial gr\xfcn\nfinal any\n");
    folder.write("nul.ddsa", b"states a,\0 b\n");
    folder.write("wide.ddsa", b"\xff\xfe\0\0a\0\0\0");
    folder.write("odd.pnml", b"<?xml version=\"1.0\" encoding=\"klingon\"?>\n<pnml>\xfc</pnml>");
    folder.write("imports.ddsa", format!("import \"mixed.ddsa\"\n{HEAD}"));
    let large = std::fs::File::create(folder.path().join("log.xml")).unwrap();
    large.set_len(65 << 20).unwrap();
    let files = "models/shop models/shpo.ddsa net.ddsa net.pnml.gz nul.ddsa \
        mixed.ddsa latin.ddsa wide.ddsa odd.pnml imports.ddsa log.xml";
    let messages = files.split(' ').map(|file| {
        let output = folder.ddsac(["check", file]);
        assert_eq!(output.status, if file == "latin.ddsa" { 0 } else { 2 }, "{file}");
        output.stderr.replace('\\', "/")
    });
    assert_snapshot!(messages.collect::<String>());
}
