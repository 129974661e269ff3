if vim.g.loaded_simlens then
  return
end
vim.g.loaded_simlens = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("simlens needs Neovim 0.11 or later", vim.log.levels.ERROR)
  return
end

--- Defines a command that calls a module's function with its arguments.
---@param name string
---@param module string
---@param action string
---@param description string
---@param flags? string[] What to complete. Without them the command takes no arguments.
local function command(name, module, action, description, flags)
  vim.api.nvim_create_user_command(name, function(call)
    require("simlens." .. module)[action](call.fargs)
  end, {
    desc = description,
    nargs = flags and "*" or 0,
    complete = flags and function(typed)
      return vim.tbl_filter(function(flag)
        return vim.startswith(flag, typed)
      end, flags)
    end,
  })
end

command("SimlensRun", "runs", "run", "Run the model", { "--seed", "--steps", "--set", "--query" })
command("SimlensStop", "runs", "stop", "Stop the runs and sweeps")
command("SimlensView", "runs", "view", "Open the last run in the browser")
command("SimlensSweep", "sweep", "start", "Sweep the model, and open the report", {
  "--vary",
  "--seeds",
  "--steps",
  "--jobs",
  "--out",
  "--series",
  "--slurm",
})
command("SimlensRestart", "server", "restart", "Restart the language server")
command("SimlensBuildParsers", "parsers", "build", "Build the tree-sitter parsers")

vim.lsp.enable("simlens")
