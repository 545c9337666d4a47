//! Each folder of `src` uses only those that `docs/architecture.md` puts below it.

use std::fs;
use std::path::Path;
use syn::visit::{self, Visit};
use walkdir::WalkDir;

/// From the bottom up.
const LAYERS: [&str; 12] = [
    "base",
    "model",
    "frontend",
    "engine",
    "analysis",
    "driver",
    "export",
    "report",
    "api",
    "lsp",
    "playground",
    "cli",
];
/// The parts of the engine, from the bottom up. Those in one list may use each other.
const ENGINE: [&[&str]; 6] = [
    &["arith"],
    &["atoms", "automaton", "solver"],
    &["symbolic", "system"],
    &["product", "reduction", "stepper"],
    &["witness", "techniques"],
    &["portfolio"],
];
/// What a module may not use although it lies below.
const UNKNOWN_TO: [(&str, &[&str]); 8] = [
    ("engine", &["frontend"]),
    ("engine::arith", &["model"]),
    ("engine::solver", &["model", "engine::atoms", "engine::automaton"]),
    (
        "engine::smt",
        &[
            "engine::arith",
            "engine::atoms",
            "engine::solver",
            "engine::symbolic",
            "engine::system",
            "engine::product",
            "engine::reduction",
            "engine::techniques",
            "engine::portfolio",
        ],
    ),
    ("export", &["engine"]),
    ("report", &["engine"]),
    ("lsp", &["engine"]),
    ("playground", &["engine"]),
];
/// What only the shells, from `api` up, may use.
const OUTSIDE_WORLD: [&str; 8] = [
    "std::fs",
    "std::env",
    "std::net",
    "std::process",
    "std::io::stdout",
    "std::io::stderr",
    "std::time::Instant",
    "std::time::SystemTime",
];

/// Collects the paths in the code of a module, other than in its tests.
struct Uses {
    module: Vec<String>,
    found: Vec<String>,
}

impl Uses {
    fn add(&mut self, path: &[String]) {
        let ups = path.iter().take_while(|name| *name == "super").count();
        let absolute = match path[0].as_str() {
            "crate" => path[1..].to_vec(),
            "super" => [&self.module[..self.module.len() - ups], &path[ups..]].concat(),
            "std" => path.to_vec(),
            _ => return,
        };
        self.found.push(absolute.join("::"));
    }

    fn add_tree(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_tree(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|item| self.add_tree(prefix, item)),
            syn::UseTree::Name(name) => self.add(&with(&name.ident)),
            syn::UseTree::Rename(rename) => self.add(&with(&rename.ident)),
            syn::UseTree::Glob(_) => self.add(prefix),
        }
    }
}

impl Visit<'_> for Uses {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add(&path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>());
        visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            self.module.push(item.ident.to_string());
            visit::visit_item_mod(self, item);
            self.module.pop();
        }
    }
}

fn is_within(path: &str, module: &str) -> bool {
    path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// The paths in the text of a module that it may not use.
fn forbidden(module: &str, text: &str) -> Vec<String> {
    let mut uses = Uses { module: module.split("::").map(String::from).collect(), found: Vec::new() };
    uses.visit_file(&syn::parse_file(text).unwrap());
    let layer = |path: &str| LAYERS.iter().position(|layer| is_within(path, layer));
    let part = |path: &str| {
        ENGINE.iter().position(|parts| parts.iter().any(|part| is_within(path, &format!("engine::{part}"))))
    };
    assert!(layer(module).is_some(), "`{module}` lies in no layer");
    uses.found.retain(|path| {
        let is_any_of = |modules: &[&str]| modules.iter().any(|module| is_within(path, module));
        layer(path) > layer(module)
            || part(module).is_some() && part(path) > part(module)
            || UNKNOWN_TO.iter().any(|(user, unknown)| is_within(module, user) && is_any_of(unknown))
            || layer(module) < layer("api") && is_any_of(&OUTSIDE_WORLD)
    });
    uses.found
}

#[test]
fn no_layer_uses_one_that_it_may_not() {
    let (root, mut faults, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), 0);
    for file in WalkDir::new(&root).min_depth(2).into_iter().map(|entry| entry.unwrap().into_path()) {
        let stem = file.strip_prefix(&root).unwrap().with_extension("");
        let names: Vec<_> = stem.iter().map(|name| name.to_str().unwrap()).filter(|&name| name != "mod").collect();
        let is_test = names.iter().any(|name| name.ends_with("tests") || ["testing", "samples"].contains(name));
        if file.extension().is_some_and(|extension| extension == "rs") && !is_test {
            let (module, text) = (names.join("::"), fs::read_to_string(&file).unwrap());
            faults.extend(forbidden(&module, &text).iter().map(|path| format!("{module} uses {path}")));
            files += 1;
        }
    }
    assert!(files > LAYERS.len() && faults.is_empty(), "in {files} files:\n{}", faults.join("\n"));
}

#[test]
fn each_way_to_name_a_module_is_seen() {
    let text = "use crate::{base::num, cli::args as a};  use super::super::api::*;  use std::time::{Duration, Instant};
        fn f() -> Vec<crate::engine::Answer> { crate::lsp::serve() }  mod tests { use crate::cli; }";
    assert_eq!(
        forbidden("report::text", text),
        ["cli::args", "api", "std::time::Instant", "engine::Answer", "lsp::serve"]
    );
    assert_eq!(forbidden("engine::arith::zone", "use super::super::atoms;  use super::set;"), ["engine::atoms"]);
}
