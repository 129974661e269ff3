use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// The seeded stream from which all of a run's chance comes.
///
/// The distributions are spelt out here because published results depend on them: a seed must
/// give the same run on every platform and in every release.
///
/// The methods that end in `at_once` are the common case of their namesakes, and call nothing.
/// Where they give `None`, they have drawn nothing.
#[derive(Clone, Debug)]
pub struct Random {
    source: ChaCha8Rng,
    /// The next part of the source's stream, in little-endian words.
    words: [[u8; 4]; BUFFERED_WORDS],
    used: usize,
}

const BUFFERED_WORDS: usize = 256;

impl Random {
    pub fn new(seed: u64) -> Self {
        Self {
            source: ChaCha8Rng::seed_from_u64(seed),
            words: [[0; 4]; BUFFERED_WORDS],
            used: BUFFERED_WORDS,
        }
    }

    #[inline]
    fn peek(&self, ahead: usize) -> Option<u64> {
        let word = self.words.get(self.used + ahead)?;
        Some(u32::from_le_bytes(*word).into())
    }

    fn next_32_bits(&mut self) -> u64 {
        loop {
            if let Some(word) = self.peek(0) {
                self.used += 1;
                return word;
            }
            self.source.fill_bytes(self.words.as_flattened_mut());
            self.used = 0;
        }
    }

    fn next_64_bits(&mut self) -> u64 {
        self.next_32_bits() | self.next_32_bits() << 32
    }

    /// Uniform in `0..bound`, which must not be empty. This is Lemire's method, without bias.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        self.below_at_once(bound)
            .unwrap_or_else(|| self.below_with_retries(bound))
    }

    #[inline]
    pub fn below_at_once(&mut self, bound: u64) -> Option<u64> {
        let small = u32::try_from(bound).ok()?;
        let product = self.peek(0)? * bound;
        (product as u32 >= small).then(|| {
            self.used += 1;
            product >> 32
        })
    }

    #[cold]
    fn below_with_retries(&mut self, bound: u64) -> u64 {
        loop {
            if let Ok(small) = u32::try_from(bound) {
                let product = self.next_32_bits() * bound;
                if product as u32 >= small.wrapping_neg() % small {
                    return product >> 32;
                }
            } else {
                let product = u128::from(self.next_64_bits()) * u128::from(bound);
                if product as u64 >= bound.wrapping_neg() % bound {
                    return (product >> 64) as u64;
                }
            }
        }
    }

    /// Uniform over the positions in a collection that is not empty.
    #[inline]
    pub fn index(&mut self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    /// Uniform in `low..=high`, where `low <= high`.
    #[inline]
    pub fn integer(&mut self, low: i64, high: i64) -> i64 {
        match high.abs_diff(low).checked_add(1) {
            Some(count) => low.wrapping_add_unsigned(self.below(count)),
            None => self.next_64_bits() as i64,
        }
    }

    /// Uniform in `0.0..1.0`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.unit_at_once()
            .unwrap_or_else(|| fraction(self.next_64_bits()))
    }

    #[inline]
    pub fn unit_at_once(&mut self) -> Option<f64> {
        let bits = self.peek(0)? | self.peek(1)? << 32;
        self.used += 2;
        Some(fraction(bits))
    }

    /// Uniform in `low..high`; `low` if they are equal.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let share = self.unit();
        let width = high - low;
        let value = if width.is_finite() {
            low + width * share
        } else {
            low * (1.0 - share) + high * share
        };
        // Rounding can reach the end that is excluded.
        if value == high { low } else { value }
    }

    /// The standard normal distribution, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        let radius = libm::sqrt(-2.0 * libm::log(1.0 - self.unit()));
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }

    #[inline]
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}

#[inline]
fn fraction(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_source_across_refills() {
        let (mut random, mut source) = (Random::new(7), ChaCha8Rng::seed_from_u64(7));
        for _ in 0..3 * BUFFERED_WORDS {
            assert_eq!(random.below(1 << 16), u64::from(source.next_u32() >> 16));
            assert_eq!(random.unit(), fraction(source.next_u64()));
        }
    }

    #[test]
    fn integers_cover_both_ends_evenly() {
        let mut random = Random::new(1);
        let mut counts = [0; 3];
        for _ in 0..30_000 {
            counts[(random.integer(-1, 1) + 1) as usize] += 1;
        }
        assert!(
            counts.iter().all(|count| (9_600..10_400).contains(count)),
            "{counts:?}"
        );
    }

    #[test]
    fn the_widest_ranges_do_not_overflow() {
        let mut random = Random::new(2);
        for _ in 0..100 {
            assert!(random.integer(i64::MIN, i64::MAX - 1) < i64::MAX);
            assert!(random.between(f64::MIN, f64::MAX).is_finite());
        }
        assert_ne!(
            random.integer(i64::MIN, i64::MAX),
            random.integer(i64::MIN, i64::MAX)
        );
    }

    #[test]
    fn normal_values_have_unit_variance() {
        let mut random = Random::new(3);
        let squares: f64 = (0..20_000).map(|_| random.normal().powi(2)).sum();
        assert!((squares / 20_000.0 - 1.0).abs() < 0.05);
    }
}
