//! Turns the Horn clauses that `ddsac export` writes into a plain unrolling, which asks for a run of each length in turn.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

#[derive(Debug)]
enum Tree {
    Word(String),
    List(Vec<Tree>),
}

impl Tree {
    fn parts(&self) -> &[Tree] {
        if let Tree::List(parts) = self { parts } else { &[] }
    }

    /// The word, or the first one of the list.
    fn head(&self) -> &str {
        match self {
            Tree::Word(word) => word,
            Tree::List(parts) => parts.first().map_or("", Tree::head),
        }
    }

    fn text(&self, names: &BTreeMap<&str, String>) -> String {
        match self {
            Tree::Word(word) => names.get(word.as_str()).unwrap_or(word).clone(),
            Tree::List(parts) => {
                format!("({})", parts.iter().map(|part| part.text(names)).collect::<Vec<_>>().join(" "))
            }
        }
    }
}

/// The export quotes no names, so brackets, spaces and comments are all there is to it.
fn parse(script: &str) -> Option<Vec<Tree>> {
    let code: Vec<&str> = script.lines().filter_map(|line| line.split(';').next()).collect();
    let mut open = vec![Vec::new()];
    for word in code.join(" ").replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        let tree = match word {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => Tree::List(open.pop()?),
            word => Tree::Word(word.into()),
        };
        open.last_mut()?.push(tree);
    }
    open.pop().filter(|_| open.is_empty())
}

struct Clause<'a> {
    variables: &'a [Tree],
    premise: Option<&'a Tree>,
    constraint: &'a Tree,
    conclusion: &'a Tree,
}

impl<'a> Clause<'a> {
    fn new(assertion: &'a Tree) -> Option<Self> {
        let [_, variables, implication] = assertion.parts().get(1)?.parts() else { return None };
        let [_, body, conclusion] = implication.parts() else { return None };
        let (premise, constraint) = match body.parts() {
            [_, premise, constraint] if is_predicate(premise) => (Some(premise), constraint),
            _ => (None, body),
        };
        Some(Self { variables: variables.parts(), premise, constraint, conclusion })
    }

    /// The clause as a step into a position. The constants that it needs besides are declared in `script`.
    fn instance(&self, index: usize, position: usize, script: &mut String) -> String {
        let (mut names, mut parts) = (BTreeMap::new(), Vec::new());
        let before = self.premise.map(|premise| (premise, position - 1));
        parts.extend(before.map(|(premise, position)| format!("{}@{position}", premise.head())));
        for (predicate, position) in before.into_iter().chain([(self.conclusion, position)]) {
            for (column, argument) in predicate.parts().iter().skip(1).enumerate() {
                let value = format!("value{column}@{position}");
                let first = names.entry(argument.head()).or_insert_with(|| value.clone());
                parts.extend((*first != value).then(|| format!("(= {first} {value})")));
            }
        }
        for variable in self.variables {
            names.entry(variable.head()).or_insert_with(|| {
                let name = format!("{}@{position}.{index}", variable.head());
                let _ = writeln!(script, "(declare-const {name} {})", variable.parts()[1].head());
                name
            });
        }
        format!("(and true {} {})", parts.join(" "), self.constraint.text(&names))
    }
}

fn is_predicate(tree: &Tree) -> bool {
    matches!(tree, Tree::Word(word) if word == "found") || tree.head().starts_with("at.")
}

/// A script whose last answer is `sat` if there is a run of `steps` steps. `None` if the clauses are not as expected.
pub fn unroll(horn: &str, steps: usize) -> Option<String> {
    let commands = parse(horn)?;
    let sorts = commands.iter().find(|command| command.head() == "declare-fun")?.parts().get(2)?.parts();
    let assertions = commands.iter().filter(|command| command.head() == "assert");
    let clauses: Vec<Clause> = assertions.map(Clause::new).collect::<Option<_>>()?;
    let (mut script, mut reached) = (String::new(), BTreeSet::from([None]));
    for position in 0..=steps + 1 {
        for (column, sort) in sorts.iter().enumerate() {
            let _ = writeln!(script, "(declare-const value{column}@{position} {})", sort.head());
        }
        let mut ways: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (index, clause) in clauses.iter().enumerate() {
            let is_wanted =
                is_predicate(clause.conclusion) && (position <= steps || clause.conclusion.head() == "found");
            if is_wanted && reached.contains(&clause.premise.map(Tree::head)) {
                ways.entry(clause.conclusion.head()).or_default().push(clause.instance(index, position, &mut script));
            }
        }
        for (predicate, ways) in &ways {
            let _ = writeln!(script, "(declare-const {predicate}@{position} Bool)");
            let _ = writeln!(script, "(assert (=> {predicate}@{position} (or false {})))", ways.join(" "));
        }
        if ways.contains_key("found") {
            let _ = writeln!(script, "(check-sat-assuming (found@{position}))");
        }
        reached = ways.into_keys().map(Some).collect();
    }
    Some(script)
}
