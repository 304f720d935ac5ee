//! Recursion whose depth follows the input.

const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return level();
    }
    crate::job::memory::require_address_space(4 * SEGMENT);
    stacker::grow(SEGMENT, level)
}
