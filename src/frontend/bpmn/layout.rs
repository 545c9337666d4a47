//! The user's own drawing of a diagram.

use crate::frontend::xml::Element;
use crate::model::layout::Plane;

pub fn read(_root: Element) -> Vec<Plane> {
    Vec::new()
}
