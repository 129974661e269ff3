// The tokens of SEAL whose meaning depends on the text that follows them.

#include "tree_sitter/parser.h"

#include <string.h>

enum Token {
    WEIGHT_END,
    RULE_END,
    EXISTS_LETTER,
    COUNT_WORD,
    SUM_WORD,
    DELTA_WORD,
    GREATER,
    RECOVERING,
};

enum { CIRCLED_PLUS = 0x2295, WORD_SIZE = 12 };

static void advance(TSLexer *lexer) { lexer->advance(lexer, false); }

static bool take(TSLexer *lexer, int32_t character) {
    if (lexer->lookahead != character) return false;
    advance(lexer);
    return true;
}

static bool is_blank(int32_t c) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1a || c == 0x85 || c == 0xa0 ||
           c == 0x1680 || (c >= 0x2000 && c <= 0x200f) || c == 0x2028 || c == 0x2029 ||
           c == 0x202f || c == 0x205f || c == 0x2060 || c == 0x3000 || c == 0xfeff;
}

// Beyond ASCII, all but blanks and the language's own symbols counts as a letter here.
static bool is_letter(int32_t c) {
    if (c < 0x80) return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    return !is_blank(c) && c != 0xac && !(c >= 0x2190 && c <= 0x22ff);
}

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

// Moves past a comment, if the `/` that was just taken starts one.
static bool skip_comment(TSLexer *lexer) {
    if (take(lexer, '/')) {
        while (!lexer->eof(lexer) && lexer->lookahead != '\n' && lexer->lookahead != '\r') {
            advance(lexer);
        }
        return true;
    }
    if (!take(lexer, '*')) return false;
    while (!lexer->eof(lexer)) {
        if (!take(lexer, '*')) {
            advance(lexer);
        } else if (take(lexer, '/')) {
            break;
        }
    }
    return true;
}

// Moves past blanks and comments. Gives false if it took a `/` that is a division.
static bool skip_space(TSLexer *lexer) {
    for (;;) {
        while (is_blank(lexer->lookahead)) advance(lexer);
        if (!take(lexer, '/')) return true;
        if (!skip_comment(lexer)) return false;
    }
}

// Reads a name and the space after it. `word` gets enough of it to tell the keywords.
static bool read_word(TSLexer *lexer, char word[WORD_SIZE]) {
    if (!is_letter(lexer->lookahead)) return false;
    unsigned length = 0;
    while (is_letter(lexer->lookahead) || is_digit(lexer->lookahead)) {
        if (length < WORD_SIZE - 1) {
            word[length++] = lexer->lookahead < 0x80 ? (char)lexer->lookahead : '?';
        }
        advance(lexer);
    }
    word[length] = '\0';
    return skip_space(lexer);
}

static bool update_follows(TSLexer *lexer) {
    char word[WORD_SIZE];
    if (!skip_space(lexer) || !read_word(lexer, word)) return false;
    if (strcmp(word, "noaction") == 0 || strcmp(word, "env") == 0) return true;
    // `other.x =` is no valid update, but it is a better guess than a second comparison.
    if (take(lexer, '.') && !(skip_space(lexer) && read_word(lexer, word))) return false;
    return take(lexer, '=') && lexer->lookahead != '=' && lexer->lookahead != '>';
}

static bool rule_ends(TSLexer *lexer) {
    skip_space(lexer);
    if (lexer->eof(lexer) || lexer->lookahead == '}' || lexer->lookahead == ',') return true;
    char word[WORD_SIZE];
    if (read_word(lexer, word)) {
        const char *starts[] = {"target", "int", "float", "bool"};
        for (unsigned i = 0; i < sizeof starts / sizeof *starts; i++) {
            if (strcmp(word, starts[i]) == 0) return true;
        }
    }
    while (!lexer->eof(lexer)) {
        int32_t c = lexer->lookahead;
        if (c == '[') return true;
        if (c == ';' || c == '#' || c == CIRCLED_PLUS) return false;
        advance(lexer);
        if (c == '/') skip_comment(lexer);
    }
    return false;
}

static bool binder_follows(TSLexer *lexer) {
    char word[WORD_SIZE];
    if (!skip_space(lexer) || !read_word(lexer, word)) return false;
    // In `c ? count and x : y`, the word before these is a variable.
    if (strcmp(word, "and") == 0 || strcmp(word, "or") == 0) return false;
    return lexer->lookahead == ':' || (read_word(lexer, word) && lexer->lookahead == ':');
}

// Takes a whole word as the token.
static bool take_word(TSLexer *lexer, const char *word, enum Token token) {
    for (const char *letter = word; *letter; letter++) {
        if (!take(lexer, *letter)) return false;
    }
    if (is_letter(lexer->lookahead) || is_digit(lexer->lookahead)) return false;
    lexer->mark_end(lexer);
    lexer->result_symbol = token;
    return true;
}

// After a range, `delta` could also be the module of the next one.
static bool scan_delta(TSLexer *lexer) {
    return take_word(lexer, "delta", DELTA_WORD) && skip_space(lexer) && lexer->lookahead != '.';
}

// These words are names unless a binder follows.
static bool scan_quantifier(TSLexer *lexer, const bool *valid) {
    switch (lexer->lookahead) {
    case 'E':
        return valid[EXISTS_LETTER] && take_word(lexer, "E", EXISTS_LETTER) && binder_follows(lexer);
    case 'c':
        return valid[COUNT_WORD] && take_word(lexer, "count", COUNT_WORD) && binder_follows(lexer);
    case 's':
        return valid[SUM_WORD] && take_word(lexer, "sum", SUM_WORD) && binder_follows(lexer);
    default:
        return false;
    }
}

static bool start_token(TSLexer *lexer, const bool *valid, enum Token token, int32_t character) {
    if (!valid[token] || !take(lexer, character)) return false;
    lexer->mark_end(lexer);
    lexer->result_symbol = token;
    return true;
}

bool tree_sitter_seal_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    (void)payload;
    while (is_blank(lexer->lookahead)) lexer->advance(lexer, true);
    if (start_token(lexer, valid, RULE_END, ';')) return rule_ends(lexer);
    if (valid[RECOVERING]) return false;
    if (valid[DELTA_WORD]) return scan_delta(lexer);
    if (start_token(lexer, valid, WEIGHT_END, '>')) {
        return lexer->lookahead != '=' && (!valid[GREATER] || update_follows(lexer));
    }
    return scan_quantifier(lexer, valid);
}

void *tree_sitter_seal_external_scanner_create(void) { return NULL; }

void tree_sitter_seal_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_seal_external_scanner_serialize(void *payload, char *buffer) {
    (void)payload;
    (void)buffer;
    return 0;
}

void tree_sitter_seal_external_scanner_deserialize(void *payload, const char *buffer,
                                                   unsigned length) {
    (void)payload;
    (void)buffer;
    (void)length;
}
