//! The cells and the variables that the values of an index type stand in, and what permuting those does to them.

use crate::base::ids::IndexVec;
use crate::model::print::Printer;
use crate::model::{Cell, IndexType, Marking, Model, StateId, Value, VarId};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use smallvec::SmallVec;

/// An index of a cell.
#[derive(Clone, Copy)]
pub struct Index {
    /// Among the values of its type.
    pub position: usize,
    /// How far the cell with the next value is from this one.
    pub stride: usize,
}

pub type Indexes = SmallVec<[Index; 2]>;

pub struct Participants {
    name: String,
    pub values: IndexSet<Value>,
    /// Those of the indexes of each cell that are of this type.
    pub of_var: IndexVec<VarId, Indexes>,
    pub of_state: IndexVec<StateId, Indexes>,
    /// The variables whose values are permuted too, such as the owner of a lock.
    holders: FixedBitSet,
}

impl Participants {
    /// The `types` have the same values.
    pub fn new(model: &Model, types: &[&IndexType], holders: Vec<VarId>) -> Self {
        let values: IndexSet<Value> = types[0].values.iter().cloned().collect();
        let indexes = |cell: &Option<Cell>| {
            let (mut indexes, mut stride) = (Indexes::new(), 1);
            for (ty, index) in cell.iter().flat_map(|cell| cell.family.dimensions.iter().zip(&cell.indexes)).rev() {
                let is_own = ty.values.len() == values.len()
                    && types.iter().any(|own| own.name == ty.name && own.values[0] == ty.values[0]);
                indexes
                    .extend(values.get_index_of(index).filter(|_| is_own).map(|position| Index { position, stride }));
                stride *= ty.values.len();
            }
            indexes
        };
        Self {
            name: types[0].name.clone(),
            of_var: model.vars.iter().map(|var| indexes(&var.cell)).collect(),
            of_state: model.states.iter().map(|state| indexes(&state.cell)).collect(),
            holders: holders.into_iter().map(VarId::index).collect(),
            values,
        }
    }

    pub fn is_held_by(&self, var: VarId) -> bool {
        self.holders.contains(var.index())
    }

    /// Some of its values for people to read: `2..9 of Id`.
    pub fn describe(&self, positions: &[usize], model: &Model) -> String {
        let value = |&position: &usize| Printer::new(model).value(&self.values[position]);
        let stretch = |stretch: &[usize]| match stretch {
            [first, _, .., last] if matches!(self.values[0], Value::Number(_)) => {
                format!("{}..{}", value(first), value(last))
            }
            _ => stretch.iter().map(value).join(", "),
        };
        format!("{} of `{}`", positions.chunk_by(|a, b| a + 1 == *b).map(stretch).join(", "), self.name)
    }
}

pub struct Permutation<'a> {
    pub of: &'a Participants,
    /// For the position of each value, that of the value that it becomes.
    pub images: Vec<usize>,
}

impl<'a> Permutation<'a> {
    pub fn identity(of: &'a Participants) -> Self {
        Self { of, images: (0..of.values.len()).collect() }
    }

    pub fn swap(of: &'a Participants, a: usize, b: usize) -> Self {
        let mut this = Self::identity(of);
        this.images.swap(a, b);
        this
    }

    /// The values that it changes.
    pub fn moved(&self) -> impl Iterator<Item = &Value> {
        self.of.values.iter().enumerate().filter(|&(at, _)| self.images[at] != at).map(|(_, value)| value)
    }

    fn cell(&self, id: usize, indexes: &[Index]) -> usize {
        indexes
            .iter()
            .fold(id, |id, index| id - index.position * index.stride + self.images[index.position] * index.stride)
    }

    pub fn var(&self, var: VarId) -> VarId {
        self.cell(var.index(), &self.of.of_var[var]).into()
    }

    pub fn state(&self, state: StateId) -> StateId {
        self.cell(state.index(), &self.of.of_state[state]).into()
    }

    pub fn marking(&self, marking: &Marking) -> Marking {
        marking.iter().map(|(state, tokens)| (self.state(state), tokens)).collect()
    }

    /// What a value of a variable becomes.
    pub fn value(&self, var: VarId, value: &Value) -> Value {
        let position = self.of.values.get_index_of(value).filter(|_| self.of.is_held_by(var));
        position.map_or(value, |position| &self.of.values[self.images[position]]).clone()
    }
}
