; ontology: haulage

; What is to be moved. Its weight is in kilograms.
(concept load (slots :label string :kg number :due (optional date)))

; A load that must stay below a temperature.
(concept chilled-load (slots :degrees integer) (extends load))

; Takes the loads to an agent, in this order.
(agent-action deliver (slots :loads (sequence load) :to agent-identifier))

; The carrier asks this many crowns.
(predicate fee agent-identifier number)

; The carrier has no van for the load.
(predicate cannot-carry load)
