/// Runs one level of a recursion whose depth follows the input, on more stack if little is left.
/// A flat chain such as `a + b + …` is as deep as it is long.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
