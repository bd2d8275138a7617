//! SIMD: eight numbers at a time, one in each *lane*, on whatever vector instructions the processor has.
//!
//! A function on lanes is `#[inline(always)]`, so that it is compiled for the instruction set of its caller. A large one
//! also wraps its body in [`outlined!`], or the compiler takes minutes over the one huge function that results.

mod decibels;
mod gather;

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, i32x8, mask32x8};

pub use decibels::{DB_PER_DOUBLING, exp2, log2, loss_to, polynomial, share_after};
pub use gather::{gather, gather_records, records};

pub const LANES: usize = 8;

pub type Lanes<S> = f32x8<S>;
pub type Indices<S> = i32x8<S>;
pub type Mask<S> = mask32x8<S>;

/// One value for each lane, stored in memory.
pub type Row = [f32; LANES];

/// The widest instruction set at hand; `YAMABIKO_SIMD=baseline` asks for the one that every processor of its kind has.
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("YAMABIKO_SIMD").as_deref() {
        Ok("baseline") => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
}

/// Does some work with the vector instructions of [`level`]. Each set that is offered is one more copy of the engine to
/// compile, so SSE4.2 is not. AVX-512 has no wider lanes here, but its registers and masks halve the time among buildings.
macro_rules! at_the_widest {
    ($simd:ident => $work:expr) => {{
        let level = $crate::engine::tuned::simd::level();
        #[cfg(target_arch = "x86_64")]
        let done = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some($simd), ..) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (_, Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (.., Some($simd)) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (None, None, None) => unreachable!("every such processor has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let done = fearless_simd::dispatch!(level, $simd => $work);
        done
    }};
}
pub(crate) use at_the_widest;

/// Compiles a function's body once for each instruction set, as a function of its own, and not again at each call.
///
/// LLVM's promotion of variables to registers is quadratic in a function's size. It optimises a callee before it decides
/// whether to inline it, so this keeps its input small.
macro_rules! outlined {
    ($simd:expr, $body:block) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use outlined;

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, row: &Row) -> Lanes<S> {
    Lanes::load_array_ref(simd, row)
}

/// The lanes whose bits are set in a mask's bitmask, rising.
#[inline(always)]
pub fn lanes_of(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
