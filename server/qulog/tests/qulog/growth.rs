//! The shortcuts that keep large sets, long mailboxes and many waiting threads cheap give the same
//! results as the plain ways, on generated programs.

use std::collections::BTreeSet;

use simlens_sim::Random;

use crate::fixture;

#[test]
fn large_sets_behave_as_small_ones_do() {
    let program = fixture("dyn kept(set(int))");
    let written = |set: &BTreeSet<usize>| format!("{set:?}");
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let mut draw = |most: usize| BTreeSet::from_iter((0..most).map(|_| random.index(90)));
        let mut set = draw(50);
        let mut expression = written(&set);
        for step in 0..9 {
            let other = draw([1, 2, 150, 1, 2, 1, 2, 1, 9][step]);
            let (operator, result) = match (seed as usize + step) % 3 {
                _ if step == 2 => ("inter", &set & &other),
                0 => ("union", &set | &other),
                _ => ("diff", &set - &other),
            };
            (expression, set) = (
                format!("({expression} {operator} {})", written(&other)),
                result,
            );
        }
        let (few, whole) = (draw(2), written(&set));
        let query = format!(
            "?(S = {expression}); remember([kept(S)]); ?(kept({whole}) & S @< S union {{90}} & type(S, set(nat)) \
             & N = #S & In = {few:?} inter S & Out = {few:?} diff S & Found = {{X :: X in {few:?} & X in S}})"
        );
        let (shared, own) = (written(&(&few & &set)), written(&(&few - &set)));
        let wanted = format!(
            "S = {whole}\nN = {}\nIn = {shared}\nOut = {own}\nFound = {shared}\nsuccess\n",
            set.len()
        );
        assert_eq!(program.answer(&[&query]), wanted, "{query}");
    }
}

#[test]
fn a_receive_takes_the_oldest_fitting_message_of_a_backlog() {
    let program = fixture(
        "def m ::= a(int, int) | b(int)\nact take(int), send(list(m))
take(K) ~> receive {a(K, N) from main ~> write_list([N, \" \"])  b(N) from _ :: ground(N) & N mod 7 = K ~> write_list([N, \" \"])  timeout 0 ~> write_list([\"- \"])}
send(Ms) ~> forall M {M in Ms ~> M to main}",
    );
    let random = &mut Random::new(1);
    let (mut mailbox, mut actions, mut wanted) = (Vec::new(), Vec::new(), String::new());
    for number in 0..300 {
        let key = random.index(9);
        if number < 40 || random.index(2) == 0 {
            let is_a = random.index(3) > 0;
            mailbox.push((if is_a { key } else { number % 7 }, number));
            actions.push(if is_a {
                format!("send([a({key}, {number})])")
            } else {
                format!("send([b({number})])")
            });
        } else {
            let oldest = mailbox.iter().position(|(own, _)| *own == key);
            wanted += &oldest.map_or("- ".into(), |at| format!("{} ", mailbox.remove(at).1));
            actions.push(format!("take({key})"));
        }
    }
    assert_eq!(
        program.answer(&[&actions.join("; ")]),
        wanted + "\nsuccess\n"
    );
}

/// A test that reads the clock is repeated after every change, as the rules of scheduling say.
#[test]
fn waiting_threads_keep_the_turns_that_testing_after_every_change_gives() {
    let program = "dyn on(int)\nint n := 0\nact main(), worker(int, nat), step(int)
main() ~> forall I {between(1, 25, I) ~> fork(worker(I, 6), _)}; forall {between(1, 60, _) ~> step(0); thread_sleep(1)}
worker(_, 0) ~> {}
worker(I, Left) ~> ?(K = random_int(1, 9) & Next = Left - 1 & type(Next, nat));
    wait_case {CLOCK on(K) & not on(K + 1) ~> write_list([I, \"a\", now(), \" \"]); step(I)
        $n mod 9 = K & on(_) ~> write_list([I, \"b \"]); fork(write_list([I, \"c \"]), _)
        timeout K * 2 ~> write_list([I, \"t \"]); exit_thread(thread7)};
    worker(I, Next)
step(I) ~> forget_remember([on(random_int(1, 9))], [on(random_int(1, 9))]); n +:= I mod 2";
    let [quick, plain] =
        ["", "now() >= 0 &"].map(|clock| fixture(&program.replace("CLOCK", clock)));
    for seed in 0..10 {
        let settings = simlens_sim::RunSettings {
            seed,
            ..Default::default()
        };
        let [quick, plain] = [&quick, &plain]
            .map(|program| program.run_with(&Default::default(), &settings).0.output);
        assert!(plain.len() > 300, "{plain}");
        assert_eq!(quick, plain, "seed {seed}");
    }
}
