//! A natural-semantics workbench: it runs, types and derives sessions in six small calculi.
//!
//! A [`Session`] takes the same text as the `abstype` program, and gives a [`Reply`] to each message in it.
//! A message that fails has a [`Diagnostic`] with a [`Code`], and changes nothing.
//!
//! ```
//! use abstype::{Code, Session};
//!
//! let mut session = Session::new();
//! let replies = session.run("define twice f x = f (f x); twice (+ 1) 0");
//! assert_eq!(replies[0].output(), "twice : (X → X) → X → X");
//! assert_eq!(replies[1].output(), "2 : number");
//!
//! // Settings and questions are messages too.
//! let replies = session.run(":fuel 10000; :type twice not; twice 1");
//! assert_eq!(replies[1].output(), "bool → bool");
//! assert_eq!(replies[2].error().map(|error| error.code()), Some(Code::Type));
//! ```
//!
//! The library prints nothing and writes no file. It reads those that `:load` and `:extend` name through a [`Host`]:
//! the disk, unless it is given a [`MemoryHost`] or one of your own. It runs a message for as long as that takes,
//! so give text that may never end a `:fuel` or a `:timeout`, or keep
//! [`Session::interrupt_flag`] at hand. Under `:trace on`, each judgment is a [`tracing`] event at level `TRACE`
//! with the target `abstype::rules` and the fields `depth` and `message`.

#![warn(missing_docs)]
// Some of the core, such as grading, has no caller but the program.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engines;
mod notation;
mod publish;
mod rules;
mod session;
mod term;
mod tools;
mod types;
#[cfg(feature = "web")]
#[doc(hidden)]
pub mod web;

pub use base::error::Code;
pub use base::source::Diagnostic;
#[doc(hidden)]
pub use engines::stress_collector;
#[doc(hidden)]
pub use session::Confined;
pub use session::{Reply, Session};

pub use base::host::{Host, MemoryHost};
