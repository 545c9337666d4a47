//! Ids are newtypes, so that a variable's id cannot index the states.

/// Declares a `u32` id that indexes an [`IndexVec`].
macro_rules! define_id {
    ($(#[$doc:meta])* $name:ident) => {
        index_vec::define_index_type! {
            $(#[$doc])*
            pub struct $name = u32;
        }
    };
}

pub(crate) use define_id;
pub use index_vec::IndexVec;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::{hash::Hash, marker::PhantomData, ops::Index};

/// Gives equal values one id, counting from 0 in the order of first appearance.
#[derive(Debug, Clone)]
pub struct Interner<I, T> {
    values: IndexSet<T, FxBuildHasher>,
    id: PhantomData<I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self { values: IndexSet::default(), id: PhantomData }
    }
}

impl<I: index_vec::Idx, T: Hash + Eq> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        self.insert(value).0
    }

    /// The value's id, and whether the value is new.
    pub fn insert(&mut self, value: T) -> (I, bool) {
        let (index, new) = self.values.insert_full(value);
        (I::from_usize(index), new)
    }

    /// The value's id, if it has one.
    pub fn id(&self, value: &T) -> Option<I> {
        self.values.get_index_of(value).map(I::from_usize)
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.values.get_index(id.index())
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.values.iter().enumerate().map(|(index, value)| (I::from_usize(index), value))
    }
}

impl<I: index_vec::Idx, T> Index<I> for Interner<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.values[id.index()]
    }
}
