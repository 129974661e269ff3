; ontology: fipa-agent-management

; What an agent registers with a directory, or with its platform.
(concept agent-description (slots :name (optional agent-identifier)))

; An entry of the directory (the DF), or a pattern to search it with. To be registered, changed or
; removed, it needs its `:name`.
(concept
  df-agent-description
  (slots
    :services (optional (set service-description))
    :protocols (optional (set string))
    :languages (optional (set string))
    :ontologies (optional (set string))
    :lease-time (optional date))
  (extends agent-description))

; A service that an agent offers. To be registered, it needs its `:name` and its `:type`.
(concept
  service-description
  (slots
    :name (optional string)
    :type (optional string)
    :ownership (optional string)
    :protocols (optional (set string))
    :languages (optional (set string))
    :ontologies (optional (set string))
    :properties (optional (set property))))

; An agent as the platform (the AMS) knows it. To be registered, it needs its `:name` and its `:state`.
(concept
  ams-agent-description
  (slots :ownership (optional string) :state (optional string))
  (extends agent-description))

; How far a search goes among federated directories, and how much it may find.
(concept
  search-constraints
  (slots
    :max-depth (optional integer)
    :max-results (optional integer)
    :search-id (optional string)))

; A named value of a service. In a pattern, the value may be left out.
(concept property (slots :name string :value (optional term)))

; A property whose value is a collection.
(concept multi-value-property (extends property))

; A platform, with the services that it offers.
(concept ap-description (slots :name string :ap-services (optional (sequence ap-service))))

; A service of a platform, such as a way to transport messages.
(concept ap-service (slots :name string :type string :addresses (optional (sequence string))))

; The envelope in which a message travels between platforms.
(concept
  envelope
  (slots
    :to (sequence agent-identifier)
    :from agent-identifier
    :comments (optional string)
    :acl-representation string
    :payload-length integer
    :payload-encoding string
    :date date
    :intended-receiver (optional (sequence agent-identifier))
    :received (optional received-object)
    :properties (optional (set property))))

; The stamp that a platform puts on an envelope that passes through it.
(concept received-object (slots :by string :from string :date date :id string :via string))

; Adds a description to the directory or the platform.
(agent-action register (slots :description agent-description))

; Removes the description that has this name.
(agent-action deregister (slots :description agent-description))

; Replaces the description that has this name.
(agent-action modify (slots :description agent-description))

; Finds the descriptions that match a pattern. The constraints may be empty, but not left out.
(agent-action search (slots :description agent-description :constraints search-constraints))

; Asks the platform for its `ap-description`.
(agent-action get-description)

; The receiver does not take messages with this performative.
(predicate unsupported-act string)

; The receiver did not expect this performative at this point.
(predicate unexpected-act string)

; The receiver does not support the value of this parameter of the message.
(predicate unsupported-value string)

; The receiver could not read the value of this parameter of the message.
(predicate unrecognised-value string)

; The sender may not ask for this action.
(predicate unauthorised)

; The receiver does not offer this action.
(predicate unsupported-function string)

; The action lacks this argument.
(predicate missing-argument string)

; The action does not take this argument.
(predicate unexpected-argument string)

; The action has too many arguments, or too few.
(predicate unexpected-argument-count)

; The concept that is named first lacks the slot that is named second.
(predicate missing-parameter string string)

; The concept that is named first does not have the slot that is named second.
(predicate unexpected-parameter string string)

; The slot that is named first cannot have the value that comes second.
(predicate unrecognised-parameter-value string string)

; The agent has a description already.
(predicate already-registered)

; The agent has no description.
(predicate not-registered)

; The receiver failed for a reason of its own, which the text gives.
(predicate internal-error string)
