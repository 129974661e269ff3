--- What the user sees, and waiting for it.

local M = {}

local patience = vim.json.decode(vim.env.FACTS).patience

--- The messages shown, and the pages that a browser was asked to open.
---@type string[], string[]
M.messages, M.pages = {}, {}

vim.notify = function(message)
  table.insert(M.messages, message)
end

vim.ui.open = function(path)
  table.insert(M.pages, path)
end

---@param what string
---@param condition fun(): any
function M.wait(what, condition)
  assert(vim.wait(patience, function()
    return condition() and true or false
  end, 20), "waited in vain for " .. what)
end

---@param actual any
---@param expected any
function M.same(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end

---@param buffer? integer
---@return string
function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), "\n") .. "\n"
end

--- The text of the output split, if it is open.
---@return string
function M.output()
  local buffer = vim.fn.bufnr("simlens://output")
  return vim.fn.bufwinid(buffer) > 0 and M.text(buffer) or ""
end

---@param text string
function M.wait_for_output(text)
  M.wait(text, function()
    return M.output():find(text, 1, true)
  end)
end

--- The lenses of the current buffer.
---@return lsp.CodeLens[]
function M.lenses()
  if vim.fn.has("nvim-0.12") == 0 then
    return vim.lsp.codelens.get(0)
  end
  return vim.tbl_map(function(shown)
    return shown.lens
  end, vim.lsp.codelens.get({ bufnr = 0 }))
end

--- Opens a model, and waits for its lenses.
---@param file string
function M.open(file)
  vim.cmd.edit(file)
  M.wait("a lens", function()
    return M.lenses()[1]
  end)
end

---@return string
function M.report()
  local diagnostics = vim.tbl_map(function(diagnostic)
    return diagnostic.message
  end, vim.diagnostic.get())
  return table.concat({ M.text(), M.output():sub(-500), vim.inspect(M.messages), vim.inspect(diagnostics) }, "\n")
end

return M
