; ontology: trade
(concept crate (slots :label string :weight number))
(agent-action ship (slots :load crate))
(predicate price string number)
(predicate sold-out)
