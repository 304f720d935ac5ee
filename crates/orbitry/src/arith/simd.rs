//! The choice of vector instructions, for every kernel.
//!
//! A value of one of these types proves that the processor has the instructions, since only
//! [`Simd::available`] makes one.
#![allow(unsafe_code)]

use std::sync::OnceLock;

/// Each has the instructions of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    Avx2,
    Avx512,
    Ifma,
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simd(Level);

impl Simd {
    /// All of them, from the slowest, which is portable.
    pub fn available() -> Vec<Simd> {
        #[cfg(target_arch = "x86_64")]
        let has = [
            true,
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("fma")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2"),
            is_x86_feature_detected!("avx512f"),
            is_x86_feature_detected!("avx512ifma"),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let has = [true];
        let levels = [Level::Portable, Level::Avx2, Level::Avx512, Level::Ifma];
        levels.into_iter().zip(has).map_while(|(level, has)| has.then_some(Simd(level))).collect()
    }

    /// The fastest that may be used. `ORBITRY_SIMD` lowers it, to measure or to cross-check a kernel.
    pub fn best() -> Simd {
        static BEST: OnceLock<Simd> = OnceLock::new();
        *BEST.get_or_init(|| {
            let allowed = match std::env::var("ORBITRY_SIMD").as_deref() {
                Ok("portable") => Level::Portable,
                Ok("avx2") => Level::Avx2,
                _ => Level::Ifma,
            };
            Simd::available().into_iter().rfind(|simd| simd.0 <= allowed).unwrap_or(Simd(Level::Portable))
        })
    }

    /// Runs a plain loop, which the compiler vectorizes once for each instruction set. The closure must
    /// be marked `#[inline(always)]`, and so must all that it calls.
    #[inline(always)]
    pub fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.0 >= Level::Avx512 {
            #[target_feature(enable = "avx512f,popcnt,bmi1,bmi2")]
            fn enabled<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` proves that the instructions exist.
            return unsafe { enabled(work) };
        } else if let Some(avx2) = self.avx2() {
            return avx2.enter(work);
        }
        work()
    }
}

/// Declares the proof for kernels that are written with the intrinsics of one level.
macro_rules! proof {
    ($level:ident, $method:ident, $features:literal) => {
        #[cfg(target_arch = "x86_64")]
        #[derive(Debug, Clone, Copy)]
        pub struct $level(());

        #[cfg(target_arch = "x86_64")]
        impl Simd {
            #[inline(always)]
            pub fn $method(self) -> Option<$level> {
                (self.0 >= Level::$level).then_some($level(()))
            }
        }

        #[cfg(target_arch = "x86_64")]
        impl $level {
            /// As [`Simd::enter`], for these instructions alone.
            #[inline(always)]
            pub fn enter<T>(self, work: impl FnOnce() -> T) -> T {
                #[target_feature(enable = $features)]
                fn enabled<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: `self` proves that the instructions exist.
                unsafe { enabled(work) }
            }
        }
    };
}

proof!(Avx2, avx2, "avx2,fma,popcnt,bmi1,bmi2");
proof!(Ifma, ifma, "avx512f,avx512ifma");
