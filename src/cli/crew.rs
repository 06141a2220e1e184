//! Threads that share the jobs of a test. Terms belong to one thread, so each builds a world of its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::{STACK_BYTES, console};
use crate::tools::ruletest::Crew;

/// Prepares a thread, and then hands the inbox the function that does a job.
type Member<J, R> = Arc<dyn Fn(Inbox<J, R>) + Send + Sync>;

pub struct Threads<J, R> {
    member: Member<J, R>,
    /// They start with the first round that has work for two, and end when these are dropped.
    others: Option<Vec<Sender<Round<J, R>>>>,
}

pub struct Inbox<J, R>(Receiver<Round<J, R>>);

struct Round<J, R> {
    pile: Arc<Pile<J>>,
    results: Sender<(usize, R)>,
}

struct Pile<J> {
    jobs: Vec<J>,
    next: AtomicUsize,
}

impl<J> Pile<J> {
    fn take(&self) -> Option<(usize, &J)> {
        let at = self.next.fetch_add(1, Ordering::Relaxed);
        self.jobs.get(at).map(|job| (at, job))
    }
}

impl<J, R> Inbox<J, R> {
    pub fn serve(self, work: &mut dyn FnMut(&J) -> R) {
        for Round { pile, results } in self.0 {
            while pile.take().is_some_and(|(at, job)| results.send((at, work(job))).is_ok()) {}
        }
    }
}

impl<J, R> Threads<J, R> {
    pub fn new(member: impl Fn(Inbox<J, R>) + Send + Sync + 'static) -> Threads<J, R> {
        Threads { member: Arc::new(member), others: None }
    }
}

impl<J: Send + Sync + 'static, R: Send + 'static> Crew<J, R> for Threads<J, R> {
    fn share(&mut self, jobs: Vec<J>, own: &mut dyn FnMut(&J) -> R) -> Vec<R> {
        let (pile, (results, received)) = (Arc::new(Pile { jobs, next: AtomicUsize::new(0) }), channel());
        if pile.jobs.len() > 1 {
            // This thread works too, so it does no harm if another cannot start.
            let start = |_| {
                let ((rounds, inbox), member) = (channel(), self.member.clone());
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                thread.spawn(move || member(Inbox(inbox))).ok().map(|_| rounds)
            };
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            let others = self.others.get_or_insert_with(|| (1..cores()).filter_map(start).collect());
            others.retain(|other| other.send(Round { pile: pile.clone(), results: results.clone() }).is_ok());
        }
        drop(results);
        let (mut done, mut missing): (Vec<Option<R>>, _) = (pile.jobs.iter().map(|_| None).collect(), pile.jobs.len());
        while let Some((at, job)) = pile.take() {
            (done[at], missing) = (Some(own(job)), missing - 1);
        }
        received.iter().take(missing).for_each(|(at, result)| done[at] = Some(result));
        done.into_iter().zip(&pile.jobs).map(|(result, job)| result.unwrap_or_else(|| own(job))).collect()
    }

    fn progress(&mut self, cases: usize, elapsed: Duration) {
        console::count_on_a_terminal(cases as u64, "cases", elapsed);
    }
}
