//! The example of an epidemic, against the theory of outbreaks on random networks: M. E. J. Newman,
//! "Spread of epidemic disease on networks", Physical Review E 66, 2002.

use std::fmt::Write;

use simlens_sim::Random;
use simlens_test_support::{Sandbox, repository};

const PEOPLE: u64 = 4000;
const MEAN_DEGREE: f64 = 5.0;

/// The chance that one case infects one contact. It is contagious for a geometric number of days.
fn transmissibility(beta: f64) -> f64 {
    let (stays, escapes) = ((-1.0 / 6.0_f64).exp(), (-beta).exp());
    1.0 - (1.0 - stays) * escapes / (1.0 - stays * escapes)
}

/// With Poisson degrees, the share `z` that is reached solves `1 - z = (1 - first) exp(-k T z)`.
fn final_size(beta: f64, first: f64) -> f64 {
    let reproduction = MEAN_DEGREE * transmissibility(beta);
    (0..1000).fold(1.0, |z: f64, _| {
        1.0 - (1.0 - first) * (-reproduction * z).exp()
    })
}

#[test]
fn the_final_size_is_that_of_bond_percolation() {
    let (mut people, mut contacts) = (String::from("id,age,x,y\n"), String::from("first,second\n"));
    let mut random = Random::new(1);
    (0..PEOPLE).for_each(|id| writeln!(people, "{id},30,0,0").unwrap());
    for _ in 0..(PEOPLE as f64 * MEAN_DEGREE / 2.0) as u64 {
        let first = random.below(PEOPLE);
        writeln!(
            contacts,
            "{first},{}",
            (first + 1 + random.below(PEOPLE - 1)) % PEOPLE
        )
        .unwrap();
    }
    let sandbox = Sandbox::new()
        .with_file("p.csv", people)
        .with_file("c.csv", contacts);
    let model = repository().join("examples/sem/epidemic.sem");
    // The first rate is below the threshold, at which each case causes one more.
    for beta in [0.015, 0.1, 0.3] {
        let rate = format!("--set=beta={beta}");
        let data = [
            "--set=people_file=p.csv",
            "--set=contacts_file=c.csv",
            "--set=first_cases=40",
        ];
        let output = sandbox
            .run(&[&["run", model.to_str().unwrap(), &rate], &data[..]].concat())
            .output();
        let percent = output
            .trim_end()
            .trim_end_matches("%.")
            .rsplit(' ')
            .next()
            .unwrap();
        let (found, expected) = (
            percent.parse::<f64>().unwrap() / 100.0,
            final_size(beta, 0.01),
        );
        assert!(
            (found - expected).abs() < 0.03,
            "{found} for {expected} at {beta}"
        );
    }
}
