//! What one message may spend: fuel, time and memory. Ctrl-C arrives here too.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{ROOM_FOR_TEXT, memory};
use crate::base::error::{Error, Result};
use crate::base::host::Host;
use crate::base::wording::grouped;

/// Steps between two looks at the clock and the interrupt flag.
const POLL_INTERVAL: u64 = 256;
/// One step may copy a large term, so the next look also comes after this many bytes have been made.
const POLL_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Allowance {
    pub fuel: Option<u64>,
    pub timeout: Option<Duration>,
    pub memory: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Allowance { fuel: None, timeout: None, memory: 2 << 30 }
    }
}

/// How the host follows and stops a running message.
#[derive(Clone, Default)]
pub struct Watch {
    pub interrupt: Arc<AtomicBool>,
    /// Called often, with the steps made and the time that they took.
    pub progress: Option<Rc<dyn Fn(u64, Duration)>>,
    /// With none, no time passes.
    pub clock: Option<Rc<dyn Host>>,
}

impl Watch {
    fn now(&self) -> Duration {
        self.clock.as_ref().map_or(Duration::ZERO, |host| host.now())
    }
}

pub struct Budget {
    allowance: Allowance,
    watch: Watch,
    started: Duration,
    steps: u64,
    next_poll: u64,
    acquired_at_poll: u64,
    /// The most that `memory::held` may reach: what earlier messages hold is not charged.
    ceiling: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Budget::new(Allowance::default(), Watch::default())
    }
}

impl Budget {
    pub fn new(allowance: Allowance, watch: Watch) -> Self {
        let ceiling = memory::held().saturating_add(allowance.memory);
        Budget { allowance, started: watch.now(), watch, steps: 0, next_poll: 0, acquired_at_poll: 0, ceiling }
    }

    /// The same clock, memory and interrupt, with no fuel counted: for work that is not evaluation.
    pub fn without_fuel(&self) -> Budget {
        let allowance = Allowance { fuel: None, ..self.allowance };
        Budget { allowance, watch: self.watch.clone(), steps: 0, next_poll: 0, ..*self }
    }

    /// Sets the fuel, unless the user has.
    pub fn or_fuel(&mut self, fuel: u64) {
        self.allowance.fuel.get_or_insert(fuel);
    }

    pub fn is_interrupted(&self) -> bool {
        self.watch.interrupt.load(Ordering::Relaxed)
    }

    /// A new budget with this allowance, which the same host follows.
    pub fn renewed(&self, allowance: Allowance) -> Budget {
        Budget::new(allowance, self.watch.clone())
    }

    /// For showing what was found, even if the time or the memory ran out: a new clock, and a little more room.
    pub fn for_showing(&self) -> Budget {
        let ceiling = self.ceiling.saturating_add((self.allowance.memory / 8).max(ROOM_FOR_TEXT));
        Budget { ceiling, started: self.watch.now(), ..self.without_fuel() }
    }

    pub fn elapsed(&self) -> Duration {
        self.watch.now().saturating_sub(self.started)
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn allowance(&self) -> Allowance {
        self.allowance
    }

    /// Counts one step of an engine whose own stacks take `stack_bytes`.
    #[inline]
    pub fn tick(&mut self, stack_bytes: usize) -> Result<()> {
        self.check_memory(stack_bytes)?;
        self.steps += 1;
        let is_due = self.steps >= self.next_poll || memory::acquired() - self.acquired_at_poll > POLL_BYTES;
        if is_due { self.poll() } else { Ok(()) }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps += steps;
        if self.steps >= self.next_poll { self.poll() } else { Ok(()) }
    }

    /// For the round with this number of a loop that costs no fuel.
    #[inline]
    pub fn poll_now_and_then(&mut self, round: usize) -> Result<()> {
        if (round as u64 + 1).is_multiple_of(POLL_INTERVAL) { self.poll() } else { Ok(()) }
    }

    #[inline]
    pub fn check_memory(&self, extra_bytes: usize) -> Result<()> {
        if memory::held().saturating_add(extra_bytes) > self.ceiling { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// Whether there is room for text that is being read or printed.
    pub fn check_text(&self, bytes: usize) -> Result<()> {
        self.check_memory(bytes.saturating_sub(ROOM_FOR_TEXT))
    }

    /// Looks at the fuel, the clock and the interrupt flag now. Slow steps call this themselves.
    #[cold]
    pub fn poll(&mut self) -> Result<()> {
        let fuel = self.allowance.fuel.unwrap_or(u64::MAX);
        if self.steps > fuel {
            return Err(Error::limit(format!("out of fuel after {} steps; `--fuel` raises the limit", grouped(fuel))));
        }
        if self.watch.interrupt.load(Ordering::Relaxed) {
            return Err(Error::limit(format!("interrupted after {} steps", grouped(self.steps))));
        }
        let elapsed = self.elapsed();
        if let Some(timeout) = self.allowance.timeout.filter(|timeout| elapsed > *timeout) {
            let seconds = timeout.as_secs_f64();
            return Err(Error::limit(format!("out of time after {seconds} s; `--timeout` raises the limit")));
        }
        if let Some(progress) = &self.watch.progress {
            progress(self.steps, elapsed);
        }
        self.acquired_at_poll = memory::acquired();
        self.next_poll = (self.steps + POLL_INTERVAL).min(fuel.saturating_add(1));
        Ok(())
    }

    #[cold]
    pub fn out_of_memory(&self) -> Error {
        out_of_memory(self.allowance.memory)
    }
}

pub fn out_of_memory(limit: usize) -> Error {
    let size = match limit {
        bytes if bytes >= 1 << 20 => format!("{} MiB", grouped(bytes >> 20)),
        bytes => format!("{} bytes", grouped(bytes)),
    };
    Error::limit(format!("out of memory at {size}; `--memory` raises the limit"))
}
