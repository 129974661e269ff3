//! `sir`, `life` and `diffusion` in plain Rust, as the speed limit. They take no flags.
//!
//!     kernels sir|life|diffusion

/// SplitMix64.
struct Rng(u64);

impl Rng {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e3779b97f4a7c15);
        let mut z = self.0;
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58476d1ce4e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d049bb133111eb);
        z ^ (z >> 31)
    }
    fn unit(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }
    fn below(&mut self, n: usize) -> usize {
        ((self.next() as u128 * n as u128) >> 64) as usize
    }
    fn chance(&mut self, p: f64) -> bool {
        self.unit() < p
    }
    fn shuffle<T>(&mut self, xs: &mut [T]) {
        for i in (1..xs.len()).rev() {
            xs.swap(i, self.below(i + 1));
        }
    }
}

fn sir(rng: &mut Rng) {
    const POPULATION: usize = 50000;
    const ROUNDS: usize = 120;
    const REWIRING: f64 = 0.1;
    const BETA: f64 = 0.04;
    const GAMMA: f64 = 0.15;
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Entry,
        Susceptible,
        Infected,
        Recovered,
    }
    let mut contacts: Vec<Vec<usize>> = vec![Vec::new(); POPULATION];
    for a in 0..POPULATION {
        for k in 1..=5 {
            let mut b = if rng.chance(REWIRING) {
                rng.below(POPULATION)
            } else {
                (a + k) % POPULATION
            };
            while b == a || contacts[a].contains(&b) {
                b = rng.below(POPULATION);
            }
            contacts[a].push(b);
            contacts[b].push(a);
        }
    }
    let mut first_case = vec![false; POPULATION];
    for _ in 0..50 {
        first_case[rng.below(POPULATION)] = true;
    }
    let mut state = vec![State::Entry; POPULATION];
    let mut order: Vec<usize> = (0..POPULATION).collect();
    let (mut ill, mut peak, mut total) = (0, 0, 0);
    for _ in 0..ROUNDS {
        peak = peak.max(ill);
        rng.shuffle(&mut order);
        for &p in &order {
            let next = match state[p] {
                State::Entry => {
                    if first_case[p] {
                        State::Infected
                    } else {
                        State::Susceptible
                    }
                }
                State::Susceptible => {
                    let n = contacts[p]
                        .iter()
                        .filter(|&&q| state[q] == State::Infected)
                        .count();
                    if n > 0 && rng.chance(1.0 - (1.0 - BETA).powi(n as i32)) {
                        State::Infected
                    } else {
                        continue;
                    }
                }
                State::Infected if rng.chance(GAMMA) => State::Recovered,
                _ => continue,
            };
            if next == State::Infected {
                ill += 1;
                total += 1;
            }
            if next == State::Recovered {
                ill -= 1;
            }
            state[p] = next;
        }
    }
    println!(
        "attack_rate {} peak {}",
        total as f64 / POPULATION as f64,
        peak
    );
}

fn life(rng: &mut Rng) {
    const SIDE: usize = 200;
    const ROUNDS: usize = 500;
    let mut now: Vec<bool> = (0..SIDE * SIDE).map(|_| rng.chance(0.35)).collect();
    let mut next = now.clone();
    for _ in 0..ROUNDS {
        for j in 0..SIDE {
            for i in 0..SIDE {
                let mut n = 0;
                for dj in [SIDE - 1, 0, 1] {
                    for di in [SIDE - 1, 0, 1] {
                        if (di, dj) != (0, 0) {
                            n += now[(j + dj) % SIDE * SIDE + (i + di) % SIDE] as u8;
                        }
                    }
                }
                next[j * SIDE + i] = n == 3 || n == 2 && now[j * SIDE + i];
            }
        }
        std::mem::swap(&mut now, &mut next);
    }
    println!(
        "density {}",
        now.iter().filter(|&&a| a).count() as f64 / now.len() as f64
    );
}

/// Each cell gives a sixteenth of its heat to each of its 8 neighbours on a torus. The inner loop
/// has no index to wrap or to check, so the compiler turns it into vector instructions.
fn diffusion() {
    const SIDE: usize = 1000;
    const ROUNDS: usize = 300;
    const MIDDLE: usize = SIDE / 2 * SIDE + SIDE / 2;
    let (mut now, mut next) = (vec![1.0_f64; SIDE * SIDE], vec![0.0; SIDE * SIDE]);
    for _ in 0..ROUNDS {
        now[MIDDLE] += 1000.0;
        for (j, new) in next.chunks_exact_mut(SIDE).enumerate() {
            let row = |j: usize| &now[j % SIDE * SIDE..][..SIDE];
            let (above, own, below) = (row(j + SIDE - 1), row(j), row(j + 1));
            let heat = |left: usize, i: usize, right: usize| {
                let around = (above[left] + above[i] + above[right] + own[left])
                    + (below[left] + below[i] + below[right] + own[right]);
                0.5 * own[i] + 0.0625 * around
            };
            for i in 1..SIDE - 1 {
                new[i] = heat(i - 1, i, i + 1);
            }
            new[0] = heat(SIDE - 1, 0, 1);
            new[SIDE - 1] = heat(SIDE - 2, SIDE - 1, 0);
        }
        std::mem::swap(&mut now, &mut next);
    }
    println!("middle {}", now[MIDDLE]);
}

fn main() -> std::process::ExitCode {
    match std::env::args().nth(1).as_deref() {
        Some("sir") => sir(&mut Rng(1)),
        Some("life") => life(&mut Rng(1)),
        Some("diffusion") => diffusion(),
        _ => {
            eprintln!("usage: kernels sir|life|diffusion");
            return 2.into();
        }
    }
    0.into()
}
