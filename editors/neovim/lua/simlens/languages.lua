---@class simlens.Language
---@field extension string
---@field grammar string The name of its tree-sitter parser.
---@field comment string Its 'commentstring'.
---@field indent integer As `simlens fmt` writes it.
---@field has_steps? boolean Whether it takes a number of steps, and can be swept.

--- By file type, which is also the server's name for the language.
---@type table<string, simlens.Language>
return {
  sem = { extension = "sem", grammar = "sem", comment = "-- %s", indent = 2, has_steps = true },
  seal = { extension = "seal", grammar = "seal", comment = "// %s", indent = 4, has_steps = true },
  tbsl = { extension = "tbsl", grammar = "tbsl", comment = "/* %s */", indent = 2, has_steps = true },
  ["fipa-sl"] = { extension = "sl", grammar = "fipa", comment = "; %s", indent = 2 },
  ["fipa-acl"] = { extension = "acl", grammar = "fipa", comment = "; %s", indent = 2 },
  qulog = { extension = "qlg", grammar = "qulog", comment = "% %s", indent = 4 },
}
