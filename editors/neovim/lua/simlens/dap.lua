--- Tells nvim-dap, if it is installed, about `simlens dap`.

local project = require("simlens.project")

local M = {}

---@param program string
---@param target? string
---@return table
local function launch(program, target)
  return { type = "simlens", request = "launch", name = "Debug the model", program = program, target = target }
end

--- Leaves alone what the user has configured.
---@return boolean is_installed
function M.register()
  local is_installed, dap = pcall(require, "dap")
  if not is_installed then
    return false
  end
  dap.adapters.simlens = dap.adapters.simlens
    or { type = "executable", command = require("simlens.server").program(), args = { "dap" } }
  for filetype in pairs(require("simlens.languages")) do
    dap.configurations[filetype] = dap.configurations[filetype] or { launch("${file}") }
  end
  return true
end

--- The command of the Debug lens.
---@param buffer integer
---@param request simlens.Request
function M.start(buffer, request)
  project.with(buffer, function(model)
    project.save(model)
    require("dap").run(launch(vim.uri_to_fname(model.uri), request.target))
  end)
end

return M
