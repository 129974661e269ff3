local patterns = {}
for filetype, language in pairs(require("simlens.languages")) do
  vim.filetype.add({ extension = { [language.extension] = filetype } })
  local any_case = language.extension:gsub("%a", function(letter)
    return ("[%s%s]"):format(letter, letter:upper())
  end)
  patterns[".*%." .. any_case] = filetype
end
vim.filetype.add({ pattern = patterns })
