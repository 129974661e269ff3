--- What every buffer of a model gets.

local M = {}

function M.prepare()
  local buffer = vim.api.nvim_get_current_buf()
  local language = require("simlens.languages")[vim.bo.filetype]
  vim.bo.commentstring = language.comment
  vim.bo.expandtab = true
  vim.bo.shiftwidth = language.indent
  vim.bo.softtabstop = -1
  vim.b.undo_ftplugin = "setlocal commentstring< expandtab< shiftwidth< softtabstop<"
    .. " indentexpr< indentkeys< foldmethod< foldexpr< foldlevel<"
    .. " | call v:lua.vim.treesitter.stop()"

  require("simlens.parsers").attach(buffer)
  require("simlens.lenses").attach(buffer)
end

return M
