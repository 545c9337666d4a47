//! PNML as tools write it. What was read is observed through `ddsac export`.

use crate::support::{Folder, Output};

const CLEAN: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml>
<net id="net">
<page id="page">
<place id="p1"><name><text>start</text></name><initialMarking><text>1</text></initialMarking></place>
<place id="p2"><name><text>geprüft</text></name></place>
<place id="p3"><name><text>end</text></name><finalMarking><text>1</text></finalMarking></place>
<transition id="t1" guard="((x' &gt; 0) &amp;&amp; (ok' == true))"><name><text>Open case</text></name></transition>
<transition id="t2"><name><text>close</text></name><writeVariable>x</writeVariable></transition>
<arc id="a1" source="p1" target="t1"/>
<arc id="a2" source="t1" target="p2"><inscription><text>2</text></inscription></arc>
<arc id="a3" source="p2" target="t2"><inscription><text>2</text></inscription></arc>
<arc id="a4" source="t2" target="p3"/>
</page>
<variables>
<variable type="java.lang.Integer" minValue="0" maxValue="10000000"><name>x</name></variable>
<variable type="java.lang.Boolean"><name>ok</name></variable>
</variables>
</net>
</pnml>
"#;
const GUARD: &str = "((x' &gt; 0) &amp;&amp; (ok' == true))";
const WEIGHT: &str = "<inscription><text>2</text></inscription>";
const FINAL: &str = "<finalMarking><text>1</text></finalMarking>";
const ARC: &str = r#"<arc id="a1" source="p1" target="t1"/>"#;

/// The clean net with each text replaced by another.
fn edit(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(CLEAN.to_owned(), |net, (old, new)| {
        assert!(net.contains(old), "no `{old}` to replace");
        net.replace(old, new)
    })
}

/// The clean net with more on its page.
fn with(extra: &str) -> String {
    edit(&[("</page>", &format!("{extra}\n</page>"))])
}

fn run(net: impl AsRef<[u8]>, args: &[&str]) -> Output {
    let folder = Folder::with(&[]);
    folder.write("net.pnml", net);
    folder.ddsac(args.iter().chain(&["net.pnml"]))
}

fn export(net: impl AsRef<[u8]>) -> Output {
    run(net, &["export", "--format", "ddsa"])
}

/// The messages for a net that must be refused.
fn refusal(net: &str) -> String {
    let output = run(net, &["check"]);
    assert_eq!(output.status, 2, "{net}\n{output:#?}");
    output.stderr
}

/// The warnings and the export of a net that must be read.
fn reading(net: &str) -> String {
    let output = export(net);
    assert_eq!(output.status, 0, "{net}\n{}", output.stderr);
    output.stderr + &output.stdout
}

/// A net of one transition with this guard. Each variable is a name and a type.
fn guarded(guard: &str, variables: &[(&str, &str)]) -> String {
    let escape = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let variable = |(name, ty): &(&str, &str)| {
        format!(r#"<variable type="{ty}"><name>{name}</name><initialValue>0</initialValue></variable>"#)
    };
    format!(
        "<pnml><net><place id=\"p\" initialMarking=\"1\" finalMarking=\"1\"/>\n<transition id=\"t\" guard=\"{}\"/>\n\
         <variables>\n{}\n</variables></net></pnml>",
        escape(guard),
        variables.iter().map(variable).collect::<Vec<_>>().join("\n")
    )
}

const VARIABLES: [(&str, &str); 5] =
    [("x", "Integer"), ("y", "Real"), ("a", "Boolean"), ("b", "Boolean"), ("s", "String")];

/// What follows the edge in the export of a [`guarded`] net, which must draw no warning.
fn guard_of(net: &str) -> String {
    let output = export(net);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""), "{net}");
    output.stdout.split_once("none -> none").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_clean_net() {
    insta::assert_snapshot!(reading(CLEAN));
}

#[test]
fn every_form_reads_like_the_clean_net() {
    let ns = "http://www.pnml.org/version-2009/grammar/pnml";
    let prefixed = CLEAN.replace('<', "<p:").replace("<p:/", "</p:").replace("<p:?", "<?");
    let nested = r#"<page id="inner"><referencePlace id="r2" ref="r1"/><referenceTransition id="r3" ref="t1"/>
        <page id="innermost"><referencePlace id="r1" ref="p1"/><arc id="a1" source="r2" target="r3"/></page></page>"#;
    let finals = r#"</page><finalmarkings><marking><place idref="p1"><text>0</text></place></marking>
        <marking><place idref="p2"><text>0</text></place><place idref="p3"><text>1</text></place></marking></finalmarkings>"#;
    let empty_finals =
        r#"</page><finalmarkings><marking><place idref="p1"><text>0</text></place></marking></finalmarkings>"#;
    let tool =
        r#"<toolspecific tool="T"><net><place id="p1"/><arc source="p" target="q"/></net></toolspecific></page>"#;
    let pipe = "<priority><value>1</value></priority><timed><value>false</value></timed></transition>";
    let deep = format!("<toolspecific>{}{}</toolspecific></page>", "<a>".repeat(50_000), "</a>".repeat(50_000));
    let pages = format!("{}{ARC}{}", "<page>".repeat(50_000), "</page>".repeat(50_000));
    let forms = [
        ("no page", edit(&[(r#"<page id="page">"#, ""), ("</page>", "")])),
        ("nested pages with references", edit(&[(ARC, nested)])),
        ("default namespace", edit(&[("<pnml>", &format!(r#"<pnml xmlns="{ns}">"#))])),
        ("prefixed namespace", prefixed.replace("<p:pnml>", &format!(r#"<p:pnml xmlns:p="{ns}">"#))),
        ("external DTD", edit(&[("<pnml>", r#"<!DOCTYPE pnml SYSTEM "absent.dtd"><pnml>"#)])),
        ("internal entity", edit(&[("<pnml>", r#"<!DOCTYPE pnml [<!ENTITY z "0">]><pnml>"#), ("&gt; 0", "&gt; &z;")])),
        ("toolspecific", edit(&[("</page>", tool)])),
        ("deep toolspecific", edit(&[("</page>", &deep)])),
        ("deep pages", edit(&[(ARC, &pages)])),
        ("repeated arc ids", edit(&[(r#"id="a2""#, r#"id="a1""#)])),
        ("parallel arcs", edit(&[(&format!(r#""p2">{WEIGHT}"#), r#""p2"/><arc source="t1" target="p2">"#)])),
        ("values for texts", edit(&[("text>", "value>")])),
        ("weight child", edit(&[(WEIGHT, "<weight>2</weight><name><text>7</text></name>")])),
        ("weight attribute", edit(&[(&format!(">{WEIGHT}"), r#" weight="2">"#)])),
        ("weight as name", edit(&[(WEIGHT, "<name><text> 2 </text></name>")])),
        ("inscription before weight", edit(&[(WEIGHT, &format!("<weight>3</weight>{WEIGHT}"))])),
        ("name that is no weight", edit(&[(r#""t1"/>"#, r#""t1"><name><text>p -[4]-> t</text></name></arc>"#)])),
        ("arc of weight 0", with(r#"<arc source="p3" target="t1"><inscription><text>0</text></inscription></arc>"#)),
        (
            "plain arc types",
            edit(&[(WEIGHT, &format!(r#"{WEIGHT}<arctype><text>normal</text></arctype><type value="regular"/>"#))]),
        ),
        (
            "PIPE",
            edit(&[
                ("<text>1</text>", "<value>Default,1,Red,0</value>"),
                ("<text>2</text>", "<value>Default,2</value>"),
                ("</place>", "<capacity><value>0</value></capacity></place>"),
                ("</transition>", pipe),
            ]),
        ),
        ("tokens attribute", edit(&[(FINAL, r#"<finalMarking tokens="1"/>"#)])),
        (
            "finalmarkings first",
            edit(&[(FINAL, ""), ("</initialMarking>", &format!("</initialMarking>{FINAL}")), ("</page>", finals)]),
        ),
        ("finalmarkings without tokens", edit(&[("</page>", empty_finals)])),
        ("exponent", edit(&[("10000000", "1.0E7")])),
        ("fractional bounds", edit(&[(r#""0" maxValue="10000000""#, r#""-0.5" maxValue="10000000.9""#)])),
        ("bounds on a Boolean", edit(&[(r#"Boolean""#, r#"Boolean" minValue="zzz" maxValue="-1""#)])),
        ("bare types", edit(&[("java.lang.Integer", "Long"), ("java.lang.", "")])),
        ("dates", edit(&[("java.lang.Integer", "java.util.Date")])),
        ("empty guard", edit(&[(r#"id="t2""#, r#"id="t2" guard="  ""#)])),
        ("guard over lines", edit(&[(" &amp;&amp; ", "\n\t&amp;&amp;&#10;\u{a0}")])),
        ("suffixes", edit(&[(GUARD, "x_w > 0 &amp;&amp; ok_w == True")])),
        (
            "guard as a child",
            edit(&[(&format!(r#" guard="{GUARD}">"#), "><guard><![CDATA[x' > 0 && ok' == true]]></guard>")]),
        ),
        (
            "primed and listed",
            edit(&[(
                "case</text></name>",
                "case</text></name><writeVariable>x</writeVariable><readVariable>ok</readVariable>",
            )]),
        ),
        ("not invisible", edit(&[(r#"id="t2""#, r#"id="t2" invisible="false""#)])),
        ("padded labels", edit(&[("<text>", "<text>\n   "), ("</text>", "\n</text>")])),
        ("comment in a label", edit(&[("start", "st<!-- no -->art")])),
        ("decomposed accent", edit(&[("ü", "u\u{308}")])),
        ("CRLF", edit(&[("\n", "\r\n")])),
        ("byte-order mark", format!("\u{feff}{CLEAN}")),
    ];
    let clean = export(CLEAN);
    for (form, net) in forms {
        assert_eq!(export(net), clean, "{form}");
    }
    let latin: Vec<u8> = edit(&[("UTF-8", "ISO-8859-1")]).chars().map(|c| u8::try_from(c).unwrap()).collect();
    assert_eq!(export(latin), clean);
    let wide = format!("\u{feff}{}", edit(&[("UTF-8", "UTF-16")]));
    assert_eq!(export(wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), clean);
}

#[test]
fn guards_have_the_precedence_and_spellings_of_their_tools() {
    for (guard, read) in [
        ("a || b && !a", "when a || b && !a"),
        ("(a || b) && a", "when (a || b) && a"),
        ("not x > 1 and a or b", "when !(x > 1) && a || b"),
        ("x < 1 == a", "when x < 1 <-> a"),
        ("0 < x_w <= 9", "when 0 < x' <= 9"),
        ("x - (y - 1) - 2 * x > -y / 4", "when x - (y - 1) - 2 * x > -y / 4"),
        ("y > 1.5E-2 && x != 1e3 && x % 2.0 = +1L", "when y > 0.015 && x != 1000 && x % 2 == 1"),
        ("x<-1", "when x < -1"),
        (r#"s' == 'it\'s' && s != "\"q\" && \\""#, r#"when s' == "it's" && s != "\\\"q\\\" && \\\\""#),
        ("x' == floor(y)", "when x' == floor(y)"),
        ("x' > 0 || y' > 0", "writes x, y when x' > 0 || y' > 0"),
        ("x' > 0 || x' < -1", "when x' > 0 || x' < -1"),
    ] {
        assert_eq!(guard_of(&guarded(guard, &VARIABLES)), read, "{guard}");
    }
}

#[test]
fn variables_may_have_any_name() {
    for (guard, names, read) in [
        ("F' > X + in", &["F", "X", "in"][..], "`F`' > `X` + `in`"),
        ("org:group_w > org_r", &["org:group", "org"], "`org:group`' > org"),
        ("net amount'>net-net amount", &["net amount", "net"], "`net amount`' > net - `net amount`"),
        ("((case) age > 2nd)", &["(case) age", "2nd"], "`(case) age` > `2nd`"),
        ("and > not_r and or > 0", &["and", "not", "or"], "and > not && or > 0"),
        ("max_w > 0 && max_r' > 0", &["max_w", "max_r"], "max_w > 0 && max_r' > 0"),
        ("x_w > x", &["x", "x_w"], "x_w > x"),
        ("x_w > x_w_r", &["x", "x_w"], "x' > x_w"),
        ("e\u{301}' > é", &["é"], "é' > é"),
    ] {
        let variables: Vec<_> = names.iter().map(|&name| (name, "Integer")).collect();
        assert_eq!(guard_of(&guarded(guard, &variables)), format!("when {read}"), "{guard}");
    }
}

#[test]
fn names_with_two_readings_draw_a_warning() {
    let suffix = reading(&guarded("x_w > 0", &[("x", "Integer"), ("x_w", "Integer")]));
    let hyphen = reading(&guarded("a-b > 0", &[("a", "Integer"), ("b", "Integer"), ("a-b", "Integer")]));
    insta::assert_snapshot!(suffix + &hyphen);
}

#[test]
fn long_guards_in_parentheses_are_flat() {
    let count = 20_000;
    let flat = format!("when {}", vec!["x > 0"; count + 1].join(" && "));
    let left = format!("{}x > 0{}", "(".repeat(count), " && (x > 0))".repeat(count));
    let right = format!("{}x > 0{}", "(x > 0 && ".repeat(count), ")".repeat(count));
    for guard in [left, right] {
        assert!(guard_of(&guarded(&guard, &VARIABLES)) == flat);
    }
    let sum = format!("{}x{} > 0", "(".repeat(count), " + x)".repeat(count));
    assert_eq!(guard_of(&guarded(&sum, &VARIABLES)).matches('x').count(), count + 1);
}

#[test]
fn nesting_that_cannot_be_flattened_has_a_limit() {
    let nested = |pairs: usize| format!("{}a{}", "a && (b || ".repeat(pairs), ")".repeat(pairs));
    assert!(guard_of(&guarded(&nested(1000), &VARIABLES)).replace("( ", "(") == format!("when {}", nested(1000)));
    for guard in [nested(50_000), format!("{}a", "!".repeat(100_000)), format!("{} > 0", "2 * ".repeat(100_000) + "x")]
    {
        assert!(refusal(&guarded(&guard, &VARIABLES)).contains("more than 5000 levels"));
    }
}

#[test]
fn mistakes_in_guards_are_located_among_entities() {
    let guards = [
        "x < 1 && amount > 2 && amount < 5 && ss_w == \"\"",
        "x < 1 && sqrt(y) > 2",
        "x < 1 && s != null",
        "x < 1 && x * y > 2",
        "x < 1 && s > 2",
        "x < 1 & a",
        "y < 1,5",
        "y < 1.2.3",
        "a -> b",
        "x_r' < 1",
        "x < && a",
        "(x < 1 && a",
        "x < 1) && a",
        "x < 1 &&",
        "s == \"open",
    ];
    insta::assert_snapshot!(guards.map(|guard| refusal(&guarded(guard, &VARIABLES))).concat());
}

#[test]
fn clashing_names_are_kept_apart() {
    let node =
        |kind: &str, id: &str, label: &str| format!(r#"<{kind} id="{id}"><name><text>{label}</text></name></{kind}>"#);
    let by_contract = [
        node("place", "q1", "twice"),
        node("place", "q2", "twice"),
        node("place", "q3", "close"),
        node("place", "q4", "x"),
        node("place", "q5", " "),
        node("place", "q6", "final"),
        node("place", "q7", "a `b` \\"),
        node("transition", "u1", "close"),
        node("transition", "u2", ""),
        node("transition", "u3", "G"),
    ];
    let invented = [
        node("transition", "u1", "x"),
        node("transition", "u2", "x"),
        node("transition", "close", ""),
        node("place", "ok", ""),
        node("place", "q1", "ok_place"),
        node("place", "start", ""),
    ];
    let arcs: String =
        ["q1", "q2", "q3", "q4", "q5", "q6", "q7"].map(|id| format!(r#"<arc source="u2" target="{id}"/>"#)).concat();
    insta::assert_snapshot!("names_by_id", reading(&with(&(by_contract.join("\n") + &arcs))));
    insta::assert_snapshot!("invented_names", reading(&with(&invented.join("\n"))));
}

#[test]
fn variables_start_at_their_initial_value_or_nearest_zero() {
    let variables = r#"<variables>
        <variable type="Integer" minValue="2.5"><name>above</name></variable>
        <variable type="Double" minValue="-Infinity" maxValue="-2.5"><name>below</name></variable>
        <variable type="Float" minValue="-1" maxValue="1"><name>around</name></variable>
        <variable type="Long"><name>given</name><initialValue>-4.0</initialValue></variable>
        <variable type="Boolean"><name>flag</name><initialValue>True</initialValue></variable>
        <variable type="String"><name>empty</name></variable>
        <variable type="String"><name>text</name><initialValue><text>a "b"</text></initialValue></variable>"#;
    insta::assert_snapshot!(reading(&edit(&[("<variables>", variables)])));
}

#[test]
fn markings_that_are_missing_or_several() {
    let several = r#"</page><finalmarkings><marking><place idref="p3"><text>1</text></place></marking>
        <marking><place idref="p2"><text>2</text></place></marking></finalmarkings>"#;
    assert!(reading(&edit(&[("</page>", several)])).contains("final end, 2 * geprüft\n"));
    let messages = [
        reading(&edit(&[(FINAL, "")])),
        reading(&edit(&[("<initialMarking><text>1</text></initialMarking>", ""), (ARC, "")])),
        reading(&edit(&[(FINAL, ""), ("</page>", r#"<place id="p4"/><arc source="t2" target="p4"/></page>"#)])),
        reading(&edit(&[(FINAL, ""), (r#"target="p3"/>"#, r#"target="p3"/><arc source="p3" target="t1"/>"#)])),
    ];
    insta::assert_snapshot!(messages.concat());
}

#[test]
fn what_changes_behaviour_is_refused_by_name() {
    let extra = r#"<place id="q1"><capacity><value>3</value></capacity></place>
<place id="q2"><hlinitialMarking><text>1'a</text></hlinitialMarking></place>
<place id="q3"><initialMarking><value>Red,1,Blue,1</value></initialMarking></place>
<place id="q4"><initialMarking><token><colour/></token></initialMarking></place>
<transition id="u1"><priority><value>3</value></priority></transition>
<transition id="u2"><timed><value>true</value></timed></transition>
<transition id="u3" dataGuard="x > 1"/>
<transition id="u4"><toolspecific><dataUpdate>x = 1</dataUpdate></toolspecific></transition>
<transition id="u5"><type><text>XOR</text></type></transition>
<transition id="u6"><script>launch()</script></transition>
<dataVariables><entry name="z"/></dataVariables>
<arc source="q1" target="u1" type="stopwatch"/>"#;
    insta::assert_snapshot!(refusal(&with(extra)));
}

#[test]
fn a_value_in_an_unknown_attribute_is_not_dropped() {
    let written = "<writeVariable>x</writeVariable>";
    for (old, new) in [
        (WEIGHT, r#"<inscription amount="3"/>"#),
        (written, r#"<guard expression="false"/>"#),
        ("<name>x</name>", r#"<name>x</name><initialValue val="3"/>"#),
    ] {
        assert!(refusal(&edit(&[(old, new)])).contains("is written in a form that is not supported"), "{new}");
    }
    let same = r#"<writeVariable idref="x"/><guard id="g" language="java" x="4"/>"#;
    assert_eq!(reading(&edit(&[(written, same)])), reading(CLEAN));
}

#[test]
fn all_mistakes_of_a_file_come_in_one_run() {
    let nodes = r#"<place id="p2"/>
<place/>
<place id="q1"><initialMarking><text>1,5</text></initialMarking></place>
<place id="q2" initialMarking="1"><initialMarking><text>2</text></initialMarking></place>
<transition id="u1"><writeVariable>OK</writeVariable></transition>
<transition id="u2" guard="list &gt; 1"/>
<referencePlace id="r1" ref="r1"/>
<arc source="p1" target="nowhere"/>
<arc source="p1" target="p3"/>
<arc source="p1"/>
<arc source="r1" target="t1"><inscription><text>-1</text></inscription></arc>
<finalmarkings><marking><place idref="t1"><text>1</text></place></marking></finalmarkings>
<variables>
<variable type="java.util.List"><name>list</name></variable>
<variable><name>untyped</name></variable>
<variable type="Integer"/>
<variable type="Integer"><name>x</name></variable>
<variable type="Integer" minValue="0.2" maxValue="0.8"><name>a</name></variable>
<variable type="Double" minValue="9" maxValue="1"><name>b</name></variable>
<variable type="Double" maxValue="1,5"><name>c</name></variable>
<variable type="Integer"><name>d</name><initialValue>0.5</initialValue></variable>
<variable type="Integer" maxValue="3"><name>e</name><initialValue>4</initialValue></variable>
<variable type="Boolean"><name>f</name><initialValue>maybe</initialValue></variable>
</variables>"#;
    insta::assert_snapshot!(refusal(&with(nodes)));
}

#[test]
fn files_that_are_not_one_net() {
    let bomb =
        format!("<!DOCTYPE pnml [\n<!ENTITY a '\n{}'>]><pnml>{}</pnml>", "a".repeat(100_000), "&a;".repeat(1000));
    let files = [
        edit(&[("&gt; 0", "< 9")]),
        edit(&[("&amp;&amp;", "&&")]),
        edit(&[("</page>", "</pgae>")]),
        CLEAN.split("<variables>").next().unwrap().to_owned(),
        edit(&[("</pnml>", "<net id=\"other\"/>\n</pnml>")]),
        "<definitions><process/></definitions>".to_owned(),
        bomb,
        String::new(),
    ];
    insta::assert_snapshot!(files.map(|file| refusal(&file)).concat());
}

#[test]
fn external_entities_are_not_read() {
    let net = edit(&[("<pnml>", r#"<!DOCTYPE pnml [<!ENTITY e SYSTEM "label.txt">]><pnml>"#), ("start", "&e;")]);
    let folder = Folder::with(&[("net.pnml", &net), ("label.txt", "from_outside")]);
    let output = folder.ddsac(["export", "--format", "ddsa", "net.pnml"]);
    assert_eq!((output.status, output.stdout.as_str()), (2, ""));
    insta::assert_snapshot!(output.stderr);
}

/// Whether the net draws the warning about `x`. Each transition is its inputs, its outputs and its guard.
fn may_read_unwritten(transitions: &[(&str, &str, &str)]) -> bool {
    let mut net = String::from(r#"<pnml><net><place id="a" initialMarking="1" finalMarking="1"/>"#);
    net.extend(('b'..='g').map(|place| format!(r#"<place id="{place}"/>"#)));
    for (at, (from, to, guard)) in transitions.iter().enumerate() {
        net += &format!(r#"<transition id="t{at}" guard="{guard}"/>"#);
        net.extend(from.chars().map(|place| format!(r#"<arc source="{place}" target="t{at}"/>"#)));
        net.extend(to.chars().map(|place| format!(r#"<arc source="t{at}" target="{place}"/>"#)));
    }
    net += r#"<variables><variable type="Integer"><name>x</name></variable></variables></net></pnml>"#;
    reading(&net).contains("read-before-write")
}

#[test]
fn a_default_value_that_a_guard_can_read_draws_a_warning() {
    let (write, read) = ("x' > 0", "x > 0");
    assert!(!may_read_unwritten(&[("a", "b", write), ("b", "c", read)]));
    assert!(may_read_unwritten(&[("a", "b", write), ("a", "b", ""), ("b", "c", read)]));
    assert!(may_read_unwritten(&[("a", "b", "x' > x")]));
    assert!(may_read_unwritten(&[("", "b", read)]));
    // In parallel with the write, and after the join.
    assert!(may_read_unwritten(&[("a", "bc", ""), ("b", "d", write), ("c", "e", read)]));
    assert!(!may_read_unwritten(&[("a", "bc", ""), ("b", "d", write), ("c", "e", ""), ("de", "f", read)]));
    // Either input can get a token without a write, but not both.
    assert!(!may_read_unwritten(&[("a", "b", ""), ("a", "c", ""), ("a", "bc", write), ("bc", "d", read)]));
    // With endless markings, the structure decides.
    assert!(!may_read_unwritten(&[("", "g", ""), ("a", "bc", ""), ("b", "d", write), ("cdg", "f", read)]));
    assert!(may_read_unwritten(&[("", "g", ""), ("", "f", ""), ("", "e", ""), (&"g".repeat(5000), "b", read)]));
    insta::assert_snapshot!(reading(&edit(&[("x' &gt; 0", "x' &gt; x")])));
}

#[test]
fn every_net_of_the_suite_is_read() {
    let Some(suite) = crate::support::suite() else { return };
    let nets: Vec<_> = std::fs::read_dir(suite.join("nets")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!nets.is_empty());
    for net in nets {
        let output = crate::support::finish(crate::support::command().arg("check").arg(&net));
        assert_eq!(output.status, 0, "{}", output.stderr);
        assert!(!output.stderr.contains("unknown-annotation"), "{}", output.stderr);
    }
}
