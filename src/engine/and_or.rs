//! And/or graphs whose equal parts are shared.

use crate::base::graph::reachable;
use crate::base::ids::Interner;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;

/// A node of an and/or graph. The conjunction of nothing is true, and the disjunction of nothing is false.
pub trait Junction<I> {
    fn join(all: bool, parts: Vec<I>) -> Self;

    /// Whether the node is a conjunction, and its parts; `None` if it is a leaf.
    fn parts(&self) -> Option<(bool, &[I])>;
}

/// Implements [`Junction`] for an enum whose variants `All` and `Any` hold ids. Its other variants are the leaves.
macro_rules! impl_junction {
    ($node:ty, $id:ty) => {
        impl $crate::engine::and_or::Junction<$id> for $node {
            fn join(all: bool, parts: Vec<$id>) -> Self {
                if all { Self::All(parts) } else { Self::Any(parts) }
            }

            fn parts(&self) -> Option<(bool, &[$id])> {
                let (Self::All(parts) | Self::Any(parts)) = self else { return None };
                Some((matches!(self, Self::All(_)), parts))
            }
        }
    };
}

pub(crate) use impl_junction;

impl<I: index_vec::Idx, T: Hash + Eq + Junction<I>> Interner<I, T> {
    /// The conjunction (if `all`) or disjunction of the parts: flat, in their order, without repeats or constants.
    pub fn junction(&mut self, all: bool, parts: impl IntoIterator<Item = I>) -> I {
        let mut flat: IndexSet<I, FxBuildHasher> = IndexSet::default();
        for part in parts {
            match self[part].parts() {
                Some((kind, inner)) if kind == all => flat.extend(inner.iter().copied()),
                Some((_, [])) => return part,
                _ => _ = flat.insert(part),
            }
        }
        if flat.len() == 1 { flat[0] } else { self.intern(T::join(all, flat.into_iter().collect())) }
    }

    /// The conjuncts (if `all`) or disjuncts of a node. One of another kind is its own only one.
    pub fn operands<'a>(&'a self, all: bool, id: &'a I) -> &'a [I] {
        self[*id].parts().filter(|&(kind, _)| kind == all).map_or(std::slice::from_ref(id), |(_, parts)| parts)
    }

    /// The node's truth, if it is a constant.
    pub fn constant(&self, id: I) -> Option<bool> {
        self[id].parts().filter(|(_, parts)| parts.is_empty()).map(|(all, _)| all)
    }

    /// The leaves below the roots, each once, from right to left.
    pub fn leaves(&self, roots: impl IntoIterator<Item = I>) -> Vec<I> {
        let parts = |id: I| self[id].parts().into_iter().flat_map(|(_, parts)| parts).copied();
        reachable(roots, parts).filter(|&id| self[id].parts().is_none()).collect()
    }
}
