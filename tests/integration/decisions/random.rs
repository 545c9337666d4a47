//! Random tables against brute force. Each entry is made together with its meaning, so nothing here parses.

use super::{definitions, table};
use crate::support::Folder;
use fastrand::Rng;
use serde_json::Value;
use std::collections::BTreeSet;

const TEXTS: [&str; 3] = ["a", "b", "c"];
/// From the highest priority down.
const PRIORITIES: [i32; 4] = [2, 0, 3, 1];

/// `x` counts halves.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Input {
    x: i32,
    y: i32,
    s: &'static str,
    b: bool,
}

type Meaning<T> = Box<dyn Fn(Input) -> T>;

struct Rule {
    tests: [(String, Meaning<bool>); 3],
    result: (String, Meaning<i32>),
}

struct Table {
    policy: &'static str,
    is_whole: bool,
    most: i32,
    default: Option<i32>,
    rules: Vec<Rule>,
}

fn number_test(rng: &mut Rng, may_be_unread: bool) -> (String, Meaning<bool>) {
    let (low, high) = (rng.i32(0..3), rng.i32(1..5));
    match rng.u8(..10) {
        0 => (format!("< {high}"), Box::new(move |it| it.x < 2 * high)),
        1 => (format!(">= {low}"), Box::new(move |it| it.x >= 2 * low)),
        2 => (format!("{low}, > {high}"), Box::new(move |it| it.x == 2 * low || it.x > 2 * high)),
        3 => ("<= y".into(), Box::new(|it| it.x <= 2 * it.y)),
        4 => (format!("? + y > {high}"), Box::new(move |it| it.x + 2 * it.y > 2 * high)),
        5 | 6 => {
            let (open, close) = (["[", "(", "]"][rng.usize(..3)], ["]", ")", "["][rng.usize(..3)]);
            let halves = 2 * low + i32::from(open != "[")..=2 * high - i32::from(close != "]");
            (format!("{open}{low}..{high}{close}"), Box::new(move |it| halves.contains(&it.x)))
        }
        7 => (format!("not([{low}..{high}])"), Box::new(move |it| it.x < 2 * low || it.x > 2 * high)),
        _ if may_be_unread => ("even(?)".into(), Box::new(|it| it.x % 4 == 0)),
        _ => ("-".into(), Box::new(|_| true)),
    }
}

fn rule(rng: &mut Rng, policy: &str, may_be_unread: bool) -> Rule {
    let (first, second, truth, value) = (TEXTS[rng.usize(..3)], TEXTS[rng.usize(..3)], rng.bool(), rng.i32(0..4));
    let text: (String, Meaning<bool>) = match rng.u8(..6) {
        0 => (format!("\"{first}\",\"{second}\""), Box::new(move |it| it.s == first || it.s == second)),
        1 => (format!("not(\"{first}\")"), Box::new(move |it| it.s != first)),
        _ => (String::new(), Box::new(|_| true)),
    };
    let flag: (String, Meaning<bool>) = match rng.u8(..4) {
        0 => (truth.to_string(), Box::new(move |it| it.b == truth)),
        _ => ("-".into(), Box::new(|_| true)),
    };
    let result: (String, Meaning<i32>) = match rng.u8(..6) {
        0 if policy != "PRIORITY" => ("y + 1".into(), Box::new(|it| it.y + 1)),
        1 if may_be_unread => ("abs(y)".into(), Box::new(|it| it.y)),
        _ => (value.to_string(), Box::new(move |_| value)),
    };
    Rule { tests: [number_test(rng, may_be_unread), text, flag], result }
}

impl Table {
    fn random(rng: &mut Rng, policy: &'static str, may_be_unread: bool) -> Self {
        let rules = (0..rng.usize(1..=6)).map(|_| rule(rng, policy, may_be_unread)).collect();
        Self { policy, is_whole: rng.bool(), most: rng.i32(2..6), default: (rng.u8(..4) == 0).then_some(1), rules }
    }

    fn xml(&self) -> String {
        let x = format!("x: {}: [0..{}]", if self.is_whole { "integer" } else { "number" }, self.most);
        let inputs = [&x, r#"s: string: "a","b","c""#, "b: boolean: true,false", "y: integer: [0..2]"];
        let default = self.default.map(|it| format!(": {it}")).unwrap_or_default();
        let row = |Rule { tests: [x, s, b], result }: &Rule| format!("{} | {} | {} | - | {}", x.0, s.0, b.0, result.0);
        let rows: Vec<String> = self.rules.iter().map(row).collect();
        definitions(&table("T", self.policy, &inputs, &[&format!("out: integer: 2,0,3,1{default}")], &rows))
    }

    fn inputs(&self) -> Vec<Input> {
        let mut all = Vec::new();
        for x in (0..=2 * self.most).filter(|x| x % 2 == 0 || !self.is_whole) {
            for (y, s) in (0..3).flat_map(|y| TEXTS.map(|s| (y, s))) {
                all.extend([false, true].map(|b| Input { x, y, s, b }));
            }
        }
        all
    }

    fn matching(&self, input: Input) -> Vec<usize> {
        (0..self.rules.len()).filter(|&at| self.rules[at].tests.iter().all(|test| test.1(input))).collect()
    }

    fn value(&self, rule: usize, input: Input) -> i32 {
        self.rules[rule].result.1(input)
    }

    fn firing(&self, input: Input) -> Vec<usize> {
        let mut rules = self.matching(input);
        let priority = |&rule: &usize| PRIORITIES.iter().position(|&it| it == self.value(rule, input));
        let best = rules.iter().map(priority).min();
        match self.policy {
            "FIRST" => rules.truncate(1),
            "PRIORITY" => rules.retain(|rule| Some(priority(rule)) == best),
            _ => {}
        }
        rules
    }

    fn gives_list(&self) -> bool {
        ["COLLECT", "RULE ORDER", "OUTPUT ORDER"].contains(&self.policy)
    }

    /// The possible outputs. If there are none, any value is.
    fn outputs(&self, input: Input) -> Vec<i32> {
        let values: Vec<i32> = self.firing(input).into_iter().map(|rule| self.value(rule, input)).collect();
        match self.policy {
            "COLLECT COUNT" => vec![values.len() as i32],
            _ if values.is_empty() => Vec::from_iter(self.default),
            "COLLECT SUM" => vec![values.iter().sum()],
            "COLLECT MIN" => Vec::from_iter(values.into_iter().min()),
            "COLLECT MAX" => Vec::from_iter(values.into_iter().max()),
            _ => values,
        }
    }

    fn faults_at(&self, input: Input) -> Vec<String> {
        let (rules, mut faults) = (self.matching(input), Vec::new());
        faults.extend((self.outputs(input).is_empty() && !self.gives_list()).then(|| "gap []".to_owned()));
        for (&a, &b) in rules.iter().flat_map(|a| rules.iter().filter(move |b| a < *b).map(move |b| (a, b))) {
            if self.policy == "UNIQUE" || (self.policy == "ANY" && self.value(a, input) != self.value(b, input)) {
                faults.push(format!("overlap [{},{}]", a + 1, b + 1));
            }
        }
        faults
    }

    fn faults(&self) -> BTreeSet<String> {
        let fired: BTreeSet<usize> = self.inputs().into_iter().flat_map(|input| self.firing(input)).collect();
        let dead = (0..self.rules.len()).filter(|at| !fired.contains(at)).map(|at| format!("dead-rule [{}]", at + 1));
        self.inputs().into_iter().flat_map(|input| self.faults_at(input)).chain(dead).collect()
    }
}

fn name(problem: &Value) -> String {
    format!("{} {}", problem["kind"].as_str().unwrap(), problem["rules"])
}

fn condition(Input { x, y, s, b }: Input) -> String {
    format!("2 * x == {x} && y == {y} && s == \"{s}\" && b == {b}")
}

/// Whether a reported input is the same for all entries. All their bounds are whole numbers.
fn is_like(reported: &Value, input: Input) -> bool {
    let halves = |text: &str| match text.split_once('/') {
        Some((above, below)) => 2 * (above.parse::<i32>().unwrap() / below.parse::<i32>().unwrap()) + 1,
        None => 2 * text.parse::<i32>().unwrap(),
    };
    let agrees = |name: &str, own: i32| reported[name].as_str().is_none_or(|text| halves(text) == own);
    let is_text_same = reported["s"].as_str().is_none_or(|it| it == input.s);
    agrees("x", input.x)
        && agrees("y", 2 * input.y)
        && is_text_same
        && reported["b"].as_bool().is_none_or(|it| it == input.b)
}

fn check_faults(table: &Table, file: &Value, is_exact: bool) {
    let (problems, context) = (file["problems"].as_array().unwrap(), format!("{file:#}\n{}", table.xml()));
    let (found, expected) = (problems.iter().map(name).collect::<BTreeSet<_>>(), table.faults());
    assert!(if is_exact { found == expected } else { found.is_subset(&expected) }, "{expected:?}\n{context}");
    assert_eq!(file["verdict"], if found.is_empty() { "sound" } else { "unsound" }, "{context}");
    assert_eq!(file["note"].is_null(), is_exact, "{context}");
    for problem in problems {
        let mut inputs = table.inputs().into_iter().filter(|&input| is_like(&problem["input"], input));
        if let Some(betters) = problem["beaten_by"].as_array().filter(|_| is_exact) {
            let rule = problem["rules"][0].as_u64().unwrap() as usize - 1;
            let is_taken = |input| table.matching(input).iter().any(|it| betters.contains(&(it + 1).into()));
            assert!(
                table.inputs().into_iter().all(|it| !table.matching(it).contains(&rule) || is_taken(it)),
                "{context}"
            );
            assert!(inputs.any(|input| table.matching(input).contains(&rule)), "{context}");
        } else if problem["kind"] != "dead-rule" {
            assert!(inputs.any(|input| table.faults_at(input).contains(&name(problem))), "{context}");
        }
    }
}

/// Some inputs give each of their outputs, and none gives another.
fn check_effect(table: &Table, rng: &mut Rng, folder: &Folder, file: &str, is_exact: bool) {
    let (inputs, mut flags) = (table.inputs(), vec!["verify".to_owned(), file.to_owned(), "--format=json".to_owned()]);
    for input in (0..4).map(|_| inputs[rng.usize(..inputs.len())]) {
        let (outputs, there) = (table.outputs(input), format!("`after T` && {}", condition(input)));
        let possible = if outputs.is_empty() { &[-7][..] } else { &outputs };
        flags.extend(possible.iter().map(|value| format!("--witness=F ({there} && out == {value})")));
        let listed = outputs.iter().map(i32::to_string).collect::<Vec<_>>().join(", ");
        flags.extend((is_exact && !outputs.is_empty()).then(|| format!("--invariant={there} -> out in {{{listed}}}")));
    }
    let output = folder.ddsac(&flags);
    assert_eq!(output.status, 0, "{flags:#?}\n{}\n{output:#?}", table.xml());
}

fn compare(policy: &'static str, kinds: &[&str]) {
    let scale = std::env::var("DDSAC_TEST_SCALE").map_or(1, |it| it.parse().unwrap());
    let (mut rng, folder) = (Rng::with_seed(policy.bytes().map(u64::from).sum()), Folder::with(&[]));
    let tables: Vec<Table> = (0..48 * scale).map(|at| Table::random(&mut rng, policy, at % 3 == 0)).collect();
    let names: Vec<String> = (0..tables.len()).map(|at| format!("{at:05}.dmn")).collect();
    names.iter().zip(&tables).for_each(|(name, table)| folder.write(name, table.xml()));
    let files =
        folder.ddsac(["sound", "--format=json"].into_iter().chain(names.iter().map(String::as_str))).json_lines();
    assert!(files.len() >= tables.len());
    for (at, (table, file)) in tables.iter().zip(&files).enumerate() {
        let needs_results = !table.gives_list() && policy != "COLLECT COUNT";
        let is_exact = !(table.xml().contains("even(") || needs_results && table.xml().contains("abs("));
        check_faults(table, file, is_exact);
        if !table.gives_list() && at % 4 == 0 {
            check_effect(table, &mut rng, &folder, &names[at], is_exact);
        }
    }
    let problems = files.iter().filter_map(|file| file["problems"].as_array()).flatten();
    assert_eq!(Vec::from_iter(problems.filter_map(|it| it["kind"].as_str()).collect::<BTreeSet<_>>()), kinds);
}

#[test]
fn unique_and_any_agree_with_brute_force() {
    ["UNIQUE", "ANY"].into_iter().for_each(|policy| compare(policy, &["dead-rule", "gap", "overlap"]));
}

#[test]
fn first_and_priority_agree_with_brute_force() {
    ["FIRST", "PRIORITY"].into_iter().for_each(|policy| compare(policy, &["dead-rule", "gap"]));
}

#[test]
fn aggregations_agree_with_brute_force() {
    ["COLLECT SUM", "COLLECT MIN", "COLLECT MAX"].into_iter().for_each(|policy| compare(policy, &["dead-rule", "gap"]));
    compare("COLLECT COUNT", &["dead-rule"]);
}

#[test]
fn lists_agree_with_brute_force() {
    ["COLLECT", "RULE ORDER", "OUTPUT ORDER"].into_iter().for_each(|policy| compare(policy, &["dead-rule"]));
}
