//! Tests a rule file on random terms.
