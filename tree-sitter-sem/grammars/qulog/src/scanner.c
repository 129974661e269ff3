// QuLog's layout rule, by which a token in column 1 starts a new item, and its atoms of signs.

#include <string.h>

#include "tree_sitter/parser.h"

enum TokenType { ITEM_BREAK, NEVER, SYMBOL, AT };

enum { LONGEST_RUN = 64 };

static const char *const RESERVED[] = {
    "=",  "\\=", "=@", "=?",  "<",   "=<",  ">",   ">=",  "@<", "@=<", "@>", "@>=", "+",
    "-",  "/\\", "\\/", "*",  "/",   "//",  "<<",  ">>",  "<>", "++",  "**", "#",   "$",
    "@",  ":",   "::", "::=", "==",  ":=",  "+:=", "-:=", "<=", "->",  "~>", "~+>", "=>",
    "&",  "|",   "||", ".",   "..",  "?",   "??",  "?-",  "<>?", "++?",
};

static bool is_line_end(int32_t c) { return c == '\n' || c == '\r'; }

// Blanks that take no room, so that what follows them is still in column 1.
static bool is_invisible(int32_t c) {
  return (c >= 0x200b && c <= 0x200f) || c == 0x2060 || c == 0xfeff || c == 0x1a || c == '\f';
}

static bool is_space(int32_t c) {
  return c == ' ' || c == '\t' || c == '\v' || c == 0x85 || c == 0xa0 || c == 0x1680 ||
         (c >= 0x2000 && c <= 0x200a) || c == 0x2028 || c == 0x2029 || c == 0x202f ||
         c == 0x205f || c == 0x3000;
}

// Comments, closing brackets and doc strings may stand in column 1 within an item.
static bool starts_item(TSLexer *lexer) {
  switch (lexer->lookahead) {
  case '%':
  case '"':
  case ')':
  case ']':
  case '}':
    return false;
  case '/':
    lexer->advance(lexer, false);
    return lexer->lookahead != '*';
  default:
    return !lexer->eof(lexer);
  }
}

static bool is_sign(int32_t c) { return c > 0 && c < 128 && strchr("|-/+*<=>#@$\\^&~:.?", c); }

// Whether a run is one reserved sign, and then nothing but signs that can start an operand or an
// action: `X=-1` and `~>?(` must keep their meanings. Where no operand has ended, only a few signs
// can have those after them.
static bool is_reserved(const char *run, bool follows_operand) {
  for (size_t i = 0; i < sizeof RESERVED / sizeof *RESERVED; i++) {
    const char *sign = RESERVED[i];
    size_t length = strlen(sign);
    if (strncmp(run, sign, length) != 0) continue;
    const char *rest = run + length;
    // An operator can be the head of a list: `[+|Rest]`.
    if (rest[0] == '|' && rest[1] == '\0') return true;
    bool may_lead = follows_operand || strchr("-#$", *sign) || strcmp(sign, "..") == 0 ||
                    strcmp(sign, "~>") == 0 || strcmp(sign, "~+>") == 0;
    if (*rest == '\0' || (may_lead && rest[strspn(rest, "-#$?")] == '\0')) return true;
  }
  return false;
}

// A run of signs that is not reserved is an atom. So is the `!` of a key, as in `u_(at(!(X), Y))`.
static bool scan_symbol(TSLexer *lexer, bool follows_operand) {
  lexer->result_symbol = SYMBOL;
  if (lexer->lookahead == '!') {
    lexer->advance(lexer, false);
    return lexer->lookahead == '(';
  }
  char run[LONGEST_RUN + 1] = {0};
  size_t length = 0;
  while (is_sign(lexer->lookahead)) {
    char sign = (char)lexer->lookahead;
    lexer->advance(lexer, false);
    if (sign == '/' && lexer->lookahead == '*') break;
    lexer->mark_end(lexer);
    if (length == LONGEST_RUN) return false;
    run[length++] = sign;
  }
  // An alternative may start right after an operand, but a mistyped operator is far more likely.
  if (follows_operand && lexer->lookahead != '(') return false;
  return length > 0 && !is_reserved(run, follows_operand);
}

// The break is given even where it is not valid: there it is the error that ends the item.
bool tree_sitter_qulog_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  bool in_first_column = false;
  for (;; lexer->advance(lexer, true)) {
    if (is_line_end(lexer->lookahead)) {
      in_first_column = true;
    } else if (is_space(lexer->lookahead)) {
      in_first_column = false;
    } else if (!is_invisible(lexer->lookahead)) {
      break;
    }
  }
  if (!in_first_column) return valid[SYMBOL] && scan_symbol(lexer, valid[AT]);
  lexer->mark_end(lexer);
  lexer->result_symbol = ITEM_BREAK;
  return starts_item(lexer);
}

void *tree_sitter_qulog_external_scanner_create(void) { return NULL; }

void tree_sitter_qulog_external_scanner_destroy(void *payload) {}

unsigned tree_sitter_qulog_external_scanner_serialize(void *payload, char *buffer) { return 0; }

void tree_sitter_qulog_external_scanner_deserialize(void *payload, const char *buffer,
                                                    unsigned length) {}
