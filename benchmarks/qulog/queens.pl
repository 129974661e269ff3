% The twin of queens.qlg. The lists come first, so that first-argument indexing applies.

safe([], _, _).
safe([P|Ps], Q, Gap) :- Q =\= P + Gap, Q =\= P - Gap, Next is Gap + 1, safe(Ps, Q, Next).

choose([X|Xs], X, Xs).
choose([X|Xs], Y, [X|Ys]) :- choose(Xs, Y, Ys).

place([], Board, Board).
place(Free, Placed, Board) :-
    choose(Free, Q, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Board).

placements(N, Count) :-
    numlist(1, N, Columns), findall(B, place(Columns, [], B), Boards), length(Boards, Count).

main :- placements(11, X), format("X = ~d~n", [X]).
