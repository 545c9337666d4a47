//! Makes the states, and the cells of families, once constants have decided how many there are.

use super::expand::Expander;
use super::load::ROOT;
use super::log::named;
use super::misplaced::Place;
use super::scope::Scope;
use super::types::Domain;
use crate::base::source::Diagnostic;
use crate::base::text::grouped;
use crate::frontend::syntax::tree::Declarator;
use crate::model::{self, Cell, Family, IndexType, State, Type, quote_string};
use itertools::Itertools;
use std::sync::Arc;

/// The most variables and states that all families together may have.
pub const MAX_CELLS: usize = 100_000;

/// The name of each variable or state that a declarator stands for, and its place in the family if there is one.
pub type Members = Vec<(String, Option<Cell>)>;

impl Expander<'_> {
    pub fn declare_states(&mut self) -> Option<()> {
        for declarator in &self.names.states {
            let (first, members) = (self.states.next_idx(), self.members(declarator));
            self.first_states.push(members.is_some().then_some(first));
            self.states.extend(members.into_iter().flatten().map(|(name, cell)| State {
                name,
                cell,
                span: declarator.name.span,
            }));
        }
        self.first_states.iter().all(Option::is_some).then_some(())
    }

    pub fn members(&mut self, declarator: &Declarator) -> Option<Members> {
        let name = &declarator.name.text;
        if declarator.dimensions.is_empty() {
            return Some(vec![(name.clone(), None)]);
        }
        let domains = self.within(Scope::of(ROOT), Place::Constant("a type"), |this| this.index_domains(declarator))?;
        let size = domains.iter().fold(1, |size: usize, domain| size.saturating_mul(domain.size.unwrap_or(0)));
        if size > MAX_CELLS - self.cell_count {
            let has = if size == usize::MAX { "too many".to_owned() } else { grouped(size) };
            let message = format!("the families would have more than {} cells in all", grouped(MAX_CELLS));
            let error =
                Diagnostic::error("too-large", message).label(declarator.span, format!("{} has {has}", named(name)));
            return self.fail(error.help("each cell is a variable or a state of its own, so use smaller index types"));
        }
        self.cell_count += size;
        let dimensions = domains.into_iter().map(|domain| self.index_type(domain)).collect();
        let family = Arc::new(Family { name: name.clone(), dimensions });
        let all = family.dimensions.iter().map(|dimension| dimension.values.iter().cloned()).multi_cartesian_product();
        let member = |indexes: Vec<model::Value>| {
            let name = format!("{name}[{}]", indexes.iter().map(|index| self.spelled(index)).join(", "));
            (name, Some(Cell { family: Arc::clone(&family), indexes }))
        };
        Some(all.map(member).collect())
    }

    fn index_domains(&mut self, declarator: &Declarator) -> Option<Vec<Domain>> {
        let domains = declarator.dimensions.iter().map(|dimension| {
            let domain = self.inhabited(&dimension.ty)?;
            if domain.size.is_some() { Some(domain) } else { self.fail(self.not_finite(&dimension.ty, "an index")) }
        });
        domains.collect_vec().into_iter().collect()
    }

    fn index_type(&mut self, domain: Domain) -> Arc<IndexType> {
        let names = self.names;
        let make = |domain: &Domain| {
            let name = domain.name.clone().unwrap_or_else(|| match domain.ty {
                Type::Enum(id) => names.enums[id].name.clone(),
                Type::Bool => "bool".to_owned(),
                _ => domain.range(),
            });
            Arc::new(IndexType { name, values: domain.values().collect() })
        };
        Arc::clone(self.index_types.entry(domain).or_insert_with_key(make))
    }

    /// A value of a finite type, without backticks.
    pub fn spelled(&self, value: &model::Value) -> String {
        match value {
            model::Value::Number(number) => number.to_string(),
            model::Value::Bool(truth) => truth.to_string(),
            model::Value::String(text) => quote_string(text),
            model::Value::Enum(id, position) => self.names.enums[*id].values[*position].clone(),
        }
    }
}
