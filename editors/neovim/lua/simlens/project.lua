--- Models of several files: which model a buffer belongs to, and which files make it up.

local server = require("simlens.server")

local M = {}

---@class simlens.Project
---@field uri string The main file.
---@field files string[] The main file first, then all that it includes or reads.

--- The main file that the user last ran, debugged or swept.
---@type string?
local last_chosen

--- Gives `use` the model that a buffer is part of. If several include it, the one that was used
--- last is taken again, and otherwise the user is asked.
---@param buffer integer
---@param use fun(project: simlens.Project)
function M.with(buffer, use)
  local command = { command = "simlens.models", arguments = { { uri = vim.uri_from_bufnr(buffer) } } }
  ---@type { models: simlens.Project[] }?
  local answer = server.ask(buffer, "workspace/executeCommand", command)
  if not answer then
    return
  end
  ---@param project simlens.Project?
  local function choose(project)
    if project then
      last_chosen = project.uri
      use(project)
    end
  end
  for _, project in ipairs(answer.models) do
    if #answer.models == 1 or project.uri == last_chosen then
      return choose(project)
    end
  end
  vim.ui.select(answer.models, {
    prompt = "Several models include this file. Which one do you mean?",
    format_item = function(project)
      return vim.fn.fnamemodify(vim.uri_to_fname(project.uri), ":~:.")
    end,
  }, choose)
end

--- Saves the edited files of a model, since the debugger and the sweep read them from the disk.
---@param project simlens.Project
function M.save(project)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    local name = vim.fs.normalize(vim.api.nvim_buf_get_name(buffer))
    local is_part = vim.iter(project.files):any(function(uri)
      return vim.fs.normalize(vim.uri_to_fname(uri)) == name
    end)
    if is_part and vim.bo[buffer].modified then
      vim.api.nvim_buf_call(buffer, function()
        vim.cmd.update({ mods = { silent = true } })
      end)
    end
  end
end

return M
