#!/bin/sh
# Sets Helix up for the languages of simlens: the server, the parsers and their highlights.
# Run it again after an update. It needs a C compiler.
set -eu

here=$(cd "$(dirname "$0")" && pwd -P)
grammars=$here/../../tree-sitter-sem/grammars
config=${XDG_CONFIG_HOME:-$HOME/.config}/helix

mkdir -p "$config/runtime/grammars"
for source in "$grammars"/*/src; do
  library=$config/runtime/grammars/$(basename "$(dirname "$source")").so
  # A library that is in use must be replaced, not written over.
  "${CC:-cc}" -shared -fPIC -O1 -I "$source" -o "$library.new" "$source"/*.c
  mv "$library.new" "$library"
done

# The queries use Neovim's names for their captures, and Helix's themes know some by others.
for language in sem seal tbsl fipa-sl fipa-acl qulog; do
  mkdir -p "$config/runtime/queries/$language"
  sed -E -e 's/ ?@spell//' \
    -e 's/@boolean/@constant.builtin.boolean/' \
    -e 's/@number/@constant.numeric/' \
    -e 's/@module/@namespace/' \
    -e 's/@(property|variable\.member)/@variable.other.member/' \
    -e 's/@keyword\.(conditional|repeat|import|exception)/@keyword.control.\1/' \
    "$grammars/${language%-*}/queries/highlights.scm" \
    >"$config/runtime/queries/$language/highlights.scm"
done

if grep -qs 'language-server\.simlens' "$config/languages.toml"; then
  echo "$config/languages.toml names simlens already, and is left as it is."
else
  { echo; cat "$here/languages.toml"; } >>"$config/languages.toml"
fi
echo "Helix is set up. To check it: hx --health sem"
