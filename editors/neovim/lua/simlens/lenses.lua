--- Keeps a buffer's code lenses fresh, and shows its inlay hints.
---
--- Neovim 0.12 asks for lenses by itself once they are enabled. Neovim 0.11 has to be given them.

local server = require("simlens.server")

local M = {}

local PAUSE_MS = 150

local is_automatic = vim.fn.has("nvim-0.12") == 1

local group = vim.api.nvim_create_augroup("simlens.lenses", {})

--- How often each buffer has asked. Only the last request of a burst is sent.
---@type table<integer, integer>
local asked = {}

---@param buffer integer
---@return lsp.CodeLensParams
local function about(buffer)
  return { textDocument = vim.lsp.util.make_text_document_params(buffer) }
end

---@param buffer integer
---@param client vim.lsp.Client
---@param is_latest fun(): boolean
local function fetch(buffer, client, is_latest)
  if is_automatic then
    -- Neovim's own handler of `workspace/codeLens/refresh` does nothing once a buffer was edited.
    vim.lsp.codelens.enable(false, { bufnr = buffer })
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  -- `vim.lsp.codelens.refresh` would drop this while an older request is under way.
  client:request("textDocument/codeLens", about(buffer), function(failure, lenses, context)
    if not failure and is_latest() then
      ---@diagnostic disable-next-line: deprecated
      vim.lsp.codelens.on_codelens(nil, lenses, context)
    end
  end, buffer)
end

---@param buffer integer
function M.refresh(buffer)
  local turn = (asked[buffer] or 0) + 1
  asked[buffer] = turn
  local function is_latest()
    return asked[buffer] == turn
  end
  vim.defer_fn(function()
    local client = server.client(buffer)
    if client and is_latest() then
      fetch(buffer, client, is_latest)
    end
  end, PAUSE_MS)
end

---@param buffer integer
function M.attach(buffer)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd(is_automatic and "LspAttach" or { "LspAttach", "LspNotify", "BufEnter" }, {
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

--- The argument of the first Run or Verify lens on the cursor's line. The server is asked, since
--- the lenses on the screen may be missing or from before the last edit.
---@param buffer integer
---@return simlens.Request?
function M.under_cursor(buffer)
  local line = vim.fn.line(".") - 1
  ---@type lsp.CodeLens[]?
  local lenses = buffer == vim.fn.bufnr() and server.ask(buffer, "textDocument/codeLens", about(buffer)) or nil
  for _, lens in ipairs(lenses or {}) do
    if lens.range.start.line == line and lens.command and lens.command.command == "simlens.run" then
      return lens.command.arguments[1] --[[@as simlens.Request]]
    end
  end
end

return M
