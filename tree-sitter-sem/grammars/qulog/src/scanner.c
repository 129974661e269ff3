// QuLog's layout rule: a token in column 1 starts a new item.

#include "tree_sitter/parser.h"

enum TokenType { ITEM_BREAK, NEVER };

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

// The break is given even where it is not valid: there it is the error that ends the item.
bool tree_sitter_qulog_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  bool in_first_column = false;
  for (;; lexer->advance(lexer, false)) {
    if (is_line_end(lexer->lookahead)) {
      in_first_column = true;
    } else if (is_space(lexer->lookahead)) {
      in_first_column = false;
    } else if (!is_invisible(lexer->lookahead)) {
      break;
    }
  }
  lexer->mark_end(lexer);
  lexer->result_symbol = ITEM_BREAK;
  return in_first_column && starts_item(lexer);
}

void *tree_sitter_qulog_external_scanner_create(void) { return NULL; }

void tree_sitter_qulog_external_scanner_destroy(void *payload) {}

unsigned tree_sitter_qulog_external_scanner_serialize(void *payload, char *buffer) { return 0; }

void tree_sitter_qulog_external_scanner_deserialize(void *payload, const char *buffer,
                                                    unsigned length) {}
