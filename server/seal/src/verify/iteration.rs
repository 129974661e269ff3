//! Value iteration that is fast first and sound afterwards.
//!
//! Gauss-Seidel sweeps approach the solution, and Anderson mixing (Walker and Ni, "Anderson
//! acceleration for fixed-point iterations", 2011) extrapolates from the last few of them. That gives
//! a guess and no guarantee. The guarantee comes as in optimistic value iteration (Hartmanns and
//! Kaminski, 2020): the guess is widened to an upper and a lower vector, and sweeps go on with both.
//! A vector that a whole sweep nowhere raises lies above the solution, and one that it nowhere lowers
//! lies below it.

use simlens_sim::{Budget, Stop};

use super::equations::Equations;
use super::problem::{larger, smaller};
use crate::model::Extreme;
use crate::words::SMALLEST_PROBABILITY as TINY;

/// Mixing costs about as much as a sweep, so it is done once for this many.
const STRIDE: usize = 4;
/// The number of earlier steps that are mixed.
const MEMORY: usize = 6;
/// Plain sweeps come first, since they finish most components.
const PLAIN_SWEEPS: usize = 16;
/// Changes below this share of a value may be rounding alone.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

pub struct Iteration<'a> {
    equations: &'a Equations,
    tolerance: f64,
    values: Vec<f64>,
    sweeps: usize,
    /// The greatest change of a value in the last sweep, as a share of that value, and the least
    /// that this has been.
    residual: f64,
    least_residual: f64,
    /// The next try at a proof waits until the residual is this share of the tolerance.
    caution: f64,
    mixer: Mixer,
    /// Mixing can go round in circles, while plain sweeps always converge.
    is_mixing: bool,
}

/// Values with a proof that they are within the tolerance.
pub struct Certified {
    pub values: Vec<f64>,
    /// The bound on the side of the extreme. A strategy that is greedy for it does at least as well.
    pub attainable: Vec<f64>,
}

/// The history of Anderson mixing. A step takes the values to their image under some sweeps.
#[derive(Default)]
struct Mixer {
    /// The values before this step.
    start: Vec<f64>,
    /// The image and the change of the last step.
    image: Vec<f64>,
    change: Vec<f64>,
    /// For each node, how its image and its change differed between the last steps, as shares of
    /// its value.
    differences: Vec<[[f32; MEMORY]; 2]>,
    steps: usize,
}

impl<'a> Iteration<'a> {
    /// The memory that it takes for each node.
    pub const BYTES: usize = 56 + 8 * MEMORY;

    pub fn new(equations: &'a Equations, tolerance: f64) -> Self {
        Self {
            equations,
            tolerance,
            values: vec![0.0; equations.node_count()],
            sweeps: 0,
            residual: 1.0,
            least_residual: 1.0,
            caution: 1.0 / 256.0,
            mixer: Mixer::default(),
            is_mixing: true,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn least_residual(&self) -> f64 {
        self.least_residual
    }

    /// Whether the values have stopped changing, so that more sweeps will not help.
    pub fn is_stalled(&self) -> bool {
        self.least_residual <= ROUNDING
    }

    /// Goes on for about so many sweeps.
    pub fn run(&mut self, sweeps: usize, budget: &Budget) -> Result<Option<Certified>, Stop> {
        let (end, residual) = (self.sweeps.saturating_add(sweeps), self.least_residual);
        while self.sweeps < end {
            let is_mixing = self.is_mixing && self.sweeps >= PLAIN_SWEEPS;
            if is_mixing {
                self.mixer.start.clone_from(&self.values);
            }
            for _ in 0..STRIDE {
                budget.poll()?;
                self.sweep();
                if self.residual <= ROUNDING {
                    break;
                }
            }
            self.least_residual = self.least_residual.min(self.residual);
            if self.residual <= ROUNDING.max(self.caution * self.tolerance) {
                if let Some(certified) = self.certify(budget)? {
                    return Ok(Some(certified));
                }
                self.caution /= 8.0;
            }
            if is_mixing {
                let ceiling = if self.equations.are_sums {
                    f64::MAX
                } else {
                    1.0
                };
                self.mixer.mix(&mut self.values, ceiling);
            }
        }
        if sweeps > 0 {
            self.is_mixing = !self.is_mixing || self.least_residual < 0.5 * residual;
            if !self.is_mixing {
                self.mixer = Mixer::default();
            }
        }
        Ok(None)
    }

    fn sweep(&mut self) {
        self.sweeps += 1;
        let values = self.values.as_chunks_mut().0;
        let mut residual = 0.0;
        sweep(self.equations, values, |[old], [new]| {
            // This finds the greatest quotient with few divisions.
            let (change, size) = ((new - old).abs(), larger(new, old) + TINY);
            if change > residual * size {
                residual = change / size;
            }
            [new]
        });
        self.residual = residual;
    }

    /// Tries to prove bounds on both sides of the values.
    ///
    /// Each step is rounded outwards. Without that, a component that is left too rarely to change
    /// the last digit of any value would confirm every guess.
    fn certify(&mut self, budget: &Budget) -> Result<Option<Certified>, Stop> {
        let widened = |value: f64, share: f64| {
            let slack = value * share * self.tolerance + share * TINY;
            [larger(value - slack, 0.0), value + slack]
        };
        let mut bounds: Vec<_> = self
            .values
            .iter()
            .map(|value| widened(*value, 0.5))
            .collect();
        let mut is_proven = [false; 2];
        for _ in 0..PLAIN_SWEEPS.max(self.sweeps / 2) {
            budget.poll()?;
            self.sweeps += 1;
            let mut has_widened = [false; 2];
            sweep(self.equations, &mut bounds, |old, [lower, upper]| {
                let new = [lower * (1.0 - f64::EPSILON), upper * (1.0 + f64::EPSILON)];
                has_widened[0] |= new[0] < old[0];
                has_widened[1] |= new[1] > old[1];
                new
            });
            is_proven = [0, 1].map(|side| is_proven[side] || !has_widened[side]);
            if is_proven == [true; 2] {
                break;
            }
        }
        let is_near = |(value, [lower, upper]): (&f64, &[f64; 2])| {
            let [least, greatest] = widened(*value, 1.0);
            least <= *lower && *upper <= greatest
        };
        if is_proven != [true; 2] || !self.values.iter().zip(&bounds).all(is_near) {
            return Ok(None);
        }
        self.mixer = Mixer::default();
        let side = usize::from(self.equations.extreme == Extreme::Min);
        Ok(Some(Certified {
            values: std::mem::take(&mut self.values),
            attainable: bounds.iter().map(|both| both[side]).collect(),
        }))
    }
}

/// One Gauss-Seidel sweep over several vectors at once. `settle` is given each node's old values
/// and those of its best choice, and gives its new ones.
#[inline(always)]
fn sweep<const LANES: usize>(
    equations: &Equations,
    values: &mut [[f64; LANES]],
    settle: impl FnMut([f64; LANES], [f64; LANES]) -> [f64; LANES],
) {
    match equations.extreme {
        Extreme::Max => sweep_with(equations, values, 0.0, larger, settle),
        Extreme::Min => sweep_with(equations, values, f64::INFINITY, smaller, settle),
    }
}

#[inline(always)]
fn sweep_with<const LANES: usize>(
    equations: &Equations,
    values: &mut [[f64; LANES]],
    worst: f64,
    better: impl Fn(f64, f64) -> f64,
    mut settle: impl FnMut([f64; LANES], [f64; LANES]) -> [f64; LANES],
) {
    for node in 0..values.len() {
        let mut best = [worst; LANES];
        for choice in equations.choices_of(node) {
            let mut mean = [equations.gains[choice]; LANES];
            for (target, probability) in equations.edges(choice) {
                let value = values[target];
                (0..LANES).for_each(|lane| mean[lane] += probability * value[lane]);
            }
            best = std::array::from_fn(|lane| better(best[lane], mean[lane]));
        }
        values[node] = settle(values[node], best);
    }
}

impl Mixer {
    /// `values` are the image of `start`. Replaces them by the combination of the last images whose
    /// changes cancel best. Each node counts in proportion to its value, so that small
    /// probabilities get as many digits as large ones.
    fn mix(&mut self, values: &mut [f64], ceiling: f64) {
        self.steps += 1;
        if self.steps == 1 {
            self.image = values.to_vec();
            self.change = (values.iter().zip(&self.start).map(|(new, old)| new - old)).collect();
            self.differences = vec![[[0.0; MEMORY]; 2]; values.len()];
            return;
        }
        let column = self.steps % MEMORY;
        let (mut products, mut right) = ([[0.0; MEMORY]; MEMORY], [0.0; MEMORY]);
        for (node, [images, changes]) in self.differences.iter_mut().enumerate() {
            let (image, change) = (values[node], values[node] - self.start[node]);
            let weight = 1.0 / (larger(image, self.image[node]) + TINY);
            images[column] = ((image - self.image[node]) * weight) as f32;
            changes[column] = ((change - self.change[node]) * weight).clamp(-1e9, 1e9) as f32;
            (self.image[node], self.change[node]) = (image, change);
            let changes = changes.map(f64::from);
            for row in 0..MEMORY {
                right[row] += changes[row] * change * weight;
                (0..MEMORY).for_each(|other| products[row][other] += changes[row] * changes[other]);
            }
        }
        let Some(shares) = least_squares(products, right) else {
            return;
        };
        for (value, [images, _]) in values.iter_mut().zip(&self.differences) {
            let terms = images.iter().zip(shares);
            let correction: f64 = terms.map(|(image, share)| f64::from(*image) * share).sum();
            *value = smaller(*value * (1.0 - correction).clamp(0.25, 4.0), ceiling);
        }
    }
}

/// Solves the normal equations by Gaussian elimination. A column that adds nothing to the earlier
/// ones gets the share 0.
fn least_squares(
    mut products: [[f64; MEMORY]; MEMORY],
    mut right: [f64; MEMORY],
) -> Option<[f64; MEMORY]> {
    let sizes: [f64; MEMORY] = std::array::from_fn(|row| products[row][row]);
    let is_useful = |row: usize, pivot: f64| pivot > 1e-12 * sizes[row];
    for row in 0..MEMORY {
        let pivot_row = products[row];
        for below in (row + 1..MEMORY).filter(|_| is_useful(row, pivot_row[row])) {
            let factor = products[below][row] / pivot_row[row];
            (row..MEMORY).for_each(|other| products[below][other] -= factor * pivot_row[other]);
            right[below] -= factor * right[row];
        }
    }
    let mut shares = [0.0; MEMORY];
    for row in (0..MEMORY).rev() {
        if is_useful(row, products[row][row]) {
            let later = (row + 1..MEMORY).map(|other| products[row][other] * shares[other]);
            shares[row] = (right[row] - later.sum::<f64>()) / products[row][row];
        }
    }
    shares
        .iter()
        .all(|share| share.is_finite())
        .then_some(shares)
}
