// The tokens that a regular expression cannot describe.

#include "tree_sitter/parser.h"

enum Token {
  BYTE_STRING,
  BYTE_VARIABLE,
  BYTE_PARAMETER_NAME,
  ESCAPED_STRING,
  MISPLACED_COMMENT,
  END_OF_TEXT,
  RECOVERING,
  SEMICOLON_ALLOWED,
};

static bool is_blank(int32_t c) {
  if (c < 0x80) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1a;
  }
  return c == 0x85 || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200f) || c == 0x2028 ||
         c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x2060 || c == 0x3000 || c == 0xfeff;
}

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static void advance(TSLexer *lexer) { lexer->advance(lexer, false); }

static bool take(TSLexer *lexer, int32_t c) {
  if (lexer->lookahead != c) {
    return false;
  }
  advance(lexer);
  return true;
}

static unsigned take_all(TSLexer *lexer, int32_t c) {
  unsigned count = 0;
  while (take(lexer, c)) {
    count++;
  }
  return count;
}

static int utf8_length(int32_t c) { return c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4; }

// `#5"hello`. A count that is too large takes the rest of the text.
static bool scan_byte_string(TSLexer *lexer) {
  if (!take(lexer, '#') || !is_digit(lexer->lookahead)) {
    return false;
  }
  int64_t left = 0;
  for (; is_digit(lexer->lookahead); advance(lexer)) {
    left = left > UINT32_MAX ? left : left * 10 + (lexer->lookahead - '0');
  }
  if (!take(lexer, '"')) {
    return false;
  }
  while (left > 0 && !lexer->eof(lexer)) {
    left -= utf8_length(lexer->lookahead);
    if (take(lexer, '\r')) {
      take(lexer, '\n');
    } else {
      advance(lexer);
    }
  }
  return true;
}

// `\"text\"`: a string as it stands in a content, which editors parse without unescaping it.
static bool scan_escaped_string(TSLexer *lexer) {
  unsigned depth = take_all(lexer, '\\');
  if (!take(lexer, '"')) {
    return false;
  }
  while (!lexer->eof(lexer)) {
    unsigned backslashes = take_all(lexer, '\\');
    bool quote = lexer->lookahead == '"';
    advance(lexer);
    if (quote && backslashes <= depth) {
      return backslashes == depth;
    }
  }
  return false;
}

// A token of semicolons inside a form, with the rest of its line.
static bool scan_misplaced_comment(TSLexer *lexer, bool semicolon_allowed) {
  unsigned count = take_all(lexer, ';');
  int32_t next = lexer->lookahead;
  bool whole = lexer->eof(lexer) || is_blank(next) || next == '(' || next == ')' || next == '"';
  if (!whole || (count == 1 && semicolon_allowed)) {
    return false;
  }
  while (!lexer->eof(lexer) && lexer->lookahead != '\n' && lexer->lookahead != '\r') {
    advance(lexer);
  }
  return true;
}

static bool scan(TSLexer *lexer, const bool *valid) {
  switch (lexer->lookahead) {
  case '#':
    lexer->result_symbol = BYTE_STRING;
    return scan_byte_string(lexer);
  case '?':
  case ':':
    lexer->result_symbol = lexer->lookahead == '?' ? BYTE_VARIABLE : BYTE_PARAMETER_NAME;
    advance(lexer);
    return scan_byte_string(lexer);
  case '\\':
    lexer->result_symbol = ESCAPED_STRING;
    return scan_escaped_string(lexer);
  case ';':
    lexer->result_symbol = MISPLACED_COMMENT;
    return valid[MISPLACED_COMMENT] && scan_misplaced_comment(lexer, valid[SEMICOLON_ALLOWED]);
  default:
    lexer->result_symbol = END_OF_TEXT;
    return lexer->lookahead == 0 && lexer->eof(lexer);
  }
}

bool tree_sitter_fipa_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  if (valid[RECOVERING]) {
    return false;
  }
  while (is_blank(lexer->lookahead)) {
    lexer->advance(lexer, true);
  }
  return scan(lexer, valid) && valid[lexer->result_symbol];
}

void *tree_sitter_fipa_external_scanner_create(void) { return NULL; }

void tree_sitter_fipa_external_scanner_destroy(void *payload) {}

unsigned tree_sitter_fipa_external_scanner_serialize(void *payload, char *buffer) { return 0; }

void tree_sitter_fipa_external_scanner_deserialize(void *payload, const char *buffer,
                                                   unsigned length) {}
