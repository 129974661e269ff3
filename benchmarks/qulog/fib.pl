% The twin of fib.qlg.

fib(N, F) :- N < 2, !, F = N.
fib(N, F) :- A is N - 1, fib(A, FA), B is N - 2, fib(B, FB), F is FA + FB.

main :- fib(30, X), format("X = ~d~n", [X]).
