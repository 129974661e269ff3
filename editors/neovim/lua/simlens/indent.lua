--- 'indentexpr' from a grammar's `indents.scm`, which Neovim does not read by itself.
---
--- A line is indented one step more than the line on which the innermost `@indent.begin` around
--- it starts, or as much if it starts with an `@indent.branch`. In an `@indent.auto` it keeps its
--- indent. Where the text does not parse, as while it is being typed, the line above decides.

local M = {}

local KEEP = -1

--- The nodes on or around a row that have each capture, by their ids.
---@param parser vim.treesitter.LanguageTree
---@param root TSNode
---@param row integer
---@return table<string, table<string, true>>
local function captures(parser, root, row)
  local found = vim.defaulttable(function()
    return {}
  end)
  local query = vim.treesitter.query.get(parser:lang(), "indents")
  if query then
    for capture, node in query:iter_captures(root, 0, row, row + 1) do
      found[query.captures[capture]][node:id()] = true
    end
  end
  return found
end

local OPENERS = vim.regex([=[\v([[({=]|[-~]\>|<(do|of))\s*$]=])
local CLOSERS = vim.regex([=[\v^\s*([])}]|(end|done)>)]=])

---@param line integer
---@return integer
local function guess(line)
  local above = vim.fn.prevnonblank(line - 1)
  local steps = (OPENERS:match_str(vim.fn.getline(above)) and 1 or 0)
    - (CLOSERS:match_str(vim.fn.getline(line)) and 1 or 0)
  return math.max(0, vim.fn.indent(above) + steps * vim.fn.shiftwidth())
end

---@param line integer From 1.
---@return integer
function M.of_line(line)
  local parser = vim.treesitter.get_parser(0, nil, { error = false })
  if not parser then
    return KEEP
  end
  local root = parser:parse()[1]:root()
  local row, blanks = line - 1, #vim.fn.getline(line):match("^%s*")
  local found = captures(parser, root, row)
  local node = root:descendant_for_range(row, blanks, row, blanks)
  local is_branch = false
  while node do
    local id, first_row = node:id(), node:start()
    if first_row >= row then
      is_branch = is_branch or found["indent.branch"][id] == true
    elseif found["indent.auto"][id] then
      return KEEP
    elseif node:has_error() and node:parent() then
      return guess(line)
    elseif found["indent.begin"][id] then
      return vim.fn.indent(first_row + 1) + (is_branch and 0 or vim.fn.shiftwidth())
    end
    node = node:parent()
  end
  -- A new line after an item may go on with it.
  return (root:has_error() or blanks == #vim.fn.getline(line)) and guess(line) or 0
end

return M
