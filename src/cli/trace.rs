//! The subscriber behind `--trace`.
//!
//! The rule engine emits its events only while the `trace` setting is on, so the filter can always let them
//! through, and `:trace on` works in the middle of a session. `RUST_LOG` may silence them, or ask for more:
//! `abstype=debug` reports the time of each message and phase.

use std::fmt::{self, Write};

use tracing::field::{Field, Visit};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

use super::console;

const JUDGMENTS: &str = "abstype::rules";
/// Below this depth a line says its depth and moves no further right, so that a trace stays linear in size.
const DEEPEST_INDENT: usize = 30;

pub fn install() {
    let asked = std::env::var(EnvFilter::DEFAULT_ENV).unwrap_or_default();
    // A level for the whole crate, such as `abstype=debug`, asks for more and leaves the trace alone; `off` does not.
    let is_off = |directive: &str| ["off", "abstype=off"].iter().any(|off| directive.eq_ignore_ascii_case(off));
    let is_decided =
        asked.split(',').map(str::trim).any(|directive| is_off(directive) || directive.starts_with(JUDGMENTS));
    let filter = EnvFilter::new(if is_decided { asked } else { format!("{JUDGMENTS}=trace,{asked}") });
    let log = tracing_subscriber::fmt::layer()
        .with_writer(anstream::stderr)
        .log_internal_errors(false)
        .with_ansi(console::takes_colour(&std::io::stderr()))
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_span_events(FmtSpan::CLOSE)
        .with_filter(filter_fn(|metadata| !is_judgment(metadata)));
    tracing_subscriber::registry().with(filter).with(Judgments).with(log).init();
}

fn is_judgment(metadata: &Metadata) -> bool {
    metadata.is_event() && metadata.target() == JUDGMENTS
}

/// Writes each judgment on a line, indented by its depth.
struct Judgments;

#[derive(Default)]
struct Line {
    depth: usize,
    text: String,
}

impl<S: Subscriber> Layer<S> for Judgments {
    fn on_event(&self, event: &Event, _: Context<S>) {
        if is_judgment(event.metadata()) {
            let mut line = Line::default();
            event.record(&mut line);
            console::trace(&line.to_string());
        }
    }
}

impl Visit for Line {
    fn record_u64(&mut self, field: &Field, value: u64) {
        if field.name() == "depth" {
            self.depth = value as usize;
        }
    }

    fn record_str(&mut self, _: &Field, value: &str) {
        self.text += value;
    }

    fn record_debug(&mut self, _: &Field, value: &dyn fmt::Debug) {
        let _ = write!(self.text, "{value:?}");
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&"  ".repeat(self.depth.min(DEEPEST_INDENT)))?;
        if self.depth > DEEPEST_INDENT {
            write!(f, "[{}] ", self.depth)?;
        }
        f.write_str(&self.text)
    }
}
