--- Plays the scenario that `neovim.test.mts` names, once Neovim has started.

package.path = vim.fs.dirname(vim.env.SCRIPT) .. "/?.lua;" .. package.path

local facts = vim.json.decode(vim.env.FACTS)

vim.api.nvim_create_autocmd("VimEnter", {
  nested = true,
  callback = vim.schedule_wrap(function()
    local passed, failure = xpcall(function()
      require("scenarios")[facts.scenario](facts)
    end, debug.traceback)
    if passed then
      io.stdout:write("passed")
      vim.cmd("qall!")
    else
      io.stderr:write(failure, "\n", require("screen").report())
      vim.cmd.cquit()
    end
  end),
})
