//! Dropping a computation that a newer request has made useless, in the program that stays running (`serve`).
//!
//! As in Salsa, the engines look at a counter now and then, and unwind if it has moved on. So no other code needs to know
//! of cancelling. Caches stay sound, since each takes in a value only once that is whole.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

/// The numbers of the latest request, and of the one that is being answered. In any other command both stay 0.
static LATEST: AtomicU64 = AtomicU64::new(0);
static IN_HAND: AtomicU64 = AtomicU64::new(0);

struct Cancelled;

/// A request's place in the order.
pub struct Ticket(u64);

impl Ticket {
    /// A ticket for a new request. It cancels all the earlier ones.
    pub fn new() -> Self {
        Self(LATEST.fetch_add(1, Ordering::Relaxed) + 1)
    }

    /// Does the request's work; None if it is cancelled. One thread must answer all the requests, in turn.
    pub fn unless_cancelled<T>(self, work: impl FnOnce() -> T) -> Option<T> {
        IN_HAND.store(self.0, Ordering::Relaxed);
        let checked = || {
            checkpoint();
            work()
        };
        match catch_unwind(AssertUnwindSafe(checked)) {
            Ok(result) => Some(result),
            Err(cause) if cause.is::<Cancelled>() => None,
            Err(panic) => resume_unwind(panic),
        }
    }
}

/// Leaves the work in hand if a newer request has come. No lock may be held here.
#[inline]
pub fn checkpoint() {
    if LATEST.load(Ordering::Relaxed) != IN_HAND.load(Ordering::Relaxed) {
        resume_unwind(Box::new(Cancelled));
    }
}
