//! Listing by successors: each structure comes from the one before, by a change in its last part that can
//! change.
//!
//! A [`Plan`] takes the structures of one degree apart into unions and pairs of *parts*, in the order of
//! `rank`. A `walk` goes through it depth first. Small parts that come up again are kept as tables of
//! `template`s, so that most lines cost one entry's labels and two copies. Species that are words under a
//! group have a generator of their own in `cases` and `words`.

mod cases;
mod endings;
mod families;
mod lines;
mod necklaces;
mod plan;
mod template;
mod terms;
mod walk;
mod word_texts;
mod words;

pub use self::cases::WordListing;
pub use self::families::Family;
pub use self::plan::{PartId, Plan};
