--- Keeps a buffer's code lenses fresh, and shows its inlay hints.

local M = {}

local PAUSE_MS = 150

local group = vim.api.nvim_create_augroup("simlens.lenses", {})

--- How often each buffer has asked. Only the last request of a burst is sent.
---@type table<integer, integer>
local asked = {}

---@param buffer integer
function M.refresh(buffer)
  local turn = (asked[buffer] or 0) + 1
  asked[buffer] = turn
  vim.defer_fn(function()
    local client = require("simlens.server").client(buffer)
    if asked[buffer] ~= turn or not client then
      return
    end
    -- `vim.lsp.codelens.refresh` would drop this while an older request is under way.
    local document = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request("textDocument/codeLens", document, function(failure, lenses, context)
      if not failure and asked[buffer] == turn then
        vim.lsp.codelens.on_codelens(nil, lenses, context)
      end
    end, buffer)
  end, PAUSE_MS)
end

---@param buffer integer
function M.attach(buffer)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd({ "LspAttach", "LspNotify", "BufEnter" }, {
    group = group,
    buffer = buffer,
    callback = function(event)
      if event.event == "LspAttach" then
        vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
      end
      M.refresh(buffer)
    end,
  })
end

--- The argument of the first Run or Verify lens on the cursor's line.
---@param buffer integer
---@return simlens.Request?
function M.under_cursor(buffer)
  local line = vim.fn.line(".") - 1
  for _, lens in ipairs(buffer == vim.fn.bufnr() and vim.lsp.codelens.get(buffer) or {}) do
    if lens.range.start.line == line and lens.command and lens.command.command == "simlens.run" then
      return lens.command.arguments[1] --[[@as simlens.Request]]
    end
  end
end

return M
