local lenses = require("simlens.lenses")
local runs = require("simlens.runs")
local server = require("simlens.server")

---@type vim.lsp.Config
return {
  cmd = server.start,
  filetypes = vim.tbl_keys(require("simlens.languages")),
  root_dir = server.find_root,
  capabilities = {
    experimental = { simlensRuns = true },
    workspace = { codeLens = { refreshSupport = true } },
  },
  before_init = function(params)
    -- Neovim pulls for the edited buffer only. Pushed diagnostics also reach the files it affects.
    params.capabilities.textDocument.diagnostic = nil
    if require("simlens.dap").register() then
      params.capabilities.experimental.simlensDebug = true
    end
  end,
  on_exit = vim.schedule_wrap(function(_, _, client_id)
    runs.forget(client_id)
  end),
  commands = {
    ["simlens.run"] = function(command, context)
      runs.start(context.bufnr, command.arguments[1] --[[@as simlens.Request]])
    end,
    ["simlens.debug"] = function(command, context)
      require("simlens.dap").start(context.bufnr, command.arguments[1] --[[@as simlens.Request]])
    end,
  },
  handlers = {
    ["simlens/runOutput"] = runs.on_output,
    ["simlens/runFinished"] = runs.on_finished,
    ["workspace/codeLens/refresh"] = function(_, _, context)
      local client = vim.lsp.get_client_by_id(context.client_id)
      for buffer in pairs(client and client.attached_buffers or {}) do
        lenses.refresh(buffer)
      end
      return vim.NIL
    end,
  },
}
