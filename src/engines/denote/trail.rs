//! The calls that led to the term being computed.
//!
//! They are kept in the environment, so an argument that is computed late is put down to the function that wrote it.

use crate::engines::values::Calls;
use crate::rules::World;
use crate::term::{Op, Term};

/// A longer chain loses calls from its middle.
const MOST_CALLS: usize = 16;

#[derive(Default)]
pub struct Trail {
    pub calls: Calls,
    /// The calls of each `Pending`.
    waiting: Vec<Calls>,
}

impl Trail {
    /// Notes the calls of the `Pending` at this position.
    pub fn wait(&mut self, position: usize) {
        self.waiting.truncate(position);
        self.waiting.push(self.calls.clone());
    }

    pub fn resume(&mut self, position: usize) {
        self.calls = self.waiting[position].clone();
    }

    /// The calls so far, and `call` if the user wrote it and it calls something by name. A recursion counts once.
    pub fn through(&self, world: &World, call: &Term) -> Calls {
        let (place, mut head) = (call.span(), call);
        while *head.op() == Op::App {
            head = &head[0];
        }
        if *head.op() == Op::Lam || !place.is_known() || world.globals.is_in_library(place) {
            return self.calls.clone();
        }
        let mut calls: Vec<_> = self.calls.iter().copied().take_while(|earlier| *earlier != place).collect();
        if calls.len() == MOST_CALLS {
            calls.remove(MOST_CALLS / 2);
        }
        calls.push(place);
        calls.into()
    }
}
