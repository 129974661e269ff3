//! Draws from the exponential, gamma, binomial and Poisson distributions.
//!
//! They are spelt out over `libm`, because a seed must give the same run on every platform and in
//! every release. The discrete ones use the recursive methods of Devroye's "Non-Uniform Random
//! Variate Generation" (1986, chapter X). Each step draws the time of an event near the expected
//! last one, which leaves a problem of about the root of the size. So a draw is exact, and takes a
//! handful of steps for any mean.

use simlens_sim::Random;

/// Below this mean, drawing each event by itself is quickest.
const SMALL_MEAN: f64 = 12.0;

/// With mean 1.
pub(crate) fn exponential(random: &mut Random) -> f64 {
    0.0 - libm::log(1.0 - random.unit())
}

/// With scale 1, by the method of Marsaglia and Tsang (2000). The shape is finite and above 0.
pub(crate) fn gamma(random: &mut Random, shape: f64) -> f64 {
    if shape < 1.0 {
        return gamma(random, shape + 1.0) * libm::exp(-exponential(random) / shape);
    }
    let d = shape - 1.0 / 3.0;
    let c = 1.0 / (9.0 * d).sqrt();
    loop {
        let (x, u) = (random.normal(), random.unit());
        let root = 1.0 + c * x;
        let (v, square) = (root * root * root, x * x);
        if v > 0.0
            && (u < 1.0 - 0.0331 * square * square
                || libm::log(u) < square / 2.0 + d * (1.0 - v + libm::log(v)))
        {
            return d * v;
        }
    }
}

/// The number of failures before a success of chance `p`, which is above 0.
pub(crate) fn geometric(random: &mut Random, p: f64) -> u64 {
    (exponential(random) / -libm::log1p(-p)) as u64
}

/// `p` is from 0 to 1.
pub(crate) fn binomial(random: &mut Random, trials: u64, p: f64) -> u64 {
    if p > 0.5 {
        return trials - binomial(random, trials, 1.0 - p);
    }
    if p == 0.0 || trials == 0 {
        return 0;
    }
    if trials as f64 * p < SMALL_MEAN {
        let (mut left, mut successes) = (trials, 0);
        while let Some(rest @ 1..) = left.checked_sub(geometric(random, p)) {
            (left, successes) = (rest - 1, successes + 1);
        }
        return successes;
    }
    // Of as many uniform numbers as there are trials, the one at this rank has a beta distribution.
    let rank = ((trials as f64 + 1.0) * p) as u64;
    let below = gamma(random, rank as f64);
    let split = below / (below + gamma(random, (trials + 1 - rank) as f64));
    if split <= p {
        rank + binomial(random, trials - rank, (p - split) / (1.0 - split))
    } else {
        binomial(random, rank - 1, p / split)
    }
}

/// The mean is 0 or more, and fits an integer.
pub(crate) fn poisson(random: &mut Random, mean: f64) -> u64 {
    if mean < SMALL_MEAN {
        let (least, mut product, mut events) = (libm::exp(-mean), random.unit(), 0);
        while product > least {
            product *= random.unit();
            events += 1;
        }
        return events;
    }
    let events = mean as u64;
    let arrival = gamma(random, events as f64);
    if arrival < mean {
        events + poisson(random, mean - arrival)
    } else {
        binomial(random, events - 1, mean / arrival)
    }
}
