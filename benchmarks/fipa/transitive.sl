; What can be reached, by joining any two routes. The benchmark adds a chain of links.
(forall ?x (forall ?y (implies (link ?x ?y) (reach ?x ?y))))
(forall ?x (forall ?y (forall ?z (implies (and (reach ?x ?y) (reach ?y ?z)) (reach ?x ?z)))))
