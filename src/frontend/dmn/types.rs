//! Item definitions, and the types that they give to the input data and to its components.

use super::document::name_of;
use crate::frontend::expression::named_type;
use crate::frontend::xml::{Element, Text};
use crate::model::Type;
use rustc_hash::FxHashMap;

/// How many definitions a type may lead through. It also ends those that lead back to themselves.
const MAX_STEPS: usize = 32;

#[derive(Default)]
struct Item {
    base: Option<String>,
    is_list: bool,
    allowed: Vec<Text>,
    components: FxHashMap<String, Item>,
}

/// What a type says of a value.
#[derive(Default, Clone)]
pub struct Shape {
    pub ty: Option<Type>,
    pub is_list: bool,
    /// Unary tests, all of which it passes.
    pub allowed: Vec<Text>,
}

pub struct Types {
    definitions: FxHashMap<String, Item>,
    data: FxHashMap<String, Item>,
}

fn item(element: Element, depth: usize) -> Item {
    let components = element.children_named("itemComponent").filter(|_| depth < MAX_STEPS);
    Item {
        base: element.annotation("typeRef").map(|it| it.name().text),
        is_list: element.has("isCollection", "true"),
        allowed: element.annotations("allowedValues").chain(element.annotations("typeConstraint")).collect(),
        components: components.filter_map(|it| Some((name_of(it)?, item(it, depth + 1)))).collect(),
    }
}

impl Types {
    pub fn read(root: Element) -> Self {
        let definitions = root.children_named("itemDefinition").filter_map(|it| Some((name_of(it)?, item(it, 0))));
        let data = root.children_named("inputData").filter_map(|input| {
            let variable = input.children_named("variable").next()?;
            Some((name_of(variable).or_else(|| name_of(input))?, item(variable, 0)))
        });
        Self { definitions: definitions.collect(), data: data.collect() }
    }

    /// The item, and the definitions that it is based on. DMN 1.1 puts a prefix before their names.
    fn chain<'a>(&'a self, first: &'a Item) -> impl Iterator<Item = &'a Item> {
        let base = |item: &&Item| {
            let name = item.base.as_deref()?;
            self.definitions.get(name).or_else(|| self.definitions.get(name.split_once(':')?.1))
        };
        std::iter::successors(Some(first), base).take(MAX_STEPS)
    }

    fn shape(&self, item: &Item) -> Shape {
        let base = self.chain(item).last().and_then(|last| last.base.as_deref()).unwrap_or_default();
        Shape {
            ty: named_type(base),
            is_list: base == "list" || self.chain(item).any(|it| it.is_list),
            allowed: self.chain(item).flat_map(|it| it.allowed.iter().cloned()).collect(),
        }
    }

    /// What the element's `typeRef` says.
    pub fn of_element(&self, element: Element) -> Shape {
        self.shape(&item(element, MAX_STEPS))
    }

    /// What the file says of an input such as `Applicant.age`.
    pub fn of_input(&self, path: &str) -> Shape {
        let mut steps = path.split('.');
        let first = steps.next().and_then(|name| self.data.get(name));
        let found = steps.fold(first, |record, step| {
            let record = record?;
            // A path into a list gives a list.
            if self.shape(record).is_list {
                Some(record)
            } else {
                self.chain(record).find_map(|it| it.components.get(step))
            }
        });
        found.map(|item| self.shape(item)).unwrap_or_default()
    }
}
