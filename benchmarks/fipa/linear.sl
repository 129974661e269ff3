; What can be reached, one link at a time. The benchmark adds a chain of links.
(forall ?x (forall ?y (implies (link ?x ?y) (reach ?x ?y))))
(forall ?x (forall ?y (forall ?z (implies (and (link ?x ?y) (reach ?y ?z)) (reach ?x ?z)))))
