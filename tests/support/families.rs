//! Five families of models that each grow along one axis. The benchmarks make them with this too.

use std::ops::RangeInclusive;

pub struct Family {
    pub name: &'static str,
    /// The sizes that the benchmark measures.
    pub sizes: &'static [usize],
    /// A claim that is settled by a proof, and a witness. Both hold at every size from 3 on.
    pub claims: [&'static str; 2],
    pub text: fn(usize) -> String,
}

pub const FAMILIES: [Family; 5] = [
    Family {
        name: "approvals",
        sizes: &[3, 6, 9, 12, 20, 30, 40],
        claims: ["everyone_scored", "narrow_accept"],
        text: approvals,
    },
    Family { name: "bakery", sizes: &[3, 4, 5, 6, 7], claims: ["one_at_a_time", "overtaken"], text: bakery },
    Family {
        name: "bidders",
        sizes: &[3, 5, 10, 15, 20, 30],
        claims: ["best_is_highest", "all_bid_in_order"],
        text: bidders,
    },
    Family { name: "invoice", sizes: &[4, 8, 16, 25, 50, 100], claims: ["capped", "reaches_cap"], text: invoice },
    Family {
        name: "rules",
        sizes: &[3, 5, 8, 12, 20, 30, 40],
        claims: ["rules_chain_up", "rules_can_be_met"],
        text: rules,
    },
];

/// The pattern once for each number, with that in place of `#` and the next one in place of `@`.
fn each(numbers: impl Iterator<Item = usize>, pattern: &str, separator: &str) -> String {
    let fill = |number: usize| pattern.replace('#', &number.to_string()).replace('@', &(number + 1).to_string());
    numbers.map(fill).collect::<Vec<_>>().join(separator)
}

fn up_to(size: usize) -> RangeInclusive<usize> {
    1..=size
}

/// Reviewers work at the same time, so the markings double with each.
fn approvals(size: usize) -> String {
    let all = |pattern, separator| each(up_to(size), pattern, separator);
    [
        format!("var {}: int in 0..10 = 0", all("score#", ", ")),
        format!("states new, {}, decided, accepted, rejected", all("open#, done#", ", ")),
        "initial new\nfinal accepted, rejected".into(),
        format!("action assign: new -> {}", all("open#", " + ")),
        all("action review#: open# -> done# when score#' >= 1", "\n"),
        format!("action collect: {} -> decided", all("done#", " + ")),
        format!("action accept: decided -> accepted when {}", all("score# >= 5", " && ")),
        format!("action reject: decided -> rejected when {}", all("score# < 5", " || ")),
        format!("property everyone_scored: G (decided -> {})", all("score# >= 1", " && ")),
        "witness narrow_accept: F (accepted && score1 == 5)\n".into(),
    ]
    .join("\n")
}

/// Customers hold tickets without a bound, in any order.
fn bakery(size: usize) -> String {
    let all = |pattern, separator| each(up_to(size), pattern, separator);
    let customer = |me: usize| {
        let others = |pattern: &str| each(up_to(size).filter(|&other| other != me), pattern, " && ");
        [
            format!("action draw{me}: idle{me} -> wait{me} when {}", others(&format!("t{me}' > t#"))),
            format!("action enter{me}: wait{me} -> busy{me} when {}", others(&format!("(t# == 0 || t{me} < t#)"))),
            format!("action leave{me}: busy{me} -> idle{me} when t{me}' == 0"),
        ]
    };
    [
        format!("var {}: int = 0", all("t#", ", ")),
        format!("states {}", all("idle#, wait#, busy#", ", ")),
        format!("initial {0}\nfinal {0}", all("idle#", " + ")),
        up_to(size).flat_map(customer).collect::<Vec<_>>().join("\n"),
        "invariant one_at_a_time: !(busy1 && busy2)".into(),
        format!("witness overtaken: F (wait1 && busy{size})\n"),
    ]
    .join("\n")
}

/// Offers can stand in every order.
fn bidders(size: usize) -> String {
    let all = |pattern, separator| each(up_to(size), pattern, separator);
    [
        format!("var best, {}: rat = 0", all("offer#", ", ")),
        "states open, closed\ninitial open\nfinal closed".into(),
        all("action bid#: open -> open when offer#' > best && best' == offer#'", "\n"),
        "action close: open -> closed when best > 0".into(),
        format!("property best_is_highest: G ({})", all("offer# <= best", " && ")),
        format!("witness all_bid_in_order: F ({} && offer{size} > 0)\n", each(1..size, "offer# > offer@", " && ")),
    ]
    .join("\n")
}

/// Each line adds its price, half of it or nothing, which takes general polyhedra.
fn invoice(size: usize) -> String {
    let (all, cap) = (|pattern, separator| each(up_to(size), pattern, separator), 5 * size * (size + 1));
    [
        "var price, total: rat = 0".into(),
        format!("states line1, {}, {}", all("line@", ", "), all("priced#", ", ")),
        format!("initial line1\nfinal line{}", size + 1),
        all("action quote: line# -> priced# when 1 <= price' <= 10 * #", "\n"),
        all("action bill: priced# -> line@ when total' == total + price", "\n"),
        all("action discount: priced# -> line@ when price > 5 && total' == total + price / 2", "\n"),
        all("action skip: line# -> line@", "\n"),
        format!("property capped: G total <= {cap}\nwitness reaches_cap: F total == {cap}\n"),
    ]
    .join("\n")
}

/// Each Declare rule doubles the states of the automaton.
fn rules(size: usize) -> String {
    let chain = each(up_to(size), "response(task#, task@)", " && ");
    [
        "import std.declare\nvar level: int = 0\nstates work, done\ninitial work\nfinal done".into(),
        each(up_to(size + 1), "action task#: work -> work when level' > level", "\n"),
        "action finish: work -> done when level > 0".into(),
        format!("witness rules_can_be_met: existence(task1) && {chain}"),
        format!("property rules_chain_up: {chain} -> response(task1, task{})\n", size + 1),
    ]
    .join("\n")
}
