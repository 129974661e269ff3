% The twin of sieve.qlg.

:- dynamic composite/1.

remember(M) :- ( composite(M) -> true ; assertz(composite(M)) ).

visit(N, _) :- composite(N), !.
visit(N, Max) :-
    nb_getval(primes, Before), After is Before + 1, nb_setval(primes, After),
    Last is Max // N,
    forall(between(2, Last, K), ( M is K * N, remember(M) )).

sieve(Max) :- forall(between(2, Max, N), visit(N, Max)).

main :- nb_setval(primes, 0), sieve(20000), nb_getval(primes, X), format("X = ~d~n", [X]).
