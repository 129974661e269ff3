// Reads names, and refuses SEM's reserved words. Left to itself, tree-sitter takes a keyword that
// does not fit for a name, and would read `1 + end` as a sum.

#include "tree_sitter/parser.h"

#include <string.h>

// Sorted.
static const char *const RESERVED[] = {
    "activity", "agent", "and",        "case",    "def",     "do",      "done",
    "downto",   "else",  "end",        "false",   "feature", "for",     "fun",
    "if",       "in",    "include",    "mutable", "not",     "null",    "of",
    "open",     "or",    "private",    "resource", "then",   "to",      "transition",
    "true",     "type",  "use",        "while",   "world",
};

enum { NAME, SYNCHRONOUS };
enum { RESERVED_COUNT = sizeof RESERVED / sizeof *RESERVED, LONGEST = sizeof "synchronous" - 1 };

static bool is_blank(int32_t c) {
  if (c < 0x80) return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1a;
  return c == 0x85 || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200f) || c == 0x2028 ||
         c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x2060 || c == 0x3000 || c == 0xfeff;
}

static bool is_letter(int32_t c) { return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

// The characters beyond ASCII that may directly follow a name in a correct file.
static bool ends_name(int32_t c) { return c < 0x80 || is_blank(c) || c == 0x2192; }

static bool is_reserved(const char *word) {
  for (int index = 0; index < RESERVED_COUNT && RESERVED[index][0] <= word[0]; index++) {
    if (RESERVED[index][0] == word[0] && strcmp(RESERVED[index], word) == 0) return true;
  }
  return false;
}

// Whether a word comes next, after any blanks and comments.
static bool word_follows(TSLexer *lexer) {
  for (;;) {
    while (is_blank(lexer->lookahead)) lexer->advance(lexer, false);
    if (lexer->lookahead != '-') return is_letter(lexer->lookahead) || !ends_name(lexer->lookahead);
    lexer->advance(lexer, false);
    if (lexer->lookahead != '-') return false;
    while (!lexer->eof(lexer) && lexer->lookahead != '\n' && lexer->lookahead != '\r') {
      lexer->advance(lexer, false);
    }
  }
}

bool tree_sitter_sem_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  (void)payload;
  if (!valid[NAME]) return false;
  while (is_blank(lexer->lookahead)) lexer->advance(lexer, true);
  if (!is_letter(lexer->lookahead)) return false;

  // One character more than the longest keyword is enough to tell a name from it.
  char word[LONGEST + 2] = {0};
  int length = 0;
  while (is_letter(lexer->lookahead) || is_digit(lexer->lookahead)) {
    if (length <= LONGEST) word[length++] = (char)lexer->lookahead;
    lexer->advance(lexer, false);
  }
  if (!ends_name(lexer->lookahead) || is_reserved(word)) return false;
  lexer->mark_end(lexer);
  bool is_modifier = valid[SYNCHRONOUS] && strcmp(word, "synchronous") == 0 && word_follows(lexer);
  lexer->result_symbol = is_modifier ? SYNCHRONOUS : NAME;
  return true;
}

void *tree_sitter_sem_external_scanner_create(void) { return NULL; }

void tree_sitter_sem_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_sem_external_scanner_serialize(void *payload, char *buffer) {
  (void)payload;
  (void)buffer;
  return 0;
}

void tree_sitter_sem_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
  (void)payload;
  (void)buffer;
  (void)length;
}
