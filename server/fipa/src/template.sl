; A knowledge base. `simlens run` prints a line for each query.

; Facts.
(parent ada bea)
(parent bea cal)
(parent cal dee)

; Rules.
(forall ?x (forall ?y (implies (parent ?x ?y) (ancestor ?x ?y))))
(forall ?x (forall ?y (forall ?z (implies (and (parent ?x ?y) (ancestor ?y ?z)) (ancestor ?x ?z)))))

; Queries: the one parent of cal, and all ancestors of dee.
(iota ?who (parent ?who cal))
(all ?who (ancestor ?who dee))
