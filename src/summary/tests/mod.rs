//! Tests of the criteria.
