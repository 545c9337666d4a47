//! Models that are large or deep, for the tests of the limits and for the benchmark of reading.

/// A file's name and its text.
pub type File = (&'static str, String);

const HEAD: &str = "var x: int = 0\nvar _f, _g: bool = false\nstates a, b\ninitial a\nfinal b\n";

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn nested(levels: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

fn model(defs: &str, guard: &str, claim: &str) -> File {
    ("m.ddsa", format!("{HEAD}{defs}action go: a -> b writes x, _f, _g when {guard}\nwitness w: {claim}\n"))
}

pub fn guard(guard: &str) -> File {
    model("", guard, "F b")
}

/// `def d0 = base`, and `count` more that each put the one before into `body` for `#`.
fn tower(count: usize, base: &str, body: &str) -> String {
    format!("def d0 = {base}\n")
        + &each(count, |n| format!("def d{} = {}\n", n + 1, body.replace('#', &format!("d{n}"))))
}

fn net(nodes: &str) -> File {
    let x = r#"<variable type="java.lang.Long"><name>x</name><initialValue>0</initialValue></variable>"#;
    ("m.pnml", format!("<pnml><net id=\"n\"><page id=\"page\">\n{nodes}</page><variables>{x}</variables></net></pnml>"))
}

fn step(n: usize, guard: &str) -> String {
    format!(
        r#"<place id="p{n}"><name><text>s{n}</text></name>{}</place>
<transition id="t{n}" guard="{guard}"><name><text>a{n}</text></name></transition>
<arc id="i{n}" source="p{n}" target="t{n}"/><arc id="o{n}" source="t{n}" target="p{}"/>
"#,
        if n == 0 { "<initialMarking><text>1</text></initialMarking>" } else { "" },
        n + 1
    )
}

fn end(n: usize) -> String {
    format!(r#"<place id="p{n}"><finalMarking><text>1</text></finalMarking></place>"#)
}

fn net_guard(guard: &str) -> File {
    net(&(step(0, guard) + &end(1)))
}

/// A name, the largest size, and the model of a size.
pub type Family = (&'static str, usize, fn(usize) -> File);

pub const FAMILIES: [Family; 8] = [
    ("actions in a chain", 100_000, |size| {
        let action = |n| format!("states s{0}\naction a{n}: s{n} -> s{0} when x' > x && x' <= x + {0}\n", n + 1);
        ("m.ddsa", format!("var x: int = 0\nstates s0\ninitial s0\nfinal s{size}\n{}", each(size, action)))
    }),
    ("actions, each with a variable, a def and a claim", 100_000, |size| {
        let action = |n| {
            format!("var v{n}: int = 0\ndef d{n} = increases(v{n})\naction a{n}: s -> s when d{n}\n")
                + &format!("witness w{n}: F [a{n}] v{n} > 0\n")
        };
        ("m.ddsa", format!("import std.math\nstates s\ninitial s\nfinal s\n{}", each(size, action)))
    }),
    ("declarations of one action", 100_000, |size| {
        model(&each(size, |n| format!("action go: a -> b when x' == {n}\n")), "true", "F (go && x > 0)")
    }),
    ("conjuncts in a guard", 50_000, |size| guard(&(each(size, |n| format!("x' > {n} && ")) + "true"))),
    ("disjuncts in a guard", 50_000, |size| guard(&(each(size, |n| format!("x' == {n} || ")) + "false"))),
    ("PNML transitions in a chain", 100_000, |size| {
        net(&(each(size, |n| step(n, &format!("((x' &gt; x) &amp;&amp; (x' &lt;= (x + {n})))"))) + &end(size)))
    }),
    ("PNML conjuncts in a guard", 50_000, |size| {
        net_guard(&(each(size, |n| format!("x' &gt; {n} &amp;&amp; ")) + "true"))
    }),
    ("PNML conjuncts, each in parentheses", 50_000, |size| {
        net_guard(&("(".repeat(size) + "true" + &each(size, |n| format!(" &amp;&amp; (x' &gt; {n}))"))))
    }),
];

/// A name, the code of the only error, and the file.
pub type Refusal = (&'static str, &'static str, fn() -> File);

/// Nearly as many bytes as a file may have.
const FULL: usize = 63 << 20;

fn full_of(text: &str) -> String {
    text.repeat(FULL / text.len())
}

/// Past each limit by as much as fits into a file.
pub const REFUSALS: [Refusal; 16] = [
    ("file size", "file-too-large", || ("m.ddsa", " ".repeat(65 << 20))),
    ("tokens", "too-large", || guard(&full_of("x+"))),
    ("parentheses", "too-deep", || guard(&nested(FULL / 2, "(", "true", ")"))),
    ("negations", "too-deep", || guard(&(full_of("!") + "true"))),
    ("implications", "too-deep", || guard(&(full_of("_f->") + "true"))),
    ("products", "too-deep", || guard(&(full_of("1*") + "x > 0"))),
    ("conditionals", "too-deep", || guard(&(full_of("if _f then _g else ") + "true"))),
    ("nesting through defs", "too-deep", || model(&tower(20_000, "_f", "!#"), "d20000", "true")),
    ("defs that double", "too-large", || model(&(tower(60, "_f", "# && #") + &full_of(" ")), "d60", "true")),
    ("defs used too often", "too-large", || {
        let uses = each(1_000, |n| format!("witness w{n}: d15\n"));
        model(&(tower(15, "_f", "# && #") + &uses + &full_of(" ")), "true", "true")
    }),
    ("digits", "number-too-large", || guard(&format!("x > {}", full_of("9")))),
    ("constants that square", "number-too-large", || {
        let square = |n| format!("const c{} = c{n} * c{n}\n", n + 1);
        model(&("const c0 = 10\n".to_owned() + &each(60, square)), "x > c60", "true")
    }),
    ("PNML tags", "too-large", || net(&full_of("<a/>"))),
    ("PNML tokens", "too-large", || net_guard(&full_of("("))),
    ("PNML nesting", "too-deep", || net_guard(&("!".repeat(1_900_000) + "true"))),
    ("PNML entities", "xml-entities", || {
        let entity = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(1_000));
        ("m.pnml", format!("<!DOCTYPE pnml [<!ENTITY e0 'e'>{}]>{}", each(9, entity), net("&e9;").1))
    }),
];

/// Each way to nest, just below its limit. In each, a run of one step is complete and satisfies the claim.
pub fn deepest() -> Vec<(&'static str, File)> {
    let through_defs = |base, open: &str, close: &str, count| tower(9, base, &nested(count, open, "#", close));
    vec![
        ("parentheses", guard(&nested(4_990, "(", "x' > 0", ")"))),
        ("implications", guard(&nested(4_990, "_f -> ", "x' > 0", ""))),
        ("conjunctions", guard(&nested(2_490, "(", "x' > 0", " && _f')"))),
        ("conditionals", guard(&format!("x' == ({})", nested(4_990, "if _f then 0 else ", "1", "")))),
        ("and and or, through defs", model(&through_defs("x' > 0", "(_f || !_g && ", ")", 365), "d9", "F b")),
        ("negations, through defs", model(&through_defs("x' > 0", "!", "", 1_100), "d9", "F b")),
        ("signs, through defs", model(&through_defs("x", "-", "", 1_100), "x' > d9", "F b")),
        ("temporal operators, through defs", model(&through_defs("b", "WX ", "", 1_100), "true", "d9")),
        ("PNML", net_guard(&nested(2_490, "(x == 1 || (x == 0 &amp;&amp; ", "x' &gt; 0", "))"))),
    ]
}
